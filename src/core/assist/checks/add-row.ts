// Adds a capture or an assert to a request's text.

import { PerseusError } from "../../base/errors";
import { assertText, type CheckSection, writeCheckRow } from "../../request/checks/rows";
import type { Row } from "../../request/fields/rows";
import type { RowPlace } from "../../request/text/outline";
import { type ParsedText, parse } from "../../request/text/parse";
import { renderBody, renderModeHeader } from "../../request/text/render";
import { SECTION_TITLES } from "../../request/text/sections";
import {
  applyEdits,
  type BufferEdits,
  endOfText,
  type LineEdit,
  lastLineOf,
  replaceLine,
} from "../contract/edits";

/** The row that a new one replaces: a capture of the same variable, or the same assert. */
export function rowToReplace({ outline }: ParsedText, section: CheckSection, row: Row): RowPlace | undefined {
  const same = outline.rows.filter(
    ({ section: own, name: key, content: value }) =>
      own === section &&
      (section === "captures" ? key === row.key : assertText({ key, value }) === assertText(row)),
  );
  return same.findLast(({ disabled }) => !disabled) ?? same.at(-1);
}

function placeRow(parsed: ParsedText, section: CheckSection, row: Row): LineEdit {
  const { lines, outline } = parsed;
  const text = writeCheckRow(section, row);
  const old = rowToReplace(parsed, section, row);
  if (old) return replaceLine(old.line, text);
  const last = lastLineOf(outline, section);
  if (last !== undefined) return { start: last + 1, end: last + 1, lines: [text] };
  let next = outline.sections.find(({ name }) => name === "asserts" || name === "body")?.line ?? lines.length;
  while (outline.notes.includes(next - 1)) next--;
  const start = endOfText(lines, 0, next);
  const added = ["", `[${SECTION_TITLES[section]}]`, text];
  return { start, end: start, lines: lines[start]?.trim() ? [...added, ""] : added };
}

export function addCheckRow(parsed: ParsedText, section: CheckSection, row: Row): BufferEdits {
  const { lines, outline, request, problems } = parsed;
  const [problem] = problems;
  if (problem)
    throw new PerseusError("usage", `Fix line ${problem.line + 1} of the request first: ${problem.message}`);
  const edit = placeRow(parsed, section, row);
  if (edit.end > edit.start && lines[edit.start] === edit.lines[0]) return { edits: [] };
  const { body } = request;
  if (!body || !outline.body || outline.body.headerLine !== undefined) return { edits: [edit] };
  // A body without a [Body] line, such as `a=1`, could be read as a row of the new section.
  const { firstLine } = outline.body;
  const header = { start: firstLine, end: firstLine, lines: [renderModeHeader(body)] };
  const keepsBody = (edits: LineEdit[]): boolean => {
    const after = parse(applyEdits(lines, edits).join("\n")).request.body;
    return after !== null && renderBody(after) === renderBody(body);
  };
  const edits = [[edit], [edit, header]].find(keepsBody);
  if (!edits)
    throw new PerseusError("usage", `The body would be read as rows. Put ${header.lines[0]} above it first.`);
  return { edits };
}
