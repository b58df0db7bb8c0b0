import { partitionPoint } from "../../base/lists";
import type { OutlineNode } from "./node";

/** Neovim shows no more levels than this. */
const MAX_DEPTH = 20;

/** Its first and last line, counted from 1, and the text that follows the first line while it is closed. */
export type Fold = [first: number, last: number, summary: string];

export interface Folds {
  /** A fold comes after those inside it, so they are in the order of their last lines. */
  list: Fold[];
  depth: number;
}

export const NO_FOLDS: Folds = { list: [], depth: 0 };

/** Returns nothing for a node that is not to be folded. */
type Summarize = (node: OutlineNode) => string | undefined;

/** One fold for each node that spans several lines. */
export function foldsOf(
  roots: readonly OutlineNode[],
  lineStarts: readonly number[],
  summarize: Summarize,
): Folds {
  const folds: Folds = { list: [], depth: 0 };
  const lineOf = (offset: number): number => partitionPoint(lineStarts, (start) => start <= offset);
  const visit = (siblings: readonly OutlineNode[], limit: number, depth: number): void => {
    siblings.forEach((node, i) => {
      if (!node.children) return;
      const next = siblings[i + 1];
      // Folds cannot overlap, so a line such as `}, {` goes to the later one.
      const first = lineOf(node.valueStart);
      const last = Math.min(lineOf(node.end - 1), next ? lineOf(next.start) - 1 : limit, limit);
      if (last <= first) return;
      if (depth < MAX_DEPTH) visit(node.children, last, depth + 1);
      const summary = summarize(node);
      if (summary === undefined) return;
      folds.list.push([first, last, summary]);
      folds.depth = Math.max(folds.depth, depth);
    });
  };
  visit(roots, lineStarts.length, 1);
  return folds;
}
