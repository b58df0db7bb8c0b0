// A WebSocket or gRPC body can hold several messages, separated by `===` lines as in JetBrains' client.

import { withoutComments } from "../bodies/json-code";
import { protocolOf } from "./protocol";
import type { Request } from "./request";

const MESSAGE_SEPARATOR = /^\s*={3,}\s*(?:(wait-for-server)\s*)?(?:(?:\/\/|#).*)?$/;

interface BodyMessage {
  text: string;
  /** How many server messages to wait for before sending this one. */
  waits: number;
  /** Where it starts in the body. */
  offset: number;
}

export function hasSeparator(text: string): boolean {
  return text.includes("===") && text.split("\n").some((line) => MESSAGE_SEPARATOR.test(line));
}

/** Blank lines around a separator are dropped. A text without a separator is one unchanged message. */
export function splitMessages(text: string): BodyMessage[] {
  if (!hasSeparator(text)) return text === "" ? [] : [{ text, waits: 0, offset: 0 }];
  const lines = [...text.split("\n"), "==="];
  const offsets = [0];
  for (const [i, line] of lines.entries()) offsets.push((offsets[i] ?? 0) + line.length + 1);
  const messages: BodyMessage[] = [];
  let [start, waits] = [0, 0];
  for (const [end, line] of lines.entries()) {
    const separator = MESSAGE_SEPARATOR.exec(line);
    if (!separator) continue;
    const own = lines.slice(start, end);
    const first = own.findIndex((each) => each.trim());
    if (first !== -1) {
      const content = own.slice(first, own.findLastIndex((each) => each.trim()) + 1).join("\n");
      messages.push({ text: content.replace(/\r$/, ""), waits, offset: offsets[start + first] ?? 0 });
      waits = 0;
    }
    if (separator[1]) waits++;
    start = end + 1;
  }
  return messages;
}

export function joinMessages(texts: readonly string[]): string {
  return texts.join("\n===\n");
}

/** Maps each message, and keeps the text between messages. */
export function mapMessages(text: string, map: (message: string) => string): string {
  let [result, from] = ["", 0];
  for (const message of splitMessages(text)) {
    result += text.slice(from, message.offset) + map(message.text);
    from = message.offset + message.text.length;
  }
  return result + text.slice(from);
}

/** Whether a message looks like JSON or XML, and not plain text such as `ping`. */
export function isJsonOrXml(message: string): boolean {
  return /^\s*([[<]|\{(?!\{)|\/[/*])/.test(message);
}

/** Only JSON has its comments removed. */
export function messageWithoutComments(text: string): string {
  return isJsonOrXml(text) && !/^\s*</.test(text) ? withoutComments(text) : text;
}

/** The messages of a body that has separators. They work in every format, so conversions keep them. */
export function messagesOf(request: Request): { text: string; repliesToAwait: number }[] | undefined {
  const { body } = request;
  if (body?.kind !== "text" || body.disabled || !protocolOf(request) || !hasSeparator(body.text))
    return undefined;
  return splitMessages(body.text).map(({ text, waits }) => ({
    text: body.language === "json" ? messageWithoutComments(text) : text,
    repliesToAwait: waits,
  }));
}
