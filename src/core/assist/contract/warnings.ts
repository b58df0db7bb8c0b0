import type { Range } from "../../request/fields/row-text";
import type { Fix, Problem } from "../../request/text/outline";

export function warning(line: number, { from, to }: Range, message: string, fixes?: () => Fix[]): Problem {
  return { line, from, to, message, severity: "warning", fixes };
}

/** A warning that underlines a whole line. */
export function lineWarning(
  lines: readonly string[],
  line: number,
  message: string,
  fixes?: () => Fix[],
): Problem {
  return warning(line, { from: 0, to: lines[line]?.length ?? 0 }, message, fixes);
}
