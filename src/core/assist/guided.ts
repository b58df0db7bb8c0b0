// A guide throws when it meets a broken part of its schema. That costs one diagnostic, and nothing else.

import { messageOf } from "../base/errors";
import type { Problem } from "../request/text/outline";
import type { Parsed } from "../request/text/parse";
import type { Guide } from "./contract/guide";

/** The guide's answer, if there is a guide and it has one. */
export function askGuide<T>(guide: Guide | undefined, question: (guide: Guide) => T): T | undefined {
  try {
    return guide && question(guide);
  } catch {
    return undefined;
  }
}

/** A warning about the schema itself, on the request line unless another is given. */
export function schemaProblem({ lines, outline }: Parsed, message: string, at?: number): Problem {
  const line = at ?? outline.requestLine ?? 0;
  return { line, from: 0, to: lines[line]?.length ?? 0, severity: "warning", message };
}

export function checkByGuide(guide: Guide | undefined, parsed: Parsed): Problem[] {
  try {
    return guide?.check(parsed) ?? [];
  } catch (error) {
    return [schemaProblem(parsed, `Not checked against the schema: ${messageOf(error)}`)];
  }
}
