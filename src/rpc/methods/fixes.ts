// The quick fixes at the cursor, and the method behind the one that defines a variable.

import * as z from "zod/mini";
import type { CodeAction } from "../../core/assist/actions";
import { analyze } from "../../core/assist/analyze";
import { charColumn } from "../../core/assist/contract/columns";
import { problemsAt, quickFixes } from "../../core/assist/quick-fixes";
import { checkRequestBlock } from "../../core/assist/request-blocks";
import { defineVariable, PLACES, placesFor } from "../../core/editor/define-variable";
import { missingCredentials } from "../../core/editor/missing-credentials";
import { isCredentialName } from "../../core/request/chain/credentials";
import type { Problem } from "../../core/request/text/outline";
import * as params from "../protocol/params";
import { type BufferAssistContext, bufferMethod } from "./context";
import { updatesFor } from "./documents";

/** Lines count from the start of the request, and columns count UTF-16 units. */
async function problemsOf(text: string, assist: BufferAssistContext): Promise<Problem[]> {
  const { block, first, parsed } = assist;
  if (block) {
    const problems = block.node ? await checkRequestBlock(block, block.node, assist) : [];
    return problems.map((problem) => ({ ...problem, line: problem.line - first }));
  }
  return (await analyze(text, assist)).diagnostics.map((problem) => {
    const line = parsed.lines[problem.line] ?? "";
    return { ...problem, from: charColumn(line, problem.from), to: charColumn(line, problem.to) };
  });
}

function definitionActions(problems: readonly Problem[], assist: BufferAssistContext): CodeAction[] {
  // With a broken environment, every variable wrongly appears undefined.
  if (assist.failure) return [];
  const credentials = missingCredentials(assist.parsed.request, assist.inheritance, assist.scopes);
  return [...new Set(problems.flatMap(({ variable }) => variable ?? []))].flatMap((name) => {
    const isCredential = isCredentialName(name) || credentials.get(name) === true;
    return placesFor(assist.buffer, name, isCredential).map(({ place, title }) => ({
      title,
      isFix: true,
      definition: { name, place, isCredential },
    }));
  });
}

/** `line` and `last` are the selected lines of the buffer, and `column` is the cursor's byte. */
export async function fixesAt(
  { text, line, last, column }: { text: string; line: number; last: number; column: number },
  assist: BufferAssistContext,
): Promise<CodeAction[]> {
  const { block, first, parsed } = assist;
  const lines = block?.requestBlock.lines ?? parsed.lines;
  const problems = problemsAt(await problemsOf(text, assist), lines, [line - first, last - first], column);
  const [fixes, definitions] = [
    await quickFixes(problems, parsed, block),
    definitionActions(problems, assist),
  ];
  return problems[0]?.variable ? [...definitions, ...fixes] : [...fixes, ...definitions];
}

export const fixMethods = {
  "variable.define": bufferMethod(
    { ...params.buffer, ...params.open, name: z.string(), place: z.enum(PLACES), isCredential: z.boolean() },
    async (buffer, given, { workspace, askText }) => {
      if (!askText) return {};
      const { committed, ...defined } = await defineVariable(buffer, given, askText);
      const changed = committed?.after.path ?? defined.file;
      const open = given.open.filter(({ ref }) => ref.file === changed);
      return { ...defined, updates: updatesFor(workspace, open, committed) };
    },
  ),
};
