// Parses and matches a path template, such as /pets/{id}.json.

import { unescape as percentDecode } from "node:querystring";
import { splitOnce } from "../../../base/text";
import type { QueryRow } from "../../../request/fields/rows";
import { parseQuery } from "../../../request/fields/url";

export const PLACEHOLDER = /\{([^{}]+)\}/g;

export interface Segment {
  /** The text around the parameters. It has one more element than `names`. */
  literals: string[];
  names: string[];
}

export interface PathTemplate {
  key: string;
  /** Without the query or fragment, which some descriptions add to distinguish operations on one path. */
  path: string;
  segments: Segment[];
  query: QueryRow[];
}

/** Rewrites a placeholder that a converter copied from Postman, `{{id}}`, as `{id}`. */
export function withSingleBraces(text: string): string {
  return text.replace(/\{\{\s*([^{}\s]+)\s*\}\}/g, "{$1}");
}

/** A router's own syntax after a name, as in `{id?}` and `{id:[0-9]{4}}`. */
const ROUTE_CONSTRAINT = /\{([\w-]+)(?:\?|\s*:(?=[^{}]*[[\\(*+])(?:[^{}]|\{[\d,]+\})+)\}/g;

export function parseTemplate(key: string): PathTemplate {
  const plain = withSingleBraces(key).replace(ROUTE_CONSTRAINT, "{$1}");
  const [path, query] = splitOnce(splitOnce(plain, "#")[0].replace(/\{[?&][^{}]*\}/g, ""), "?");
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

/** Returns the values of a segment's parameters, or undefined if the text does not match. */
export function parameterValuesIn({ literals, names }: Segment, text: string): string[] | undefined {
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

/** Names the variable for a parameter. `scope` is the path before it. */
type VariableNamer = (parameter: string, scope: string) => string;

/** Parameters share a variable only if the paths before them are equal. Others become `id_2` and so on. */
export function variableNamer(): VariableNamer {
  const names = new Map<string, string>();
  const taken = new Set<string>();
  return (parameter, scope) => {
    const key = JSON.stringify([parameter, scope]);
    let name = names.get(key);
    if (name !== undefined) return name;
    name = parameter;
    for (let count = 2; taken.has(name); count++) name = `${parameter}_${count}`;
    taken.add(name);
    names.set(key, name);
    return name;
  };
}

export interface SendablePath {
  path: string;
  /** The parameters that are written as `:name`. */
  rows: string[];
  /** Maps each variable to its parameter. */
  variables: Map<string, string>;
}

/** A parameter that fills its segment up to any dot becomes `:id`, with a row. Others become `{{variables}}`. */
export function sendablePath({ path }: PathTemplate, nameOf: VariableNamer = (name) => name): SendablePath {
  const [rows, variables] = [new Set<string>(), new Map<string, string>()];
  const segments = path.split("/").map((segment, i, all) =>
    segment.replace(PLACEHOLDER, (whole, name: string, offset: number) => {
      if (offset === 0 && (segment[whole.length] ?? ".") === "." && /^[\w-]+$/.test(name)) {
        rows.add(name);
        return `:${name}`;
      }
      // Text after the parameter, as in {id}:cancel, does not change which resource it names.
      const variable = nameOf(name, [...all.slice(0, i), segment.slice(0, offset)].join("/"));
      variables.set(variable, name);
      return `{{${variable}}}`;
    }),
  );
  return { path: segments.join("/"), rows: [...rows], variables };
}
