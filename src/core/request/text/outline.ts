// Where things are in a parsed text. Lines and columns are zero-based; columns count UTF-16 units.
import type { Position } from "../../base/text";
import type { Range } from "../fields/row-text";

export type SectionName =
  | "request"
  | "headers"
  | "query"
  | "path"
  | "auth"
  | "settings"
  | "variables"
  | "captures"
  | "asserts"
  | "body";

export interface LineSpan extends Range {
  line: number;
}

/** Replaces a part of one line. The text may have several lines. */
export interface QuickFix extends LineSpan {
  title: string;
  text: string;
  /** The cursor's offset in `text`. */
  cursor?: number;
}

/** Replaces lines of the body. They are in request syntax, which a file's format may have to rewrite. */
export interface BodyFix {
  title: string;
  bodyEdit: { start: number; end: number; lines: string[] };
  cursor: Position;
}

export type Fix = QuickFix | BodyFix | { title: string; options: QuickFix[] };

export interface Problem extends LineSpan {
  message: string;
  severity: "error" | "warning" | "hint";
  /** Set for problems that the editor or the command line treats specially. */
  code?: "undefined-variable";
  /** The field that it concerns, for output that cannot underline. */
  field?: string;
  /** What would complete the line if typed at its end. */
  missing?: string;
  /** The name of the variable that is not defined. */
  variable?: string;
  /** Computed on demand, since example bodies are too slow to make on every keystroke. */
  fixes?(): Fix[];
}

export interface RowPlace {
  line: number;
  section: SectionName;
  disabled: boolean;
  key: Range;
  value: Range;
  /** Set on rows that are text or a file: multipart rows and the binary path. */
  source?: "text" | "file";
  /** The key and value as read. */
  name: string;
  content: string;
  /** The text of the notes above it. */
  note?: string;
}

export interface Outline {
  requestLine?: number;
  sections: { name: SectionName; line: number }[];
  rows: RowPlace[];
  /** The lines of notes, which are `//` comments that describe a row or the request. */
  notes: number[];
  /** The text is a raw HTTP message: it has no `[Sections]`, and its query rows are parts of the URL. */
  isRawHttp?: boolean;
  body?: {
    /** Absent when the body follows a blank line instead of a `[Body]` line. */
    headerLine?: number;
    firstLine: number;
  };
}
