// A part of a text file that holds at most one request. Positions are relative to the block's first line, and
// match its text, so that completion and diagnostics need not know the file's format.

import type { BodyMode } from "../../request/bodies/kinds";
import type { CheckSection, PlacedCheck } from "../../request/checks/rows";
import type { Row } from "../../request/fields/rows";
import type { ParsedText } from "../../request/text/parse";

/** All lines of a block after an edit, and the line for the cursor. */
export interface RewrittenBlock {
  lines: string[];
  cursor?: number;
}

/** Completion in the format's own syntax: from `words`, or of a file path if there are none. */
export interface FormatCompletion {
  typed: string;
  words?: string[];
  /** Set if `typed` is the start of a capture or an assert. */
  check?: CheckSection;
}

/** A variable that a line declares. A name that ends in a dot is a prefix of many names. */
export interface DeclaredVariable {
  name: string;
  line: number;
  /** Only this block's request can use it. */
  isLocal?: boolean;
}

export interface RequestBlock {
  lines: string[];
  /** For completion and diagnostics. Positions are unchanged, but lines that they would misread are hidden. */
  parsed: ParsedText;
  /** The lines whose variables are not sent. */
  unsentLines: number[];
  declaredVariables: DeclaredVariable[];
  toggleableLines: number[];
  /** The body's mode. A header can determine it before there is a body. */
  mode?: BodyMode;
  /** The names of the modes whose bodies are kept as comments, for switching back. */
  inactiveBodyModes: string[];
  /** Returns `parsed`, with an empty body added if typing at this line would start one. */
  parsedForTypingAt(line: number): ParsedText;
  /** Returns undefined where the usual completion of a request applies. */
  completionAt(line: number, before: string): FormatCompletion | undefined;
  toggle(first: number, last: number): RewrittenBlock;
  /** The captures and asserts, including those that are written in another client's syntax. */
  listChecks(): PlacedCheck[];
  /** Adds a capture or an assert, or writes it over the one on line `replaced`. */
  addCheck(section: CheckSection, row: Row, replaced?: number): RewrittenBlock;
  switchBody(mode: BodyMode): RewrittenBlock;
  /** Takes the lines of `parsed` after an edit in request syntax, and rewrites them in the format's syntax. */
  applyEdit(lines: string[], cursor?: number): RewrittenBlock;
}

/** A request block, and the line of the file that it starts on. */
export interface PositionedBlock {
  first: number;
  requestBlock: RequestBlock;
}
