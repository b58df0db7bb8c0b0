// A text file of many requests, each with what surrounds it.

import type { Format } from "../../formats/contract/format";
import type { FilePassage } from "../../formats/contract/passage";
import {
  type Inheritance,
  inheritanceOf,
  loadSurroundings,
  NO_INHERITANCE,
} from "../../request/tree/inheritance";
import type { TreeNode } from "../../request/tree/node";
import type { Scopes } from "../../request/variables/scopes";

export interface Placed extends FilePassage {
  /** Its first request, if it holds any. */
  node?: TreeNode;
}

export interface Surroundings {
  inheritance: Inheritance;
  scopes: Scopes;
}

/** Nothing for a format whose text is one request. */
export async function passagesIn(format: Format, path: string, text: string): Promise<Placed[] | undefined> {
  const passages = await format.passages?.(text);
  if (!passages) return undefined;
  const { nodes } = format.read(path, text);
  const starts = new Map(nodes.toReversed().map((node) => [node.lines?.start, node]));
  return passages.map(({ first, passage }) => {
    const { requestLine } = passage.parsed.outline;
    return { first, passage, node: requestLine === undefined ? undefined : starts.get(first + requestLine) };
  });
}

export function passageAt(all: readonly Placed[], line: number): Placed {
  return all.findLast(({ first }) => first <= line) ?? (all[0] as Placed);
}

/** A passage without a request sees what the next one does. `scopes` stay as they are. */
export function surroundingsOf(all: readonly Placed[], placed: Placed, scopes: Scopes): Surroundings {
  const node =
    placed.node ??
    (all.find((each) => each.node && each.first > placed.first) ?? all.findLast((each) => each.node))?.node;
  const inheritance = node ? inheritanceOf(node) : NO_INHERITANCE;
  const own = { ...scopes, local: new Map(scopes.local), folder: new Map(scopes.folder) };
  loadSurroundings(own, inheritance);
  return { inheritance, scopes: own };
}
