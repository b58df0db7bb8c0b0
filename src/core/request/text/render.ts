import { modeOf } from "../bodies/modes";
import { quote } from "../fields/quoting";
import { writeHeader, writePair, writePart, writePath } from "../fields/row-text";
import type { Auth, Body, Group, QueryRow, Request, Row } from "../model/request";
import { writeRequestLine } from "./request-line";
import { isVariablesHeader } from "./sections";

function renderNotes(description: string): string[] {
  return description === "" ? [] : description.split("\n").map((line) => (line ? `// ${line}` : "//"));
}

function renderRows<T extends QueryRow>(rows: readonly T[], write: (row: T) => string = writePair): string[] {
  return rows.flatMap((row) => [...renderNotes(row.description), (row.disabled ? "# " : "") + write(row)]);
}

function renderSection(title: string, rows: readonly QueryRow[]): string[] {
  return rows.length === 0 ? [] : [`[${title}]`, ...renderRows(rows)];
}

function renderAuth(auth: Auth | null): string[] {
  return auth ? [`[Auth: ${auth.type}]`, ...renderRows(auth.params)] : [];
}

function renderGraphql(query: string, variables: string): string[] {
  const hasHeader = (text: string): boolean => text.split("\n").some(isVariablesHeader);
  if (variables === "" && !hasHeader(query)) return [query];
  return [
    query,
    "[Variables]",
    hasHeader(variables) || variables.startsWith('$"') ? quote(variables) : variables,
  ];
}

function renderContent(body: Body): string[] {
  switch (body.kind) {
    case "text":
      return [body.text];
    case "form":
      return renderRows(body.rows);
    case "multipart":
      return renderRows(body.parts, writePart);
    case "binary":
      return [writePath(body.path)];
    case "graphql":
      return renderGraphql(body.query, body.variables);
  }
}

export function renderModeHeader(body: Body): string {
  return `${body.disabled ? "# " : ""}[Body: ${modeOf(body).name}]`;
}

/** The mode header and the content; an empty table gets a blank line to type on. */
export function renderBody(body: Body): string {
  return `${renderModeHeader(body)}\n${renderContent(body).join("\n")}`;
}

function joinBlocks(blocks: string[][]): string {
  return blocks.flatMap((block) => (block.length > 0 ? [block.join("\n")] : [])).join("\n\n");
}

/** The text that `parse` reads back as `request`. */
export function renderRequest(request: Request): string {
  const { line, hasQuery } = writeRequestLine(request);
  return joinBlocks([
    [...renderNotes(request.description), line, ...renderRows(request.headers, writeHeader)],
    renderSection("Query", hasQuery ? [] : request.query),
    renderSection("Path", request.pathVariables),
    renderAuth(request.auth),
    renderSection("Settings", request.settings),
    request.body ? [renderBody(request.body)] : [],
  ]);
}

export function renderGroup(group: Group): string {
  return joinBlocks([
    renderNotes(group.description),
    renderAuth(group.auth),
    renderSection("Settings", group.settings),
    ["[Variables]", ...renderRows(group.variables)],
  ]);
}

export function renderVariables(variables: readonly Row[]): string {
  return renderRows(variables).join("\n");
}
