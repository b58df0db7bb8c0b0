// The parts of a collection's node that are edited as a buffer, each as text and back.

import type { JsonObject } from "../base/json/value";
import { fingerprint } from "../base/text";
import { readGroup, readItem, writeGroup, writeItem } from "../formats/postman/fields/item";
import { readScript, writeScript } from "../formats/postman/fields/scripts";
import { type Collection, surroundingsOf, type TreeNode } from "../formats/postman/tree";
import { bodyForBuffer, bodyFromBuffer, withMultipartLineEnds } from "../request/model/line-ends";
import type { Body, Request, Shelf } from "../request/model/request";
import { parseStrictly } from "../request/text/parse";
import { renderGroup, renderRequest } from "../request/text/render";

export const FACETS = ["request", "group", "pre", "test"] as const;
export type Facet = (typeof FACETS)[number];

export const PHASES = { pre: "prerequest", test: "test" } as const;

function readRequest(collection: Collection, node: TreeNode): { request: Request; shelf: Shelf } {
  return readItem(node.value, surroundingsOf(collection, node.parent));
}

/** The bodies of all modes, as stored. */
export function storedBodies(collection: Collection, node: TreeNode): Body[] {
  const { request, shelf } = readRequest(collection, node);
  return request.body ? [request.body, ...shelf] : shelf;
}

/** A request from a buffer, with what the buffer hides put back. */
export function withHiddenParts(request: Request, stored: readonly Body[]): Request {
  const restored = { ...request, body: request.body && bodyFromBuffer(request.body, stored) };
  // Stored parts keep their line ends, which are what Postman sends.
  const hasStoredParts = stored.some((body) => body.kind === "text" && /^--\S/m.test(body.text));
  return hasStoredParts ? restored : withMultipartLineEnds(restored, false);
}

export function facetText(collection: Collection, node: TreeNode, facet: Facet): string {
  if (facet === "group") return renderGroup(readGroup(node.value));
  if (facet !== "request") return readScript(node.value, PHASES[facet]);
  const { request } = readRequest(collection, node);
  return renderRequest({ ...request, body: request.body && bodyForBuffer(request.body) });
}

/** Differs when anything changes that saving the facet could overwrite. */
export function facetRevision(
  collection: Collection,
  node: TreeNode,
  facet: Facet,
  text = facetText(collection, node, facet),
): string {
  const shelf = facet === "request" ? readRequest(collection, node).shelf : [];
  return fingerprint(text + JSON.stringify(shelf));
}

/** `target` is the node to write to, or only the folder that a new one will go into. */
export function writeFacet(
  collection: Collection,
  target: Pick<TreeNode, "value" | "parent">,
  facet: Facet,
  text: string,
  shelf: Shelf,
): JsonObject {
  const { value, parent } = target;
  const around = surroundingsOf(collection, parent);
  if (facet === "pre" || facet === "test") return writeScript(value, PHASES[facet], text);
  const { request, variables } = parseStrictly(text, facet);
  if (facet === "group") return writeGroup(value, { ...request, variables }, around);
  const stored = readItem(value, around);
  const bodies = stored.request.body ? [stored.request.body, ...stored.shelf] : stored.shelf;
  return writeItem(
    value,
    withHiddenParts(request, bodies),
    shelf.map((body) => bodyFromBuffer(body, bodies)),
    around,
  );
}
