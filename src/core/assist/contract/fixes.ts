// Builds the fixes that several checkers share.

import { closestName } from "../../base/schema/closest-name";
import { quoted, shorten } from "../../base/schema/mismatch";
import type { Fix, LineSpan, QuickFix } from "../../request/text/outline";

/** More values than this are offered as one action, which opens a list. */
const MAX_SEPARATE_VALUES = 8;

/** `typed` and `name` are for the title. `text` is the name as it must be written at that place. */
export function changeTo(span: LineSpan, typed: string, name: string, text = name): QuickFix {
  // If only the quotes are wrong, as around a number, the title shows the new spelling.
  const title = `Change ${quoted(typed)} to ${typed === name ? shorten(text) : quoted(name)}`;
  return { title, ...span, text };
}

/** Offers each value of an enum, starting with the one that `typed` is closest to. */
export function valueFixes(span: LineSpan, typed: string, values: { name: string; text: string }[]): Fix[] {
  const names = values.map(({ name }) => name);
  const near = closestName(typed, names, "loose");
  const options = [...new Map(values.map((each) => [each.text, each])).values()]
    .sort((a, b) => Number(b.name === near) - Number(a.name === near))
    .map(({ name, text }) => changeTo(span, typed, name, text));
  if (options.length <= MAX_SEPARATE_VALUES) return options;
  const title = `Change ${quoted(typed)} to one of ${options.length} values…`;
  return [...options.slice(0, near === undefined ? 0 : 1), { title, options }];
}

/** Like `valueFixes`, for a row or parameter. In a list, only the first wrong element is replaced. */
export function textValueFixes(
  lines: readonly string[],
  { line, from, to }: LineSpan,
  values: readonly string[],
  encode: (value: string) => string,
  separator?: string,
): Fix[] {
  const typed = (lines[line] ?? "").slice(from, to);
  const isQuoted = typed.startsWith('$"');
  const elements = separator && !isQuoted ? typed.split(separator) : [typed];
  const isListed = (text: string): boolean => values.some((each) => each === text || encode(each) === text);
  const index = elements.findIndex((each) => !isListed(each.trim()));
  const wrong = elements[index];
  if (wrong === undefined) return [];
  const start = from + [...elements.slice(0, index), ""].join(separator).length;
  const choices = values.map((name) => ({ name, text: encode(name) }));
  return valueFixes({ line, from: start, to: start + wrong.length }, wrong.trim(), choices);
}
