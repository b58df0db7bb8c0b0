// Saves an edited value by replacing only the JSON text that differs. Unchanged containers are skipped
// without tokenizing them, which jsonc-parser's `modify` cannot do.
import { align, commonEndLengths } from "../lists";
import { detectStyle, inlineComma, type JsonStyle, printJson } from "./print";
import { type ContainerEnds, indentAt, type JsonMember, membersOf, type Span, skipSpace } from "./scan";
import {
  entriesOf,
  fieldOf,
  hasExplicitOrder,
  isObject,
  type Json,
  type JsonObject,
  originalOf,
  sameJson,
} from "./value";

/** A member of the new container. `source` is the index of the old member that it came from. */
interface NewMember {
  text: string;
  source?: number;
}

/** The new text of the innermost value that contains all changes. */
export interface Splice extends Span {
  /** The keys that lead to it. */
  path: string[];
  text: string;
}

/** Returns the only member that differs, if it is an edited version of the same container. */
function onlyChange(before: Json, after: Json): [key: string, before: Json, after: Json] | undefined {
  const isList = Array.isArray(before) && Array.isArray(after) && before.length === after.length;
  if (!isList && !(isObject(before) && isObject(after))) return undefined;
  const [old, now] = [before as JsonObject, after as JsonObject];
  const keys = isList ? Object.keys(old) : [...new Set([...Object.keys(old), ...Object.keys(now)])];
  const [key, ...others] = keys.filter((each) => fieldOf(old, each) !== fieldOf(now, each));
  if (key === undefined || others.length > 0) return undefined;
  const [was, is] = [fieldOf(old, key), fieldOf(now, key)];
  const isEdited = Array.isArray(was)
    ? Array.isArray(is)
    : isObject(was) && isObject(is) && originalOf(is) === was;
  return isEdited ? [key, was as Json, is as Json] : undefined;
}

/**
 * Returns the edit that makes `text`, which parses to `before`, parse to `after`. All other bytes are kept,
 * and new parts follow the style around them.
 */
export function spliceFor(text: string, before: Json, after: Json, ends: ContainerEnds = new Map()): Splice {
  let span = { start: skipSpace(text, 0), end: text.trimEnd().length };
  let [old, now] = [before, after];
  const path: string[] = [];
  for (let change = onlyChange(old, now); change; change = onlyChange(old, now)) {
    const [key] = change;
    const member = membersOf(text, span.start, ends).findLast((each) => each.key === key);
    if (!member) break;
    [, old, now] = change;
    span = { start: member.valueStart, end: member.end };
    path.push(key);
  }
  return { ...span, path, text: new Rewriter(text, detectStyle(text), ends).value(span, old, now) };
}

export function rewriteJson(text: string, before: Json, after: Json): string {
  const { start, end, text: middle } = spliceFor(text, before, after);
  return text.slice(0, start) + middle + text.slice(end);
}

class Rewriter {
  constructor(
    private readonly text: string,
    private readonly style: JsonStyle,
    private readonly ends: ContainerEnds,
  ) {}

  value(span: Span, before: Json | undefined, after: Json): string {
    const { text } = this;
    const source = text.slice(span.start, span.end);
    if (before === after) return source;
    if (typeof before === "string" && typeof after === "string") return spliceString(source, before, after);

    const isSameType = Array.isArray(before) ? Array.isArray(after) : isObject(before) && isObject(after);
    const members = isSameType ? membersOf(text, span.start, this.ends) : [];
    const first = members[0];
    if (!first) {
      return sameJson(before, after) ? source : printJson(after, this.style, indentAt(text, span.start));
    }

    const leadingSpace = text.slice(span.start + 1, first.start);
    const style = /[\r\n]/.test(leadingSpace) ? this.style : { ...this.style, newline: "" };
    const margin = leadingSpace.replace(/^.*[\r\n]/s, "");
    const print = (value: Json): string => printJson(value, style, margin);
    const entries = Array.isArray(after)
      ? this.#elements(members, before as Json[], after, print)
      : this.#fields(members, before as JsonObject, after as JsonObject, print);
    if (entries.length === 0) return Array.isArray(after) ? "[]" : "{}";

    const gapBefore = (index: number | undefined): string | undefined => {
      const [previous, member] = index ? [members[index - 1], members[index]] : [];
      return previous && member && text.slice(previous.end, member.start);
    };
    const usualGap =
      gapBefore(members.length - 1) ?? (style.newline ? `,${leadingSpace}` : inlineComma(style));
    // Unlike join, + copies nothing, which in a large file would happen once for each level.
    const body = entries.reduce(
      (joined, entry, i) => joined + (i === 0 ? "" : (gapBefore(entry.source) ?? usualGap)) + entry.text,
      "",
    );
    return text.slice(span.start, first.start) + body + text.slice(members.at(-1)?.end, span.end);
  }

  #member(member: JsonMember, before: Json | undefined, after: Json): string {
    const value = this.value({ start: member.valueStart, end: member.end }, before, after);
    return this.text.slice(member.start, member.valueStart) + value;
  }

  #elements(
    members: JsonMember[],
    before: Json[],
    after: Json[],
    print: (value: Json) => string,
  ): NewMember[] {
    const sources = align(before, after, [originalOf]);
    return after.map((item, i) => {
      const source = sources[i] ?? -1;
      const member = members[source];
      // An unrelated object at the same index must not inherit the old key order.
      const isSameItem = member && (!isObject(item) || originalOf(item) === before[source]);
      return isSameItem
        ? { source, text: this.#member(member, before[source], item) }
        : { text: print(item) };
    });
  }

  #fields(
    members: JsonMember[],
    before: JsonObject,
    after: JsonObject,
    print: (value: Json) => string,
  ): NewMember[] {
    // Of duplicate keys the last one counts; the others stay as they are.
    const effective = new Map(members.map((member) => [member.key, member]));
    const kept = members.flatMap((member, source): NewMember[] => {
      const value = fieldOf(after, member.key);
      if (value === undefined) return [];
      const old = effective.get(member.key) === member ? before[member.key] : value;
      return [{ source, text: this.#member(member, old, value) }];
    });
    const fields = entriesOf(after);
    for (const [index, [key, value]] of fields.entries()) {
      if (effective.has(key)) continue;
      // A new key comes last, unless the object has an explicit order.
      const next = hasExplicitOrder(after) && fields.slice(index).find(([later]) => effective.has(later));
      const place = next
        ? kept.findIndex(({ source }) => members[source ?? -1]?.key === next[0])
        : kept.length;
      kept.splice(place, 0, { text: JSON.stringify(key) + this.style.colon + print(value) });
    }
    return kept;
  }
}

/** Replaces only the part of a string literal that changed, so that the rest keeps its escapes. */
function spliceString(literal: string, before: string, after: string): string {
  let { head, tail } = commonEndLengths(before, after);
  if (/[\ud800-\udbff]/.test(before.charAt(head - 1))) head -= 1;
  if (tail > 0 && /[\udc00-\udfff]/.test(before.charAt(before.length - tail))) tail -= 1;
  const advance = (from: number, characters: number): number => {
    let at = from;
    for (let i = 0; i < characters; i++) at += literal[at] !== "\\" ? 1 : literal[at + 1] === "u" ? 6 : 2;
    return at;
  };
  const start = advance(1, head);
  const end = advance(start, before.length - head - tail);
  const middle = JSON.stringify(after.slice(head, after.length - tail)).slice(1, -1);
  return literal.slice(0, start) + middle + literal.slice(end);
}
