// The messages of a WebSocket or a gRPC call, as text.

import { maskerFor } from "../base/mask";
import { cutShort, formatSize, oneLine, plural } from "../base/text";
import { maskTranscriptMessage } from "../send/exchange/mask";
import type { CloseStatus, Transcript, TranscriptMessage } from "../send/exchange/transcript";
import { isJson } from "../wire/response/json-lines";
import { prettyJsonLines } from "../wire/response/pretty-json";
import { splitLongLine } from "./body";
import { type Page, PageBuilder, type Piece } from "./page";

export const TRANSCRIPT_FILETYPE = "perseus_transcript";

const SIGNS: Record<TranscriptMessage["direction"], Piece> = {
  sent: ["→", "warn"],
  received: ["←", "good"],
};
const SHOWN_BYTES = 16;
const BRIEF_MESSAGES = 3;
const BRIEF_LENGTH = 100;

/** How much of a message's text is shown. */
export interface SizeLimit {
  lines: number;
  length: number;
}

/** Shared by all messages of a finished transcript. */
const TRANSCRIPT_LIMIT: SizeLimit = { lines: 200_000, length: 16 * 1024 * 1024 };

function timeOfDay(at: number): string {
  return `${new Date(at).toTimeString().slice(0, 8)}.${String(at % 1000).padStart(3, "0")}`;
}

function hexPreview({ base64 = "", size }: TranscriptMessage): string {
  const bytes = Buffer.from(base64.slice(0, 2 * SHOWN_BYTES), "base64").subarray(0, SHOWN_BYTES);
  const pairs = bytes.toString("hex").match(/../g) ?? [];
  return [...pairs, ...(size > bytes.length ? ["…"] : [])].join(" ");
}

function messageLines(text: string, raw: boolean, isCut = false): string[] {
  const isFormatted = !raw && /^\s*[[{]/.test(text) && (isCut || isJson(text));
  return (isFormatted ? prettyJsonLines(text) : text.split(/\r?\n/)).flatMap(splitLongLine);
}

/** The text is indented, so that it cannot be mistaken for a heading. */
export function addMessage(
  builder: PageBuilder,
  message: TranscriptMessage,
  limit: SizeLimit,
  raw = false,
): PageBuilder {
  const { direction, at, size, text } = message;
  const heading = ` ${timeOfDay(at)}  ${formatSize(size)}${text === undefined ? ", binary" : ""}`;
  builder.line([SIGNS[direction], [heading, "dim"]]);
  if (size === 0 && !text) return builder;
  if (text === undefined) return builder.line([`  ${hexPreview(message)}`]);
  const isCut = message.isCut || text.length > limit.length;
  const lines = messageLines(text.slice(0, limit.length), raw, isCut);
  for (const line of lines.slice(0, limit.lines)) builder.page.lines.push(`  ${line}`);
  return isCut || lines.length > limit.lines ? builder.line([["  ‹the rest is not shown›", "dim"]]) : builder;
}

export function gapText(count: number): string {
  return `‹${plural(count, "message")} left out›`;
}

export function countsText({ sent, received }: Transcript): string {
  return `${sent} sent, ${received} received`;
}

export function closeLabel({ protocol }: Transcript, { code, name }: CloseStatus): string {
  return protocol === "grpc" ? `${code} ${name}` : `Closed ${code}`;
}

function addCloseStatus(builder: PageBuilder, transcript: Transcript, ending: CloseStatus): void {
  const { name, reason, isOk, details = [], trailers = [] } = ending;
  const label =
    closeLabel(transcript, ending) + (transcript.protocol === "grpc" || !name ? "" : ` (${name})`);
  builder.line([[label, isOk ? "good" : "bad"], oneLine(reason && reason !== name ? `: ${reason}` : "")]);
  if (details.length > 0) builder.line([["Details", "title"]]);
  for (const detail of details) builder.text(messageLines(detail, false).join("\n"), "  ");
  if (trailers.length > 0) builder.line([["Trailers", "title"]]);
  for (const { name: key, value } of trailers) builder.line(["  ", [key, "key"], `: ${value}`]);
}

export function transcriptPage(transcript: Transcript, raw: boolean): Page {
  const { messages, gap, ending } = transcript;
  const builder = new PageBuilder();
  const limit = { ...TRANSCRIPT_LIMIT, lines: Math.ceil(TRANSCRIPT_LIMIT.lines / messages.length) };
  for (const [i, message] of messages.entries()) {
    if (i === gap?.index) builder.line([[gapText(gap.count), "warn"]]);
    addMessage(builder, message, limit, raw);
  }
  if (ending && messages.length > 0) builder.line();
  if (ending) addCloseStatus(builder, transcript, ending);
  return { ...builder.page, filetype: TRANSCRIPT_FILETYPE };
}

/** Adds the first and the last few messages to a run's report, one line each. */
export function addTranscriptSummary(
  builder: PageBuilder,
  transcript: Transcript,
  secrets: readonly string[],
): void {
  const { messages, sent, received, ending } = transcript;
  const add = (message: TranscriptMessage): void => {
    const kept = maskTranscriptMessage(message, secrets);
    const whole = kept.text?.slice(0, 50 * BRIEF_LENGTH).replace(/\s+/g, " ");
    const text = oneLine(whole ?? `binary, ${formatSize(message.size)}`);
    builder.line(["    ", SIGNS[message.direction], [` ${cutShort(text, BRIEF_LENGTH)}`, "dim"]]);
  };
  const first = messages.slice(0, Math.min(BRIEF_MESSAGES, transcript.gap?.index ?? BRIEF_MESSAGES));
  const last = messages.slice(transcript.gap?.index ?? first.length).slice(-BRIEF_MESSAGES);
  const between = sent + received - first.length - last.length;
  first.forEach(add);
  if (between > 0) builder.line([[`    ${gapText(between)}`, "dim"]]);
  last.forEach(add);
  if (ending?.reason && !ending.isOk)
    builder.line([
      [oneLine(`    ! ${closeLabel(transcript, ending)}: ${maskerFor(secrets)(ending.reason)}`), "warn"],
    ]);
}
