// Finds the values in JSON text, which may be cut short or hold several records.

import { type JsonStep, printJsonPath } from "../../base/json/path";
import { skipSpace, stringEnd } from "../../base/json/scan";
import { cutShort, oneLine, plural } from "../../base/text";
import { escapeInvisible } from "../../base/unicode-escapes";
import { isJson } from "../../wire/response/json-lines";
import { type Ancestor, dedentedText, type OutlineNode, type PageValue } from "./node";

const SCALAR = /[^\s,:[\]{}"]*/y;
const SUMMARY_KEYS = 4;
const SUMMARY_KEY_LENGTH = 24;
const LINE_END = /[ \t]*\n/y;
const TYPES: Record<string, PageValue["type"]> = {
  '"': "string",
  "{": "object",
  "[": "array",
  t: "boolean",
  f: "boolean",
  n: "null",
};

/** Converts a value's path on the page, which starts with its record's index, to its path in the response. */
export type StepsInResponse = (steps: JsonStep[]) => JsonStep[] | undefined | Promise<JsonStep[] | undefined>;

export function outlineJson(text: string): OutlineNode[] {
  const roots: OutlineNode[] = [];
  const open: OutlineNode[] = [];
  let keyStart: number | undefined;
  for (let at = skipSpace(text, 0), end = 0; at < text.length; at = skipSpace(text, end)) {
    const [char, parent] = [text[at], open.at(-1)];
    end = at + 1;
    if (char === "," || char === ":") continue;
    if (char === "}" || char === "]") {
      if (parent) Object.assign(parent, { end, isComplete: true });
      open.pop();
      continue;
    }
    const isContainer = char === "{" || char === "[";
    if (char === '"') end = stringEnd(text, at);
    else if (!isContainer) {
      SCALAR.lastIndex = end;
      SCALAR.test(text);
      end = SCALAR.lastIndex;
    }
    if (char === '"' && keyStart === undefined && parent && text[parent.valueStart] === "{") {
      keyStart = at;
      continue;
    }
    const node: OutlineNode = {
      start: keyStart ?? at,
      valueStart: at,
      end: isContainer ? text.length : end,
      isComplete: !isContainer && (end < text.length || !parent),
      children: isContainer ? [] : undefined,
    };
    keyStart = undefined;
    (parent?.children ?? roots).push(node);
    if (isContainer) open.push(node);
  }
  return roots;
}

function memberKey(text: string, { start, valueStart }: OutlineNode): string | undefined {
  if (start === valueStart) return undefined;
  const quoted = text.slice(start, stringEnd(text, start));
  if (!quoted.includes("\\")) return quoted.slice(1, -1);
  return isJson(quoted) ? JSON.parse(quoted) : undefined;
}

/** If a key is repeated, a path selects its last member, so the earlier ones have no path. */
function pathSteps(text: string, ancestors: readonly Ancestor[]): JsonStep[] | undefined {
  const steps: JsonStep[] = [];
  for (const { node, siblings, index } of ancestors) {
    const key = memberKey(text, node);
    if (key !== undefined && siblings.findLast((each) => memberKey(text, each) === key) !== node)
      return undefined;
    steps.push(key ?? index);
  }
  return steps;
}

export async function jsonValueOf(
  text: string,
  ancestors: readonly Ancestor[],
  inResponse: StepsInResponse,
  withValue: boolean,
): Promise<PageValue | undefined> {
  const node = ancestors.at(-1)?.node;
  if (!node) return undefined;
  const type = TYPES[text.charAt(node.valueStart)] ?? "number";
  const onPage = pathSteps(text, ancestors);
  const steps = onPage && (await inResponse(onPage));
  const source = withValue && node.isComplete ? dedentedText(text, node) : "";
  const value = !isJson(source) ? undefined : type === "string" ? JSON.parse(source) : source;
  return { kind: "json", path: steps && printJsonPath(steps), value, type };
}

/** The text after the opening bracket of a closed fold. Only a container whose bracket ends its line folds. */
export function summarizeJson(text: string, node: OutlineNode): string | undefined {
  const { valueStart, end, isComplete, children = [] } = node;
  LINE_END.lastIndex = valueStart + 1;
  if (!LINE_END.test(text)) return undefined;
  const comma = text[end] === "," ? "," : "";
  if (text[valueStart] === "[")
    return ` ${isComplete ? "" : "at least "}${plural(children.length, "item")} ]${comma}`;
  const keys = children
    .slice(0, SUMMARY_KEYS)
    .map((child) => cutShort(escapeInvisible(oneLine(memberKey(text, child) || '""')), SUMMARY_KEY_LENGTH));
  return ` ${keys.join(", ")}${children.length > keys.length || !isComplete ? ", …" : ""} }${comma}`;
}
