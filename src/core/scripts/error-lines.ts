// The sandbox reports a script's error without its stack, so the line is found another way.
import { Script } from "node:vm";
import { asObject, asText } from "../json/value";
import type { ScriptResult } from "./protocol";

const LINE_MARK = /\0(\d+)$/;

/**
 * Wraps a script, on its own first line, so that a thrown error carries its line in the message.
 * The wrapper's own stack frame, a known distance below the script, gives the offset.
 */
export function withLineReporting(source: string): string {
  const lines = source.split(/\r\n|[\n\r\u2028\u2029]/).length;
  const report = `(error) => { try {
    const frames = (stack) => [...String(stack).matchAll(/<anonymous>:(\\d+):\\d+\\)?$/gm)].map((frame) => frame[1] - 0);
    const offset = frames(new Error().stack)[0] - ${lines + 3};
    const line = frames(error.stack).map((at) => at - offset).find((at) => at >= 1 && at <= ${lines});
    if (line) error.message += "\\0" + line;
  } catch {} throw error; }`;
  return `await (async () => {${source}\n})().catch(${report});`;
}

function syntaxErrorLine(source: string): number | undefined {
  try {
    // Compiled only, never run.
    new Script(`(async () => {${source}\n})`, { filename: "script" });
    return undefined;
  } catch (error) {
    const line = Number(/^script:(\d+)/.exec((error as Error).stack ?? "")?.[1]);
    return line ? Math.min(line, source.split("\n").length) : undefined;
  }
}

export function explainError(error: unknown, source: string): NonNullable<ScriptResult["error"]> {
  const { name, message } = error instanceof Error ? error : asObject(error);
  const text = message === undefined ? String(error) : `${asText(name) || "Error"}: ${asText(message)}`;
  const marked = Number(LINE_MARK.exec(text)?.[1]);
  return {
    message: text.replace(LINE_MARK, ""),
    line: marked || (name === "SyntaxError" ? syntaxErrorLine(source) : undefined),
  };
}
