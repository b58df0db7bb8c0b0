// Turns the fixes that diagnostics carry into code actions.

import { PerseusError } from "../base/errors";
import { positionAt } from "../base/text";
import type { PositionedBlock } from "../formats/contract/request-block";
import type { BodyFix, Fix, Problem, QuickFix } from "../request/text/outline";
import type { ParsedText } from "../request/text/parse";
import type { CodeAction } from "./actions";
import { byteColumn } from "./contract/columns";
import { applyEdits, type BufferEdits, diffLines } from "./contract/edits";
import { editRequestBlock } from "./request-blocks";

/** A minified body can have a hundred diagnostics on one line. */
const MAX_PROBLEMS = 12;

/** `lines` start at the buffer's line `first`. */
function editLine(lines: readonly string[], first: number, fix: QuickFix): BufferEdits {
  const { line, from, to, text, cursor = 0 } = fix;
  const old = lines[line] ?? "";
  const whole = old.slice(0, from) + text + old.slice(to);
  const written = whole.split("\n");
  const at = positionAt(whole, from + cursor);
  // A line that only gets others below it is left alone, so that it keeps its marks and its description.
  const kept = Number(written.length > 1 && written[0] === old);
  return {
    edits: [{ start: first + line + kept, end: first + line + 1, lines: written.slice(kept) }],
    cursor: [first + line + at.line, byteColumn(written[at.line] ?? "", at.column)],
  };
}

async function editBody(parsed: ParsedText, fix: BodyFix, block?: PositionedBlock): Promise<BufferEdits> {
  const { bodyEdit, cursor } = fix;
  const lines = applyEdits(parsed.lines, [bodyEdit]);
  const column = byteColumn(lines[cursor.line] ?? "", cursor.column);
  const edited: BufferEdits = { ...diffLines(parsed.lines, lines), cursor: [cursor.line, column] };
  if (!block) return edited;
  const inFile = await editRequestBlock(block, () => edited);
  // The format may write the field differently, as in a multipart body, and then the column does not apply.
  const [edit] = inFile.edits;
  const line = inFile.cursor?.[0] ?? 0;
  const isSame = edit?.lines[line - edit.start] === lines[cursor.line];
  return isSame ? { ...inFile, cursor: [line, column] } : inFile;
}

/** The problems on the selected lines, those nearest to the cursor's byte `column` first. */
export function problemsAt(
  problems: readonly Problem[],
  lines: readonly string[],
  [first, last]: [number, number],
  column: number,
): Problem[] {
  const distance = ({ line, from, to }: Problem): number => {
    const text = lines[line] ?? "";
    if (line !== first) return Number.MAX_SAFE_INTEGER;
    return Math.max(0, byteColumn(text, from) - column, column - byteColumn(text, to) + 1);
  };
  return problems
    .filter(({ line, fixes, variable }) => line >= first && line <= last && (fixes || variable))
    .sort((a, b) => distance(a) - distance(b))
    .slice(0, MAX_PROBLEMS);
}

/** In a file of many requests, the problems' lines count from the start of `block`. */
export async function quickFixes(
  problems: readonly Problem[],
  parsed: ParsedText,
  block?: PositionedBlock,
): Promise<CodeAction[]> {
  const actionOf = async (fix: Fix): Promise<CodeAction> => {
    const action = { title: fix.title, isFix: true };
    if ("options" in fix) return { ...action, options: await Promise.all(fix.options.map(actionOf)) };
    if ("bodyEdit" in fix) return { ...action, edited: await editBody(parsed, fix, block) };
    return { ...action, edited: editLine(block?.requestBlock.lines ?? parsed.lines, block?.first ?? 0, fix) };
  };
  const actions = new Map<string, CodeAction>();
  for (const { fixes } of problems) {
    try {
      // Several problems may offer the same fix.
      for (const fix of fixes?.() ?? []) actions.set(JSON.stringify(fix), await actionOf(fix));
    } catch (error) {
      // A broken schema or an unreadable line has its own diagnostic, and must not hide the other actions.
      if (!(error instanceof PerseusError)) throw error;
    }
  }
  return [...actions.values()];
}
