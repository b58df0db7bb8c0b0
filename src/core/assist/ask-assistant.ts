// An assistant throws if its schema is broken. These wrappers limit the damage to one diagnostic.

import { messageOf } from "../base/errors";
import type { Problem } from "../request/text/outline";
import type { ParsedText } from "../request/text/parse";
import type { Assistant } from "./contract/assistant";
import { lineWarning } from "./contract/warnings";

/** Returns undefined if there is no assistant, or if it throws. */
export function askAssistant<T>(
  assistant: Assistant | undefined,
  question: (assistant: Assistant) => T,
): T | undefined {
  try {
    return assistant && question(assistant);
  } catch {
    return undefined;
  }
}

/** A warning about the schema itself, on line `at` or else on the request line. */
export function schemaProblem({ lines, outline }: ParsedText, message: string, at?: number): Problem {
  return lineWarning(lines, at ?? outline.requestLine ?? 0, message);
}

export function checkWithAssistant(assistant: Assistant | undefined, parsed: ParsedText): Problem[] {
  try {
    return assistant?.check(parsed) ?? [];
  } catch (error) {
    return [schemaProblem(parsed, `Not checked against the schema: ${messageOf(error)}`)];
  }
}
