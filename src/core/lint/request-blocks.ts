// Checks a file of many requests, such as a `.http` file, for both the editor and `perseus lint`.

import { setImmediate } from "node:timers/promises";
import { schemaProblem } from "../assist/ask-assistant";
import { checkRequestBlock, checkRunDirective } from "../assist/request-blocks";
import type { Format } from "../formats/contract/format";
import { type BlockContext, type BlockWithNodes, checkingContexts } from "../project/request-blocks";
import type { Problem } from "../request/text/outline";
import type { ParsedText } from "../request/text/parse";
import type { TreeNode } from "../request/tree/node";
import { nearestSchemaNote, schemaTargetOnLine } from "../request/tree/schema-note";
import type { Scopes } from "../request/variables/scopes";
import type { SchemaLookup } from "../schemas/state";
import { newMessageFilter, withoutRepeatedErrors } from "./repeats";

/** Checking yields to the event loop this often, so that completion stays responsive. */
const SLICE_MS = 4;

/** Reports a schema that cannot be loaded at its `@schema` note, which may be at the top of the file. */
function schemaFailureOf(
  all: readonly BlockWithNodes[],
  block: BlockWithNodes,
  context: BlockContext,
  { failure, hasUndefinedVariable }: SchemaLookup,
): Problem[] {
  if (!failure) return [];
  const note = nearestSchemaNote(block.requestBlock.parsed.request.description, context.inheritance);
  const { first, requestBlock } = note?.from ? (all[0] as BlockWithNodes) : block;
  const { lines, outline } = requestBlock.parsed;
  const at = outline.notes.find((line) => note && schemaTargetOnLine(lines[line] ?? "") !== undefined);
  const problem = schemaProblem(requestBlock.parsed, failure.message, at);
  return [
    { ...problem, line: first + problem.line, code: hasUndefinedVariable ? "undefined-variable" : undefined },
  ];
}

/** Returns the problems of each request, with the file's line numbers. */
export async function checkRequestBlocks(
  all: readonly BlockWithNodes[],
  { normalize }: Format,
  scopes: Scopes,
  schemaOf: (parsed: ParsedText, context: BlockContext) => SchemaLookup | Promise<SchemaLookup>,
  isWanted = (_node: TreeNode): boolean => true,
): Promise<{ node: TreeNode; problems: Problem[] }[]> {
  const isNew = newMessageFilter();
  const contextOf = checkingContexts(scopes);
  const checked = [];
  let yieldAt = performance.now() + SLICE_MS;
  for (const block of all) {
    const { node, requestBlock } = block;
    for (const called of block.nodes.filter((each) => each !== node && isWanted(each))) {
      const problems = checkRunDirective(block, called).filter(({ line, message }) =>
        isNew(`${line} ${message}`),
      );
      checked.push({ node: called, problems });
    }
    if (!node || !isWanted(node)) continue;
    const context = contextOf(node);
    const found = await schemaOf(requestBlock.parsed, context);
    const assistant = withoutRepeatedErrors(found.assistant, isNew);
    const problems = [
      ...schemaFailureOf(all, block, context, found).filter(({ message }) => isNew(message)),
      ...(await checkRequestBlock(block, node, { scopes: context.scopes, assistant, normalize })),
    ];
    checked.push({ node, problems: problems.sort((a, b) => a.line - b.line) });
    if (performance.now() > yieldAt) {
      await setImmediate();
      yieldAt = performance.now() + SLICE_MS;
    }
  }
  return checked;
}
