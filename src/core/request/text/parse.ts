// Parses the text of a request, folder or environment buffer.

import { syntaxError } from "../../base/errors";
import type { BodyLayout } from "../bodies/kind";
import {
  type Body,
  type BodyMode,
  bodyInMode,
  bodyRowsOf,
  findMode,
  guessMode,
  kindOf,
  mapFiles,
  unknownMode,
} from "../bodies/kinds";
import { isAssertion, isCheckSection, readAssertRow } from "../checks/rows";
import { LineError, skipBlanks } from "../fields/quoting";
import { type ReadRow, type RowSyntax, readPath, readRow } from "../fields/row-text";
import { headerValue, type Row } from "../fields/rows";
import { newRequest, type Request } from "../model/request";
import type { Outline, Problem, SectionName } from "./outline";
import { readRequestLine } from "./request-line";
import {
  type BufferTextKind,
  normalAuthType,
  readSectionHeader,
  SECTION_TITLES,
  SECTIONS,
  sectionChoices,
} from "./sections";

export interface ParsedText {
  lines: string[];
  request: Request;
  /** The rows of an environment, or of a folder's `[Variables]`. */
  variables: Row[];
  outline: Outline;
  /** Lines that could not be read. With any, the result is partial. */
  problems: Problem[];
}

/** Reads as much as it can, and never throws. */
export function parse(text: string, kind: BufferTextKind = "request"): ParsedText {
  return new Parser(text.split("\n"), kind).run();
}

/** Reads text that is about to be sent or saved, so the first bad line is an error. */
export function parseStrictly(text: string, kind: BufferTextKind = "request"): ParsedText {
  const parsed = parse(text, kind);
  const [problem] = parsed.problems;
  if (problem) throw syntaxError(problem.line, problem.message);
  return parsed;
}

export function bodyLayoutOf({
  request: { body },
}: Pick<ParsedText, "request">): BodyLayout<Body> | undefined {
  return body ? kindOf(body).layout : undefined;
}

const NO_REQUEST_LINE = "Start with the request line, such as GET https://example.com.";

class Parser {
  readonly #request = newRequest();
  readonly #variables: Row[] = [];
  readonly #outline: Outline = { sections: [], rows: [], notes: [] };
  readonly #problems: Problem[] = [];
  /** Notes that will belong to the next row. */
  #notes: string[] = [];
  readonly #description: string[][] = [];
  #section: SectionName | "unknown";
  #index = 0;
  #finished = false;

  constructor(
    private readonly lines: string[],
    private readonly kind: BufferTextKind,
  ) {
    this.#section = kind === "environment" ? "variables" : "request";
  }

