// Decides whether a filter is a JSONPath or jq, and applies it. This runs in a worker, since it may never end.

import { PerseusError } from "../../base/errors";
import { filterRecords, type JsonMatch, matchJson } from "../../base/json/filter";
import type { JsonStep } from "../../base/json/path";
import { lazy } from "../../base/lazy";
import { cutShort, oneLine } from "../../base/text";
import { escapeInvisible } from "../../base/unicode-escapes";
import { recordsOfList } from "../../wire/response/json-lines";

const MAX_RESULT_LENGTH = 4 * 1024 * 1024;
const MAX_ERROR_LENGTH = 200;
const STARTS_WITH_ROOT = /^\$\s*([.[]|$)/;
/** Outside its brackets, a plain path has no spaces or operators. */
const PLAIN = /^[\p{L}\p{M}\d_$@*.:-]*$/u;
const BRACKETS = /\[.*?\](?=[.[]|$)/gs;

export interface FilterInput {
  text: string;
  contentType: string;
  expression: string;
}

interface FilterResult {
  language: "JSONPath" | "jq";
  count: number;
  /** Several matches of a JSONPath form an array. jq's results follow each other, as jq prints them. */
  json: string;
  isCut: boolean;
  /** Where each match of a JSONPath is. */
  paths?: JsonStep[][];
}

const loadJq = lazy(async () => (await import("jq-wasm/inline")).loadJq());

/** Returns one line for each result. jq sees only an empty file system and a made-up environment. */
async function runJq(input: string, program: string, flags: string[] = []): Promise<string[]> {
  const { stdout, stderr, exitCode } = (await loadJq()).raw(input, program, ["-c", ...flags, "--"]);
  // With several records, the exit code tells only about the last.
  const error = /^jq: (?:error(?: \(at [^)]*\))?(?: \(not a string\))?: )?(.*)/m.exec(stderr)?.[1];
  if (exitCode === 0 && error === undefined) return stdout === "" ? [] : stdout.split("\n");
  const cause = oneLine(error ?? stderr)
    .replace(/ at <top-level>, line 1,(.*):$/, " at$1")
    .replace(/[.:]$/, "");
  throw new PerseusError(
    "usage",
    `jq: ${cutShort(cause || "it halted", MAX_ERROR_LENGTH)}. Correct the filter.`,
  );
}

function limitedResult(language: FilterResult["language"], count: number, json: string): FilterResult {
  return { language, count, json: json.slice(0, MAX_RESULT_LENGTH), isCut: json.length > MAX_RESULT_LENGTH };
}

function jsonPathResult(matches: readonly JsonMatch[]): FilterResult {
  const shown: JsonMatch[] = [];
  let length = 0;
  for (const match of matches) {
    if (length > MAX_RESULT_LENGTH) break;
    shown.push(match);
    length += match.source.length + 1;
  }
  const sources = shown.map(({ source }) => source).join(",");
  const json = matches.length === 1 ? sources : `[${sources}]`;
  return { ...limitedResult("JSONPath", matches.length, json), paths: shown.map(({ steps }) => steps) };
}

/**
 * Nearly any text is a valid JSONPath once the `$` is optional, so the choice depends on the response. A filter is a JSONPath if it starts with `$.`
 * or `$[`, or if it finds something as one. A plain path that finds nothing is one too, unless it starts with
 * a word that jq can run, such as `keys`. Everything else is jq.
 */
export async function evaluate({ text, contentType, expression }: FilterInput): Promise<FilterResult> {
  const records = recordsOfList(contentType, text);
  let matches: JsonMatch[] | undefined;
  try {
    matches = records ? filterRecords(records, expression) : matchJson(text, expression);
  } catch (error) {
    if (STARTS_WITH_ROOT.test(expression) || !(error instanceof PerseusError && error.code === "usage"))
      throw error;
  }
  const isPlainPath = matches !== undefined && PLAIN.test(expression.replace(BRACKETS, ""));
  if (
    matches &&
    (matches.length > 0 || STARTS_WITH_ROOT.test(expression) || (isPlainPath && /^[.[]/.test(expression)))
  )
    return jsonPathResult(matches);
  try {
    const results = await runJq(records?.join("\n") ?? text, expression);
    return limitedResult("jq", results.length, escapeInvisible(results.join("\n")));
  } catch (error) {
    if (isPlainPath && error instanceof PerseusError) return jsonPathResult([]);
    throw error;
  }
}

/** Where each of jq's results is in the response. Throws if the filter computes them instead of selecting. */
export async function jqPaths({
  text,
  contentType,
  expression,
}: FilterInput): Promise<(JsonStep[] | undefined)[]> {
  const records = recordsOfList(contentType, text);
  // The line break ends a comment in the filter.
  const paths = `path(${expression}\n)`;
  const lines = records
    ? await runJq(records.join("\n"), `to_entries[] | [.key] + (.value | ${paths})`, ["--slurp"])
    : await runJq(text, paths);
  return lines.map((line) => {
    // The step into a slice is an object.
    const steps: unknown[] = JSON.parse(line);
    const isStep = (step: unknown): step is JsonStep => typeof step === "string" || Number.isInteger(step);
    return steps.every(isStep) ? steps : undefined;
  });
}
