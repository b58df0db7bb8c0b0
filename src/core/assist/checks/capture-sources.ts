// Finds the captures that define a variable, so that it is not reported as undefined before they have run.

import { enabled } from "../../request/fields/rows";
import type { Request } from "../../request/model/request";
import { collectionCaptures } from "../../request/tree/captures";
import { titleOf } from "../../request/tree/inheritance";
import type { TreeNode } from "../../request/tree/node";

export interface CaptureSource {
  /** Absent for a row of the text that is being edited. */
  node?: TreeNode;
  subject: string;
}

/** The captures in a text and in the rest of its collection or file. The text replaces what `node` has stored. */
export class Captures {
  constructor(
    private readonly edited: Pick<Request, "captures">,
    private readonly node?: TreeNode,
  ) {}

  /** Other requests come first, since they are the usual source of a value. */
  of(name: string): CaptureSource[] {
    const others = (collectionCaptures(this.node).get(name) ?? []).filter(({ node }) => node !== this.node);
    const own = enabled(this.edited.captures).filter(({ key }) => key === name);
    return [
      ...others.map(({ node, row }) => ({ node, subject: row.value })),
      ...own.map(({ value }) => ({ subject: value })),
    ];
  }

  names(): string[] {
    const all = [...collectionCaptures(this.node).keys(), ...this.edited.captures.map(({ key }) => key)];
    return [...new Set(all)].filter((name) => this.of(name).length > 0);
  }
}

export function describeCaptureSource({ node }: CaptureSource): string {
  if (!node) return "a row here";
  if (node.kind === "request") return `"${titleOf(node)}"`;
  return node.parent ? `each request of "${titleOf(node)}"` : "each request of the collection";
}
