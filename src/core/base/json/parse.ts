import { randomUUID } from "node:crypto";
import { printParseErrorCode, visit } from "jsonc-parser";
import type { PerseusError } from "../errors";
import { formatError } from "../errors";
import { positionAt } from "../text";
import { conflictMarkerError } from "./errors";
import { type ContainerEnds, containerEnd, stringEnd } from "./scan";
import { ExactNumber, type Json } from "./value";

const MAX_NESTING = 500;

export interface SyntaxProblem {
  offset: number;
  length: number;
  message: string;
}

export function findJsonSyntaxProblem(
  text: string,
  comments: "allowed" | "refused",
): SyntaxProblem | undefined {
  const { end, tooDeep } = containerEnd(text, 0, MAX_NESTING);
  if (tooDeep) return { offset: end, length: 1, message: `nesting deeper than the limit of ${MAX_NESTING}` };
  let problem: SyntaxProblem | undefined;
  const onError = (code: number, offset: number, length: number): never => {
    const words = printParseErrorCode(code).replace(/(?<=[a-z])(?=[A-Z])/g, " ");
    problem = { offset, length, message: words.toLowerCase() };
    // The visitor has no other way to stop early.
    throw problem;
  };
  try {
    visit(text, { onError }, { disallowComments: comments === "refused" });
  } catch (thrown) {
    if (thrown !== problem) throw thrown;
  }
  return problem;
}

function parseError(text: string, path: string): PerseusError {
  const lineAt = (offset = 0): number => positionAt(text, offset).line;
  const marker = text.search(/^<{7}/m);
  if (marker !== -1) return conflictMarkerError(path, lineAt(marker));
  if (text.trim() === "") return formatError(path, 0, "the file is empty.");
  const problem = findJsonSyntaxProblem(text, "refused");
  const cause = problem?.message ?? "unreadable";
  return formatError(path, lineAt(problem?.offset), `broken JSON, ${cause}. Fix that line first.`);
}

/** Parses a file's JSON, or throws an error that names the line and the cause. */
export function parseJson(text: string, path: string, ends?: ContainerEnds): Json {
  if (containerEnd(text, 0, MAX_NESTING, ends).tooDeep) throw parseError(text, path);
  try {
    return JSON.parse(text);
  } catch {
    throw parseError(text, path);
  }
}

function changesAsDouble(source: string): boolean {
  return String(Number(source)) !== source;
}

/** Like `parseJson`, but the numbers that `isKept` selects become `ExactNumber`s. */
export function parseExactJson(text: string, path: string, isKept = changesAsDouble): Json {
  const plain = parseJson(text, path);
  const tag = randomUUID();
  const token = /"|-?\d[\d.eE+-]*/g;
  let tagged = "";
  let copied = 0;
  for (let match = token.exec(text); match; match = token.exec(text)) {
    const [source] = match;
    if (source === '"') token.lastIndex = stringEnd(text, match.index);
    else if (isKept(source)) {
      tagged += `${text.slice(copied, match.index)}"${tag}${source}"`;
      copied = token.lastIndex;
    }
  }
  if (copied === 0) return plain;
  return JSON.parse(tagged + text.slice(copied), (_key, value) =>
    typeof value === "string" && value.startsWith(tag) ? new ExactNumber(value.slice(tag.length)) : value,
  );
}
