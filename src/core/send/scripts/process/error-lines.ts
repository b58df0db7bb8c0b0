// Finds the line of a script's error, which the sandbox reports without a stack.

import { Script } from "node:vm";
import { asList, asObject, asText, type Json, parseJsonOrString } from "../../../base/json/value";
import { splitOnce } from "../../../base/text";
import type { ScriptResult } from "../protocol";
import { displayText } from "./values";

/**
 * Wraps a script, without moving its lines, so that a thrown error carries two stacks in its message: its
 * own, and one from the line after the script, from which the script's offset is computed. As in Postman, the
 * semicolon keeps a leading "use strict" from taking effect.
 */
export function withLineReporting(source: string): string {
  const report =
    'e=>{try{if(typeof e.message=="string")e.message+="\\0\\0"+JSON.stringify([new Error().stack,String(e.stack)])}catch{}throw e}';
  return `await (async () => {;${source}\n})().catch(${report});`;
}

function thrownLine(stacks: string, source: string): number | undefined {
  const lines = source.split(/\r\n|[\n\r\u2028\u2029]/).length;
  const [[after = 0] = [], frames = []] = asList(parseJsonOrString(stacks)).map((stack) =>
    [...asText(stack).matchAll(/<anonymous>:(\d+):\d+\)?$/gm)].map(([, line]) => Number(line)),
  );
  return frames.map((line) => line - (after - lines - 1)).find((line) => line >= 1 && line <= lines);
}

/** Compiles the code as the body of an async function, and never runs it. */
export function findSyntaxError(code: string): { message: string; line?: number } | undefined {
  try {
    new Script(`(async function(){${code}\n})`, { filename: "script" });
    return undefined;
  } catch (error) {
    const line = Number(/^script:(\d+)/.exec((error as Error).stack ?? "")?.[1]);
    return { message: String(error), line: line || undefined };
  }
}

function syntaxErrorLine(source: string): number | undefined {
  const line = findSyntaxError(`;${source}`)?.line;
  return line && Math.min(line, source.split("\n").length);
}

export function explainError(error: Json, source: string): NonNullable<ScriptResult["error"]> {
  const { name, message } = asObject(error);
  const whole =
    message === undefined ? displayText(error) : `${displayText(name || "Error")}: ${displayText(message)}`;
  const [text, stacks = ""] = splitOnce(whole, "\0\0");
  return {
    message: text,
    line: thrownLine(stacks, source) ?? (name === "SyntaxError" ? syntaxErrorLine(source) : undefined),
  };
}
