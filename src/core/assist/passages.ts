// Checks and edits of one request among those of a text file. What goes out has the file's lines.

import { PerseusError, toFailure } from "../base/errors";
import { sharedEnds } from "../base/lists";
import type { FilePassage, Rewritten } from "../formats/contract/passage";
import { findMode, unknownMode } from "../request/bodies/kinds";
import type { Problem } from "../request/text/outline";
import type { TreeNode } from "../request/tree/node";
import { substituting } from "../request/variables/substitute";
import type { Action } from "./actions";
import type { Context } from "./analyze";
import { formatCode } from "./body-edits";
import type { Edited } from "./contract/columns";
import { askGuide, checkByGuide } from "./guided";
import { checkBodyText, checkRows, checkVariables } from "./lint";

const LINE_PREFIX = /^Line (\d+): /;

/** A message about a whole line, which it may name at its start. */
function remark({ first, passage }: FilePassage, text: string, severity: Problem["severity"]): Problem {
  const named = LINE_PREFIX.exec(text)?.[1];
  const own = Number(named) - 1 - first;
  const isOwn = passage.lines[own] !== undefined;
  const line = isOwn ? own : (passage.parsed.outline.requestLine ?? 0);
  const message = isOwn
    ? text
        .replace(LINE_PREFIX, "")
        .replace(/^[a-z]+ /, (word) => word.charAt(0).toUpperCase() + word.slice(1))
    : text;
  return { line, from: 0, to: passage.lines[line]?.length ?? 0, severity, message };
}

function remarksOfReading(placed: FilePassage, node: TreeNode): Problem[] {
  try {
    const { notices = [], notRun = [] } = node.read();
    return notices.map((notice) => remark(placed, notice, notRun.includes(notice) ? "warning" : "hint"));
  } catch (error) {
    return [remark(placed, toFailure(error).message, "error")];
  }
}

/** A request that a line calls from elsewhere is checked where it is written. Here it only has to be found. */
export function checkCall({ first, passage }: FilePassage, node: TreeNode): Problem[] {
  try {
    node.read();
    return [];
  } catch (error) {
    const line = node.lines?.start ?? first;
    const message = toFailure(error).message.replace(`Line ${line + 1}: `, "");
    return [{ line, from: 0, to: passage.lines[line - first]?.length ?? 0, severity: "error", message }];
  }
}

/** Columns count UTF-16 units. */
export async function checkPassage(
  placed: FilePassage,
  node: TreeNode,
  { scopes, guide, normalize }: Pick<Context, "scopes" | "guide" | "normalize">,
): Promise<Problem[]> {
  const { lines, parsed, unsent } = placed.passage;
  const read = remarksOfReading(placed, node);
  const inFile = (problem: Problem): Problem => ({ ...problem, line: placed.first + problem.line });
  // What is left of a malformed block may be misread.
  if (parsed.problems.length > 0) return read.map(inFile);
  const typed = { ...parsed, lines, outline: { ...parsed.outline, notes: unsent } };
  const verdict = parsed.outline.body && (await checkBodyText(parsed));
  return [
    ...read,
    ...(verdict?.problem ? [verdict.problem] : []),
    ...checkRows(parsed),
    ...(await substituting(scopes, (each) => checkVariables(typed, each, normalize))),
    ...checkByGuide(guide, parsed),
  ].map(inFile);
}

function editOf({ first, passage }: FilePassage, { lines, cursor }: Rewritten): Edited {
  const old = passage.lines;
  const { head, tail } = sharedEnds(old, lines);
  if (head === old.length && head === lines.length) return { edits: [] };
  return {
    edits: [
      { start: first + head, end: first + old.length - tail, lines: lines.slice(head, lines.length - tail) },
    ],
    cursor:
      cursor === undefined ? undefined : [first + cursor, Math.max(0, lines[cursor]?.search(/\S/) ?? 0)],
  };
}

/** Makes an edit of the file out of one of the passage's `parsed`. */
export async function editPassage(
  placed: FilePassage,
  edit: () => Edited | Promise<Edited>,
): Promise<Edited> {
  const { first, passage } = placed;
  try {
    const { edits, cursor } = await edit();
    if (edits.length === 0) return { edits };
    const lines = edits.reduceRight(
      (all, { start, end, lines: added }) => [...all.slice(0, start), ...added, ...all.slice(end)],
      passage.parsed.lines,
    );
    return editOf(placed, passage.adopt(lines, cursor?.[0]));
  } catch (error) {
    if (!(error instanceof PerseusError) || error.line === undefined) throw error;
    const line = first + error.line;
    throw new PerseusError(error.code, error.message.replace(LINE_PREFIX, `Line ${line + 1}: `), line);
  }
}

/** `from` and `to` are lines of the file, which may lie in different passages. */
export function togglePassages(all: readonly FilePassage[], from: number, to: number): Edited {
  const edits = all
    .filter(({ first, passage }) => first <= to && from < first + passage.lines.length)
    .flatMap((each) => editOf(each, each.passage.toggle(from - each.first, to - each.first)).edits);
  return { edits };
}

export function switchPassageBody(placed: FilePassage, name: string): Edited {
  const mode = findMode(name);
  if (!mode) throw new PerseusError("usage", unknownMode(name));
  return editOf(placed, placed.passage.switchBody(mode));
}

export async function passageActions(
  placed: FilePassage,
  [from, to]: [number, number],
  indent: string,
  { guide }: Context,
): Promise<Action[]> {
  const { parsed } = placed.passage;
  const ifAny = (edit: () => Edited | Promise<Edited>) => editPassage(placed, edit).catch(() => undefined);
  const row = from === to && parsed.outline.rows.find(({ line }) => placed.first + line === from);
  const actions: Action[] = [
    {
      title: parsed.outline.body ? "Add the missing required fields" : "Fill in an example body",
      isFix: true,
      edited: await ifAny(() => askGuide(guide, (each) => each.fill(parsed)) ?? { edits: [] }),
    },
    { title: "Format the body", edited: await ifAny(() => formatCode(parsed, indent)) },
    {
      title: row ? `Turn this line ${row.disabled ? "on" : "off"}` : "Turn these lines on or off",
      edited: togglePassages([placed], from, to),
    },
  ];
  return actions.filter(({ edited }) => edited?.edits.length);
}
