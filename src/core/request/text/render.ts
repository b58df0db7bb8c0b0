// Prints a request, folder or environment as the text of its buffer.

import { type Body, kindOf, modeOf } from "../bodies/kinds";
import { type Checks, writeAssertRow } from "../checks/rows";
import { renderNotes, renderRows, writeHeader } from "../fields/row-text";
import type { QueryRow, Row } from "../fields/rows";
import type { Auth, Group, Request } from "../model/request";
import { writeRequestLine } from "./request-line";

function renderSection<T extends QueryRow>(
  title: string,
  rows: readonly T[],
  write?: (row: T) => string,
): string[] {
  return rows.length === 0 ? [] : [`[${title}]`, ...renderRows(rows, write)];
}

function renderCheckSections({ captures, asserts }: Checks): string[][] {
  return [renderSection("Captures", captures), renderSection("Asserts", asserts, writeAssertRow)];
}

function renderAuth(auth: Auth | null): string[] {
  return auth ? [`[Auth: ${auth.type}]`, ...renderRows(auth.params)] : [];
}

export function renderModeHeader(body: Body): string {
  return `${body.disabled ? "# " : ""}[Body: ${modeOf(body).name}]`;
}

/** The `[Body]` line and the content; an empty table gets a blank line to type on. */
export function renderBody(body: Body): string {
  return `${renderModeHeader(body)}\n${kindOf(body).render(body).join("\n")}`;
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
    ...renderCheckSections(request),
    request.body ? [renderBody(request.body)] : [],
  ]);
}

export function renderGroup(group: Group): string {
  return joinBlocks([
    renderNotes(group.description),
    renderAuth(group.auth),
    renderSection("Settings", group.settings),
    ...renderCheckSections(group),
    ["[Variables]", ...renderRows(group.variables)],
  ]);
}

export function renderVariables(variables: readonly Row[]): string {
  return renderRows(variables).join("\n");
}
