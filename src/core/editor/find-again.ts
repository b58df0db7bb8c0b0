// Finds the request that was sent last in a text that may have changed since. In doubt it finds none, since
// the request that is now on that line may be a DELETE.

import { basename } from "node:path";
import { PerseusError } from "../base/errors";
import {
  fencedRequestAt,
  fencedRequestsIn,
  type LineRange,
  type RequestSpan,
  spansIn,
  type TextToSend,
} from "./excerpts/excerpt";

const NAME = /^[\s>]*(?:###[ \t]*\S.*|(?:#|\/\/)\s*@name\b.*)/m;

/** `mark` is the sent lines' extmark. It is absent if they were deleted or the buffer was unloaded. */
interface CurrentText {
  text: string;
  mark?: LineRange;
}

function describeSpans(text: string, spans: readonly RequestSpan[]) {
  const lines = text.split("\n");
  return spans.map((span) => {
    const own = lines.slice(span.first, span.end).join("\n");
    const content = own.replace(/^###\s*$/m, "").trim();
    return { ...span, content, name: NAME.exec(own)?.[0].trim(), requestLine: lines[span.start]?.trim() };
  });
}

function findRequest(before: TextToSend, { text, mark }: CurrentText): number | undefined {
  const requestsIn = (each: string) =>
    describeSpans(each, before.excerpt ? fencedRequestsIn(each) : spansIn({ ...before, text: each }));
  const [old, all] = [requestsIn(before.text), requestsIn(text)];
  const holds = (line: number) => (span: RequestSpan) => span.first <= line && line < span.end;
  const sent = old.find(
    holds((before.excerpt && fencedRequestAt(before.text, before.line)?.start) ?? before.line),
  );
  if (!sent) return mark?.[0];
  const others = old.filter((each) => each !== sent);
  const contents = new Set(others.map(({ content }) => content));
  const edited = all.filter(({ content }) => !contents.has(content));
  const marked = (spans: typeof all) => mark && spans.find(holds(mark[0]));
  const matching = (key: "content" | "name" | "requestLine", spans: typeof all) => {
    const same = spans.filter((each) => sent[key] !== undefined && each[key] === sent[key]);
    const sameBefore = old.filter((each) => each[key] === sent[key]);
    return marked(same) ?? (same.length === sameBefore.length ? same[sameBefore.indexOf(sent)] : undefined);
  };
  const [only, second] = edited;
  // Nothing else has changed, and no other request has taken its place under a different method.
  const isEditedInPlace =
    !second &&
    all.length === old.length &&
    all[old.indexOf(sent)] === only &&
    only?.requestLine?.split(" ")[0] === sent.requestLine?.split(" ")[0];
  const found =
    matching("content", all) ??
    matching("name", edited) ??
    matching("requestLine", edited) ??
    marked(edited) ??
    (isEditedInPlace ? only : undefined);
  return found?.start;
}

function findRange(
  before: string,
  [first, last]: LineRange,
  { text, mark }: CurrentText,
): LineRange | undefined {
  const [old, lines] = [before.split("\n"), text.split("\n")];
  const occursAt = (part: readonly string[], at: number): boolean =>
    part.every((line, i) => lines[at + i] === line);
  const [above, sent, below] = [old.slice(0, first), old.slice(first, last + 1), old.slice(last + 1)];
  const end = lines.length - below.length;
  if (end > first && occursAt(above, 0) && occursAt(below, end)) return mark ?? [first, end - 1];
  if (mark && occursAt(sent, mark[0])) return mark;
  const [only, other] = [...lines.keys()].filter((at) => occursAt(sent, at));
  return only !== undefined && other === undefined ? [only, only + sent.length - 1] : mark;
}

/** Returns the new line, and the new range if a range was sent. */
export function findAgain(before: TextToSend, now: CurrentText): { line: number; range?: LineRange } {
  const sent = before.excerpt?.range;
  if (before.text === now.text) return { line: before.line, range: sent };
  const range = sent && findRange(before.text, sent, now);
  const line = sent ? range?.[0] : findRequest(before, now);
  if (line !== undefined) return { line, range };
  const place = before.path ? basename(before.path) : "its buffer";
  throw new PerseusError("usage", `The last request is no longer found in ${place}. Send it from there.`);
}
