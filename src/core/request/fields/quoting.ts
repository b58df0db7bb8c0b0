// The `$"…"` syntax, which quotes keys and values that a line could not hold otherwise.
import { stringEnd } from "../../base/json/scan";

/** A line that cannot be read, and the column where reading stopped. */
export class LineError extends Error {
  constructor(
    message: string,
    readonly column = 0,
    /** What would complete the line if typed at its end. */
    readonly missing?: string,
  ) {
    super(message);
  }
}

/** Reads a `$"…"` string at `start`, if one opens there. */
export function readQuoted(line: string, start: number): { text: string; end: number } | undefined {
  if (!line.startsWith('$"', start)) return undefined;
  const end = stringEnd(line, start + 1);
  try {
    return { text: JSON.parse(line.slice(start + 1, end)), end };
  } catch {
    throw new LineError('$"…" must be a JSON string: close the quote, and write \\n, \\" and \\\\.', start);
  }
}

export function quote(text: string): string {
  return `$${JSON.stringify(text)}`;
}

/** Quotes text that would not parse back unchanged. `special` forces the quotes. */
export function quoteIfNeeded(text: string, special = false): string {
  const isPlain = text === text.trim() && !/^\$"|[\r\n\0]/.test(text) && text.isWellFormed();
  return isPlain && !special ? text : quote(text);
}

export function skipBlanks(line: string, start: number): number {
  return line.length - line.slice(start).trimStart().length;
}

/** Names of sections, modes and auth types ignore case and spaces. */
export function normalizeName(name: string): string {
  return name.toLowerCase().replace(/\s/g, "");
}
