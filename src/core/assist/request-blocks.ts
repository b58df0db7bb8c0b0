// Checks and edits of one request in a file of many, such as a `.http` file. Line numbers in the results are
// those of the file.

import { PerseusError, toFailure } from "../base/errors";
import type { PositionedBlock, RewrittenBlock } from "../formats/contract/request-block";
import type { CheckSection } from "../request/checks/rows";
import type { Row } from "../request/fields/rows";
import type { Problem } from "../request/text/outline";
import type { TreeNode } from "../request/tree/node";
import { withSubstituter } from "../request/variables/substitute";
import type { CodeAction } from "./actions";
import type { AssistContext } from "./analyze";
import { askAssistant, checkWithAssistant } from "./ask-assistant";
import { formatBody, requireMode } from "./body-edits";
import { rowToReplace } from "./checks/add-row";
import { Captures } from "./checks/capture-sources";
import { applyEdits, type BufferEdits, diffLines } from "./contract/edits";
import { lineWarning } from "./contract/warnings";
import { checkBodyText, checkRows, checkVariables } from "./diagnostics";

const LINE_PREFIX = /^Line (\d+): /;

/** Marks the line that the message names at its start, or else the request line. */
function lineProblem(
  { first, requestBlock }: PositionedBlock,
  text: string,
  severity: Problem["severity"],
): Problem {
  const named = LINE_PREFIX.exec(text)?.[1];
  const lineInBlock = Number(named) - 1 - first;
  const isInBlock = requestBlock.lines[lineInBlock] !== undefined;
  const line = isInBlock ? lineInBlock : (requestBlock.parsed.outline.requestLine ?? 0);
  const message = isInBlock
    ? text
        .replace(LINE_PREFIX, "")
        .replace(/^[a-z]+ /, (word) => word.charAt(0).toUpperCase() + word.slice(1))
    : text;
  return { ...lineWarning(requestBlock.lines, line, message), severity };
}

function problemsFromReading(block: PositionedBlock, node: TreeNode): Problem[] {
  try {
    const { notices = [], notRun = [] } = node.read();
    return notices.map((notice) => lineProblem(block, notice, notRun.includes(notice) ? "warning" : "hint"));
  } catch (error) {
    return [lineProblem(block, toFailure(error).message, "error")];
  }
}

/** For a line that runs another request: checks only that it exists. Its content is checked where it is defined. */
export function checkRunDirective({ first, requestBlock }: PositionedBlock, node: TreeNode): Problem[] {
  try {
    node.read();
    return [];
  } catch (error) {
    const line = node.lines?.start ?? first;
    const message = toFailure(error).message.replace(`Line ${line + 1}: `, "");
    return [{ ...lineWarning(requestBlock.lines, line - first, message), line, severity: "error" }];
  }
}

/** Columns count UTF-16 units. */
export async function checkRequestBlock(
  block: PositionedBlock,
  node: TreeNode,
  { scopes, assistant, normalize }: Pick<AssistContext, "scopes" | "assistant" | "normalize">,
): Promise<Problem[]> {
  const { lines, parsed, unsentLines } = block.requestBlock;
  const read = problemsFromReading(block, node);
  const inFile = (problem: Problem): Problem => ({ ...problem, line: block.first + problem.line });
  // Further checks of a malformed block would give misleading results.
  if (parsed.problems.length > 0) return read.map(inFile);
  const typed = { ...parsed, lines, outline: { ...parsed.outline, notes: unsentLines } };
  const captures = new Captures(parsed.request, node);
  const bodyCheck = parsed.outline.body && (await checkBodyText(parsed));
  return [
    ...read,
    ...(bodyCheck?.problem ? [bodyCheck.problem] : []),
    ...checkRows(typed),
    ...(await withSubstituter(scopes, (each) => checkVariables(typed, each, { captures, normalize }))),
    ...checkWithAssistant(assistant, parsed),
  ].map(inFile);
}

function fileEdit({ first, requestBlock }: PositionedBlock, { lines, cursor }: RewrittenBlock): BufferEdits {
  const [edit] = diffLines(requestBlock.lines, lines).edits;
  if (!edit) return { edits: [] };
  return {
    edits: [{ ...edit, start: first + edit.start, end: first + edit.end }],
    cursor:
      cursor === undefined ? undefined : [first + cursor, Math.max(0, lines[cursor]?.search(/\S/) ?? 0)],
  };
}

/** Converts an edit of the block's `parsed` text to an edit of the file. */
export async function editRequestBlock(
  block: PositionedBlock,
  edit: () => BufferEdits | Promise<BufferEdits>,
): Promise<BufferEdits> {
  const { first, requestBlock } = block;
  try {
    const { edits, cursor } = await edit();
    if (edits.length === 0) return { edits };
    const lines = applyEdits(requestBlock.parsed.lines, edits);
    return fileEdit(block, requestBlock.applyEdit(lines, cursor?.[0]));
  } catch (error) {
    if (!(error instanceof PerseusError) || error.line === undefined) throw error;
    const line = first + error.line;
    throw new PerseusError(error.code, error.message.replace(LINE_PREFIX, `Line ${line + 1}: `), line);
  }
}

/** `from` and `to` are lines of the file, which may lie in different request blocks. */
export function toggleInBlocks(all: readonly PositionedBlock[], from: number, to: number): BufferEdits {
  const edits = all
    .filter(({ first, requestBlock }) => first <= to && from < first + requestBlock.lines.length)
    .flatMap((each) => fileEdit(each, each.requestBlock.toggle(from - each.first, to - each.first)).edits);
  return { edits };
}

export function addCheckToBlock(block: PositionedBlock, section: CheckSection, row: Row): BufferEdits {
  const replaced = rowToReplace(block.requestBlock.parsed, section, row);
  return fileEdit(block, block.requestBlock.addCheck(section, row, replaced?.line));
}

export function switchBlockBody(block: PositionedBlock, name: string): BufferEdits {
  return fileEdit(block, block.requestBlock.switchBody(requireMode(name)));
}

export async function requestBlockActions(
  block: PositionedBlock,
  [from, to]: [number, number],
  indent: string,
  { assistant }: AssistContext,
): Promise<CodeAction[]> {
  const { parsed } = block.requestBlock;
  const tryEdit = (edit: () => BufferEdits | Promise<BufferEdits>) =>
    editRequestBlock(block, edit).catch(() => undefined);
  const row = from === to && parsed.outline.rows.find(({ line }) => block.first + line === from);
  const actions: CodeAction[] = [
    {
      title: parsed.outline.body ? "Add the missing required fields" : "Fill in an example body",
      isFix: true,
      edited: await tryEdit(() => askAssistant(assistant, (each) => each.fill(parsed)) ?? { edits: [] }),
    },
    { title: "Format the body", edited: await tryEdit(() => formatBody(parsed, indent)) },
    {
      title: row ? `Turn this line ${row.disabled ? "on" : "off"}` : "Turn these lines on or off",
      edited: toggleInBlocks([block], from, to),
    },
  ];
  return actions.filter(({ edited }) => edited?.edits.length);
}
