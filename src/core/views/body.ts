// The Body tab of a response.

import { lazy } from "../base/lazy";
import { formatSize } from "../base/text";
import { mediaType } from "../request/fields/media-type";
import type { Exchange } from "../send/exchange/exchange";
import { contentTypeOf } from "../wire/http/message";
import { isFullyInMemory } from "../wire/response/body";
import { isJson, recordsOfList, splitJsonLines } from "../wire/response/json-lines";
import { linesOfText, prettyJsonLines } from "../wire/response/pretty-json";
import { decodeBody, decoderFor, filetypeOf } from "../wire/response/text";
import { jsonOutline, type PageOutline, xmlOutline } from "./outline/outline";
import { bannerLines, type Page, PageBuilder } from "./page";

/** Neovim redraws slowly around longer lines. */
export const MAX_LINE_LENGTH = 32_000;
const SPLIT_LENGTH = 2000;
/** A larger JSON body is first shown as a partial page, formatted from its first bytes. */
const PARTIAL_PAGE_THRESHOLD = 512 * 1024;
const PARTIAL_PAGE_BYTES = 32 * 1024;

function formattedJson(text: string, isCut: boolean): string[] | undefined {
  const records = splitJsonLines(text, isCut);
  if (records) return records.flatMap(prettyJsonLines);
  return (isCut ? !/^\s*\{[^\n]*\}\s*\n\{/.test(text) : isJson(text)) ? prettyJsonLines(text) : undefined;
}

async function formattedLines(text: string, filetype: string, isCut: boolean): Promise<string[] | undefined> {
  if (filetype === "json") return formattedJson(text, isCut);
  return filetype === "xml"
    ? (await import("../request/bodies/xml-code")).formatXml(text, "  ")?.split(/\r?\n/)
    : undefined;
}

/** Splits text that is too long for one line, never inside a character. */
export function splitLongLine(line: string): string[] {
  return line.length > MAX_LINE_LENGTH
    ? (line.match(new RegExp(`.{1,${SPLIT_LENGTH}}`, "gsu")) ?? [])
    : [line];
}

export function textPage(lines: string[], filetype: string, banner: Page["banner"] = []): Page {
  if (!lines.some(({ length }) => length > MAX_LINE_LENGTH)) return { lines, marks: [], filetype, banner };
  const text = "Very long lines are split here. Saving gives the exact body.";
  return {
    lines: lines.flatMap(splitLongLine),
    marks: [],
    filetype,
    banner: [...banner, { text, tone: "dim" }],
  };
}

function binaryPage(contentType: string, size: number): Page {
  return new PageBuilder()
    .line([["Binary response", "title"]])
    .line([`${mediaType(contentType) || "unknown type"}, ${formatSize(size)}`]).page;
}

function firstJsonLines(contentType: string, start: Buffer): string[] | undefined {
  const decoder = decoderFor(contentType, start);
  const text = decoder ? decodeBody(decoder, start.subarray(0, PARTIAL_PAGE_BYTES), false) : "";
  // The last line is dropped because it is incomplete.
  const lines =
    filetypeOf(contentType, text) === "json" ? formattedJson(text, true)?.slice(0, -1) : undefined;
  return lines?.length ? lines : undefined;
}

export interface BodyPage extends Page {
  binary?: boolean;
  /** Not sent to Lua. */
  outline?: PageOutline;
  /** A filter matched nothing, or gave only null. */
  findsNothing?: boolean;
  /** Set only on a partial page: about how many characters the full page will have. */
  estimatedFullLength?: number;
}

/** `isCut` says that the connection ended before the body did. */
export async function bodyPage(
  { headers, body }: NonNullable<Exchange["response"]>,
  raw: boolean,
  isCut: boolean,
  allowsPartial = false,
): Promise<BodyPage> {
  const contentType = contentTypeOf(headers);
  const notices: string[] = [];
  const decoder = decoderFor(contentType, body.firstBytes, notices);
  if (body.size === 0)
    return textPage([], "", isCut ? [] : [{ text: "The response has no body.", tone: "dim" }]);
  if (!decoder) return { ...binaryPage(contentType, body.size), binary: true };

  const isWhole = isFullyInMemory(body);
  const preview = isWhole
    ? ""
    : `Preview: the first ${formatSize(body.firstBytes.length)} of ${formatSize(body.size)}.`;
  if (preview) notices.push(body.file ? `${preview} :Perseus write saves all of it.` : preview);
  const banner = bannerLines(notices, "warn");
  const firstLines =
    allowsPartial &&
    !raw &&
    body.firstBytes.length > PARTIAL_PAGE_THRESHOLD &&
    firstJsonLines(contentType, body.firstBytes);
  if (firstLines)
    return {
      lines: firstLines,
      marks: [],
      filetype: "json",
      banner,
      estimatedFullLength: body.firstBytes.length,
    };

  const text = decodeBody(decoder, body.firstBytes, isWhole);
  const filetype = filetypeOf(contentType, text);
  const pretty = raw ? undefined : await formattedLines(text, filetype, isCut || !isWhole);
  const lines = pretty ?? linesOfText(text);
  const page = textPage(lines, filetype, banner);
  const source = { textLines: lines, shownLines: page.lines };
  const isWellFormed =
    pretty || isCut || preview || (filetype === "json" && (isJson(text) || splitJsonLines(text, false)));
  const isList = lazy(() => recordsOfList(contentType, text) !== undefined);
  const outline =
    filetype === "xml"
      ? await xmlOutline(source)
      : filetype === "json" && isWellFormed
        ? jsonOutline(source, (steps) => (isList() ? steps : steps.slice(1)))
        : undefined;
  return { ...page, lines: preview ? [...page.lines, "", `‹${preview}›`] : page.lines, outline };
}
