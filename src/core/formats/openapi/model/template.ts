// A key of `paths`, such as /pets/{id}.json.

import { unescape as percentDecode } from "node:querystring";
import { splitOnce } from "../../../base/text";
import type { QueryRow } from "../../../request/fields/rows";
import { parseQuery } from "../../../request/fields/url";

export const PLACEHOLDER = /\{([^{}]+)\}/g;

export interface Segment {
  /** The texts around the parameters, so one more than those. */
  literals: string[];
  names: string[];
}

export interface Template {
  key: string;
  /** Without the query or fragment, by which some descriptions tell operations on one path apart. */
  path: string;
  segments: Segment[];
  query: QueryRow[];
}

export function templateOf(key: string): Template {
  const [path, query] = splitOnce(splitOnce(key, "#")[0].replace(/\{[?&][^{}]*\}/g, ""), "?");
  const segments = path
    .split("/")
    .filter(Boolean)
    .map((text) => {
      const pieces = text.split(PLACEHOLDER);
      return {
        literals: pieces.filter((_, i) => i % 2 === 0).map((piece) => percentDecode(piece)),
        names: pieces.filter((_, i) => i % 2 === 1),
      };
    });
  return {
    key,
    path,
    segments,
    query: query ? parseQuery(query).filter((row) => !row.key.includes("{")) : [],
  };
}

/** The values of a segment's parameters in a text; nothing if the text does not fit. */
export function valuesIn({ literals, names }: Segment, text: string): string[] | undefined {
  const [first = "", last = ""] = [literals[0], literals.at(-1)];
  if (names.length === 0) return text === first ? [] : undefined;
  if (!text.startsWith(first) || !text.endsWith(last)) return undefined;
  let rest = text.slice(first.length, text.length - last.length);
  const values: string[] = [];
  for (const literal of literals.slice(1, -1)) {
    const end = rest.indexOf(literal, 1);
    if (end === -1) return undefined;
    values.push(rest.slice(0, end));
    rest = rest.slice(end + literal.length);
  }
  return rest === "" ? undefined : [...values, rest];
}

/** The path as it can be sent: a whole segment is `:id`, which has a row, and any other a `{{variable}}`. */
export function sendablePath({ path }: Template): { path: string; rows: string[]; variables: string[] } {
  const [rows, variables] = [new Set<string>(), new Set<string>()];
  const segments = path.split("/").map((segment) =>
    segment.replace(PLACEHOLDER, (whole, name: string) => {
      const isRow = whole === segment && /^[\w-]+$/.test(name);
      (isRow ? rows : variables).add(name);
      return isRow ? `:${name}` : `{{${name}}}`;
    }),
  );
  return { path: segments.join("/"), rows: [...rows], variables: [...variables] };
}