  run(): ParsedText {
    for (; this.#index < this.lines.length && !this.#finished; this.#index++) {
      const line = this.lines[this.#index] ?? "";
      try {
        this.#readLine(line);
      } catch (error) {
        if (!(error instanceof LineError)) throw error;
        this.#addProblem(this.#index, error, line.length);
      }
    }
    this.#moveNotesToDescription();
    if (this.kind === "request" && this.#section === "request" && this.#problems.length === 0)
      this.#addProblem(this.lines.length - 1, new LineError(NO_REQUEST_LINE), 0);
    this.#request.description = this.#description.flat().join("\n");
    return {
      lines: this.lines,
      request: this.#request,
      variables: this.#variables,
      outline: this.#outline,
      problems: this.#problems,
    };
  }

  #addProblem(line: number, { column, message, missing }: LineError, to: number): void {
    this.#problems.push({ line, from: column, to, message, severity: "error", missing });
  }

  get #layout(): BodyLayout<Body> | undefined {
    return bodyLayoutOf({ request: this.#request });
  }

  #readLine(line: string): void {
    const start = skipBlanks(line, 0);
    const text = line.trim();
    if (text === "") return;
    const header = readSectionHeader(text);
    if (text.startsWith("//")) this.#addNote(line.slice(start + 2));
    else if (text.startsWith("#")) this.#readDisabled(line, start);
    else if (header) this.#openSection(header, false);
    else if (this.#section === "request") this.#readRequestLine(line);
    else if (this.#section === "body" && this.#layout?.type === "path") this.#readBodyPath(line, start);
    else if (this.#section !== "unknown") this.#readRowOrBody(line, start);
  }

  #addNote(text: string): void {
    this.#notes.push(text.replace(/^ /, ""));
    this.#outline.notes.push(this.#index);
  }

  /** Notes with no row to describe join the description, so that a save keeps them. */
  #moveNotesToDescription(): void {
    this.#description.push(this.#notes);
    this.#notes = [];
  }

  #readRequestLine(line: string): void {
    if (this.kind === "group") throw new LineError(`Put this line under one of: ${sectionChoices("group")}.`);
    this.#moveNotesToDescription();
    this.#outline.requestLine = this.#index;
    this.#outline.sections.push({ name: "request", line: this.#index });
    this.#section = "headers";
    Object.assign(this.#request, readRequestLine(line));
  }

  #readDisabled(line: string, hash: number): void {
    const start = skipBlanks(line, hash + 1);
    const text = line.slice(start).trimEnd();
    const header = readSectionHeader(text);
    if (header?.name === "body" && this.kind === "request" && this.#section !== "body") {
      this.#openSection(header, true);
      return;
    }
    const takesRows = !["request", "unknown"].includes(this.#section) && this.#layout?.type !== "path";
    let read: ReadRow | undefined;
    try {
      if (takesRows && !header && !/^(#|\/\/|$)/.test(text)) read = this.#readRow(line, start);
    } catch {
      // A commented line that is not a disabled row is a note, which describes what follows.
    }
    const isComment =
      !text.startsWith('$"') &&
      (this.#section === "asserts" ? !isAssertion(text) : read?.value === null && /\s/.test(text));
    if (read && !isComment) this.#addRow(read, true);
    // Commenting out several rows also puts `#` before the notes between them.
    else this.#addNote(line.slice(text.startsWith("//") ? start + 2 : hash + 1));
  }

  #readRow(line: string, start: number): ReadRow | undefined {
    if (this.#section !== "asserts") return readRow(line, start, this.#rowSyntax());
    return line[start] === "[" ? undefined : readAssertRow(line, start);
  }

  #rowSyntax(): RowSyntax {
    if (this.#section === "headers") return "header";
    if (this.#section === "query") return "query";
    return this.#layout?.type === "rows" ? this.#layout.syntax : "pair";
  }

  #readRowOrBody(line: string, start: number): void {
    const mayStartBody =
      this.kind === "request" && this.#section !== "body" && !this.lines[this.#index - 1]?.trim();
    const looksLikeBody = /^(\{(?!\{)|<|\[(?![^\]]*\]\S*=))/.test(line.slice(start));
    const read = mayStartBody && looksLikeBody ? undefined : this.#readRow(line, start);
    if (read) this.#addRow(read, false);
    else if (
      mayStartBody &&
      !/^\[\s*(body|auth|query|path|settings|captures|asserts)\b/i.test(line.slice(start))
    )
      this.#openImplicitBody();
    else if (line[start] === "[")
      throw new LineError(`Write a section as one of: ${sectionChoices(this.kind)}.`, start);
    else if (this.#section === "captures")
      throw new LineError("Write a capture as name=subject, such as token=$.token.", start, "=");
    else if (this.#section !== "headers") throw new LineError("Write this row as key=value.", start, "=");
    else
      throw new LineError("Write a header as Name: value, or put a blank line before the body.", start, ": ");
  }

  #addRow(read: ReadRow, disabled: boolean): void {
    const section = this.#section as SectionName;
    const request = this.#request;
    if (section === "settings") {
      if (request.settings.some((other) => other.key === read.key && other.disabled === disabled)) {
        throw new LineError(`${read.key} is set twice. Keep one of the two.`);
      }
      this.#moveNotesToDescription();
    }
    const row = { key: read.key, value: read.value ?? "", disabled, description: this.#notes.join("\n") };
    this.#notes = [];
    const { file, contentType, filename } = read;
    const isPart = this.#rowSyntax() === "part";
    if (section === "query") request.query.push({ ...row, value: read.value });
    else this.#rowsOf(section).push({ ...row, ...(isPart && { file, contentType, filename }) });

    if (section === "headers" && request.headers.length === 1)
      this.#outline.sections.push({ name: section, line: this.#index });
    const source = !isPart ? undefined : file ? "file" : "text";
    this.#outline.rows.push({
      line: this.#index,
      section,
      disabled,
      key: read.keyRange,
      value: read.valueRange,
      source,
      name: row.key,
      content: row.value,
      note: row.description,
    });
  }

  #rowsOf(section: SectionName): Row[] {
    const { headers, pathVariables, settings, auth, body } = this.#request;
    if (body) return bodyRowsOf(body) ?? [];
    if (section === "headers") return headers;
    if (section === "path") return pathVariables;
    if (section === "settings") return settings;
    if (isCheckSection(section)) return this.#request[section];
    if (section === "variables") return this.#variables;
    if (!auth) throw new LineError("Inherited auth takes no rows. Name a type, such as [Auth: bearer].");
    return auth.params;
  }

  #openSection({ name, argument }: { name: string; argument?: string }, disabled: boolean): void {
    if (this.kind === "environment") throw new LineError("An environment has no sections. Write key=value.");
    if (this.#section === "body") throw new LineError("[Body] is the last section. Move this one above it.");
    const lacksRequestLine = this.kind === "request" && this.#section === "request";
    const section = SECTIONS[this.kind].find((candidate) => candidate === name);
    this.#moveNotesToDescription();
    this.#section = "unknown";
    if (!section) throw new LineError(`Unknown section. Choose from: ${sectionChoices(this.kind)}.`);
    const title = SECTION_TITLES[section];
    if (this.#outline.sections.some((other) => other.name === section)) {
      throw new LineError(`There is a [${title}] section above. Move these rows there.`);
    }
    this.#outline.sections.push({ name: section, line: this.#index });

    if (section === "body") {
      this.#outline.body = { headerLine: this.#index, firstLine: this.#index + 1 };
      const mode = findMode(argument ?? "");
      this.#finished = !mode;
      if (!mode) throw new LineError(unknownMode(argument ?? ""));
      this.#openBody(mode, this.#index + 1, disabled);
    } else if (section === "auth") {
      const type = normalAuthType(argument ?? "");
      if (!type) throw new LineError("Name the auth type, such as [Auth: bearer] or [Auth: none].");
      this.#request.auth = type === "inherit" ? null : { type, params: [] };
    } else if (argument !== undefined) throw new LineError(`Write [${title}] with nothing after the name.`);
    this.#section = section;
    if (lacksRequestLine) throw new LineError(NO_REQUEST_LINE);
  }

  #openImplicitBody(): void {
    const text = this.lines.slice(this.#index).join("\n");
    const mode = guessMode(headerValue(this.#request.headers, "content-type"), text);
    this.#moveNotesToDescription();
    this.#section = "body";
    this.#outline.sections.push({ name: "body", line: this.#index });
    this.#outline.body = { firstLine: this.#index };
    this.#request.body = kindOf(mode).parseWithoutHeader?.(text) ?? null;
    this.#finished = this.#request.body !== null;
    if (!this.#finished) this.#openBody(mode, this.#index, false);
    if (!this.#finished) this.#readLine(this.lines[this.#index] ?? "");
  }

  #openBody(mode: BodyMode, firstLine: number, disabled: boolean): void {
    const { layout } = kindOf(mode);
    const body = { ...bodyInMode(mode), disabled };
    this.#request.body = body;
    this.#finished = layout.type === "text";
    if (layout.type === "text") this.#request.body = layout.read(body, this.lines.slice(firstLine));
  }

  #readBodyPath(line: string, start: number): void {
    if (this.#outline.rows.at(-1)?.section === "body") {
      throw new LineError("A binary body is one line, @path. Remove this one.", start);
    }
    const path = readPath(line, line[start] === "@" ? start + 1 : start).text;
    this.#request.body &&= mapFiles(this.#request.body, () => path);
    this.#outline.rows.push({
      line: this.#index,
      section: "body",
      disabled: false,
      key: { from: start, to: start },
      value: { from: start, to: line.length },
      source: "file",
      name: "",
      content: path,
    });
  }
}
