// Pairs each request block of a text file with its nodes, variables and inherited settings.

import type { Gate } from "../base/files/gate";
import type { Format } from "../formats/contract/format";
import type { DeclaredVariable, PositionedBlock } from "../formats/contract/request-block";
import {
  type Inheritance,
  inheritanceOf,
  loadInheritedVariables,
  NO_INHERITANCE,
} from "../request/tree/inheritance";
import type { TreeNode } from "../request/tree/node";
import type { Scopes } from "../request/variables/scopes";

export interface BlockWithNodes extends PositionedBlock {
  /** The request written in the block, if any. */
  node?: TreeNode;
  /** That request, and those that the block runs from elsewhere. */
  nodes: TreeNode[];
}

export interface BlockContext {
  inheritance: Inheritance;
  scopes: Scopes;
}

/** Returns undefined for a format that has one request per text. */
export async function requestBlocksIn(
  format: Format,
  path: string,
  gate: Gate,
  text: string,
): Promise<BlockWithNodes[] | undefined> {
  const requestBlocks = await format.requestBlocks?.(text);
  if (!requestBlocks) return undefined;
  const all = requestBlocks.map((each): BlockWithNodes => ({ ...each, nodes: [] }));
  let at = 0;
  for (const node of format.read(path, gate, text).nodes) {
    if (!node.lines) continue;
    const { start } = node.lines;
    while ((all[at + 1]?.first ?? Infinity) <= start) at++;
    const block = all[at] as BlockWithNodes;
    block.nodes.push(node);
    if (start - block.first === block.requestBlock.parsed.outline.requestLine) block.node = node;
  }
  return all;
}

export function requestBlockAt(all: readonly BlockWithNodes[], line: number): BlockWithNodes {
  return all.findLast(({ first }) => first <= line) ?? (all[0] as BlockWithNodes);
}

/** The variables that the file declares for a block, with line numbers relative to the file. */
export function variablesDeclaredFor(
  all: readonly BlockWithNodes[],
  block: BlockWithNodes,
): DeclaredVariable[] {
  return all.flatMap(({ first, requestBlock }) =>
    requestBlock.declaredVariables.flatMap((each) =>
      each.isLocal && first !== block.first ? [] : { ...each, line: first + each.line },
    ),
  );
}

/** A block without a request uses the context of the next request. `scopes` is not modified. */
export function blockContextOf(
  all: readonly BlockWithNodes[],
  block: BlockWithNodes,
  scopes: Scopes,
): BlockContext {
  const node =
    block.node ??
    (all.find((each) => each.node && each.first > block.first) ?? all.findLast((each) => each.node))?.node;
  return newContext(node ? inheritanceOf(node) : NO_INHERITANCE, scopes);
}

/** Returns a function that gives the context for checking a request, in a time that does not grow with the file. */
export function checkingContexts(scopes: Scopes): (node: TreeNode) => BlockContext {
  const withoutFile = newContext(NO_INHERITANCE, scopes).scopes;
  return (node) => newContext(inheritanceOf(node, node.fileVariableLookup()), withoutFile);
}

function newContext(inheritance: Inheritance, scopes: Scopes): BlockContext {
  const own = { ...scopes, local: new Map(scopes.local), folder: new Map(scopes.folder) };
  loadInheritedVariables(own, inheritance);
  return { inheritance, scopes: own };
}
