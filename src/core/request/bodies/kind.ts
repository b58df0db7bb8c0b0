// The interface of a body kind. Each kind has a module in this folder, and an entry in kinds.ts.

import type { SyntaxProblem } from "../../base/json/parse";
import type { Expand } from "../fields/fill-rows";
import type { RowSyntax } from "../fields/row-text";
import type { Row } from "../fields/rows";
import type { FileContext, Payload } from "./payload";

/** A body type, as `[Body: NAME]` names it. A kind may have several: json and xml are modes of text. */
export interface Mode<B> {
  name: string;
  /** Other names, without spaces and in lower case. */
  aliases?: string[];
  /** Its title in the menu. A variant of another mode, such as "raw html", has none. */
  title?: string;
  /** What the winbar calls it. */
  label?: string;
  contentType?: string;
  /** The cluster of syntax/perseus.vim that highlights it. Rows need none. */
  colours?: string;
  /** The field values that distinguish it from the kind's other modes. */
  fields?: Partial<B>;
}

/** A language that can be checked and formatted. */
export interface CodeLanguage {
  name: string;
  findSyntaxError(text: string): SyntaxProblem | undefined;
  format(text: string, indent: string): string | undefined;
}

export interface EncodeContext extends FileContext {
  /** The user's Content-Type, or else the mode's. */
  contentType?: string;
  /** Line breaks in a file are left out, as by `curl -d`. */
  joinsLines?: boolean;
}

export interface EncodedBody {
  payload: Payload;
  contentType?: string;
}

/** How the lines below the `[Body]` line are read: as they are, as rows, or as one path. */
export type BodyLayout<B> =
  | { type: "text"; read(body: B, lines: string[]): B }
  | {
      type: "rows";
      syntax: RowSyntax;
      example: string;
      rowsOf(body: B): Row[];
      withRows(body: B, rows: Row[]): B;
    }
  | { type: "path"; example: string };

export interface BodyKind<B> {
  modes: Mode<B>[];
  empty(): B;
  hasContent(body: B): boolean;
  layout: BodyLayout<B>;
  render(body: B): string[];
  /** Whether a body with this kind's Content-Type and no `[Body]` header is of this kind. Default: yes. */
  recognizes?(text: string): boolean;
  /** Parses a body without a `[Body]` header, if its syntax differs from the usual one. */
  parseWithoutHeader?(text: string): B;
  /** Returns the part of the body that is code. It runs from `line` to the end. */
  code?(
    body: B,
    lines: string[],
  ): Promise<{ language: CodeLanguage; line: number; text: string } | undefined>;
  /** Vim's 'commentstring' from each of these lines on. The default is the one for rows. */
  commentForms?(body: B, lines: string[]): { line: number; form: string }[];
  /** Returns only the enabled parts, with their variables filled in. */
  fill(body: B, expand: Expand): B;
  encode(body: B, context: EncodeContext): EncodedBody | Promise<EncodedBody>;
  /** Whether a server could parse the body under this media type. The default is yes. */
  fitsType?(type: string): boolean;
  mapFiles?(body: B, map: (path: string) => string): B;
  /** Removes the files from the body. Returns the same body if it has none. */
  withoutFiles?(body: B): B | null;
  /** Converts each text's line ends with `map`, and copies the fields that a buffer hides from `stored`. */
  convertLineEnds?(body: B, stored: B | undefined, map: (text: string, stored: string) => string): B;
}
