// An assistant provides the editing features that depend on a schema. Each kind of schema implements one, in
// a sibling folder.

import type { LocatedValue } from "../../base/structured/located";
import type { Position } from "../../base/text";
import type { Auth, Request } from "../../request/model/request";
import type { Problem } from "../../request/text/outline";
import type { ParsedText } from "../../request/text/parse";
import type { Header } from "../../wire/http/message";
import type { BufferEdits, LineEdit } from "./edits";

export interface CompletionItem {
  /** The text to insert in place of the list's `typed`. */
  word: string;
  /** What the menu shows, if that is not the word. */
  label?: string;
  /** A short detail beside the label, such as a type. */
  menu?: string;
  /** Markdown. */
  info?: string;
  kind?: "field" | "value" | "variable" | "keyword" | "file" | "folder" | "operation";
  deprecated?: boolean;
  /** How many characters before the end of `word` the cursor is placed. */
  back?: number;
  /** Edits to other lines, such as the [Path] rows for a completed path. */
  edits?: LineEdit[];
}

/** Completions, best first. */
export interface CompletionList {
  /** The text before the cursor that an item replaces. */
  typed: string;
  /** How many characters after the cursor are also replaced, such as a closing quote. */
  charsAfterCursor?: number;
  items: CompletionItem[];
}

/** A place in a schema's file: keys from its root, or a zero-based line. */
export type Definition = { source: string } & ({ path: readonly string[] } | { line: number });

/** Columns count UTF-16 units. All methods are synchronous, and throw if the schema is broken. */
export interface Assistant {
  /** The part of the schema that the request matches, such as "POST /pets". */
  matchedOperation(parsed: ParsedText): string | undefined;
  check(parsed: ParsedText): Problem[];
  complete(parsed: ParsedText, at: Position): CompletionList | undefined;
  /** Markdown. */
  hover(parsed: ParsedText, at: Position): string | undefined;
  definitionAt(parsed: ParsedText, at: Position): Definition | undefined;
  /** Writes an example body, or adds the missing required fields. Throws if the schema has neither. */
  fill(parsed: ParsedText): BufferEdits;
  /** The names of the accepted body types, if the schema lists them. */
  bodyTypes?(parsed: ParsedText): string[] | undefined;
  /** The JSON schema and the header names of the response to expect if the request succeeds. */
  successResponse?(parsed: ParsedText): { schema?: LocatedValue; headers: string[] } | undefined;
  /** One line for each mismatch, or undefined if the schema does not describe the response. */
  checkResponse?(request: Request, response: ResponseToCheck): string[] | undefined;
  /** For `--contract`: one entry for each of the operations that match the request best. */
  describeResponse?(request: Request, response: ResponseToCheck): ResponseDescription[];
}

/** What an operation says about a response with a given status and Content-Type. */
export interface ResponseDescription {
  title: string;
  /** The whole API description. */
  root: LocatedValue;
  describesNoResponses?: boolean;
  /** The mismatches of the status, the Content-Type and the required headers. */
  mismatches: string[];
  headers: { name: string; schema: LocatedValue }[];
  describesNoBody?: boolean;
  content?: { type: string; schema?: LocatedValue; itemSchema?: LocatedValue; isFile: boolean };
}

export interface ResponseToCheck {
  status: number;
  headers: Header[];
  /** Undefined if the body is binary, cut short or too large to check. */
  text?: string;
}

export interface AssistantContext {
  /** Fills in the variables that are defined and not secret, and leaves the others as typed. */
  expand(text: string): string;
  /** A `@schema` note chose the schema, so a request that matches nothing in it gets a warning. */
  isExplicit: boolean;
  /** The auth that the request inherits, which may supply a required header. */
  auth?: Auth;
  /** The request's pre-request scripts, which may also add a required header. */
  scripts?: string[];
}
