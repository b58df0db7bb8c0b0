// Converts the editable parts of a node (request, folder settings, scripts) to buffer text and back.

import { fingerprint } from "../base/text";
import type { Change } from "../formats/contract/change";
import type { NewItem } from "../formats/contract/new-item";
import type { Body } from "../request/bodies/kinds";
import { bodyForBuffer, bodyFromBuffer, withMultipartLineEnds } from "../request/model/line-ends";
import { type InactiveBodies, newRequest, type Request } from "../request/model/request";
import { parseStrictly } from "../request/text/parse";
import { renderBody, renderGroup, renderRequest } from "../request/text/render";
import type { TreeNode } from "../request/tree/node";
import type { LocalOverlay } from "./overlay";

export const DOCUMENT_KINDS = ["request", "group", "pre", "test"] as const;
export type DocumentKind = (typeof DOCUMENT_KINDS)[number];

export const PHASES = { pre: "prerequest", test: "test" } as const;

export function isScriptKind(kind: string | undefined): kind is keyof typeof PHASES {
  return kind === "pre" || kind === "test";
}

/** The bodies of all types, as stored. */
export function storedBodies(overlay: LocalOverlay, node: TreeNode): Body[] {
  const { request, inactiveBodies } = overlay.request(node);
  return request.body ? [request.body, ...inactiveBodies] : inactiveBodies;
}

/** Restores the details of the body that a buffer does not show, such as line endings. */
export function withHiddenParts(request: Request, stored: readonly Body[]): Request {
  const restored = { ...request, body: request.body && bodyFromBuffer(request.body, stored) };
  // A stored multipart text keeps its line ends, since Postman sends those.
  const hasStoredParts = stored.some((body) => body.kind === "text" && /^--\S/m.test(body.text));
  return hasStoredParts ? restored : withMultipartLineEnds(restored, false);
}

function requestText(request: Request): string {
  return renderRequest({ ...request, body: request.body && bodyForBuffer(request.body) });
}

export function documentText(overlay: LocalOverlay, node: TreeNode, kind: DocumentKind): string {
  if (kind === "group") return renderGroup(overlay.group(node));
  return kind === "request" ? requestText(overlay.request(node).request) : node.script(PHASES[kind]);
}

/** A hash of everything that saving the document could overwrite. */
export function documentRevision(
  overlay: LocalOverlay,
  node: TreeNode,
  kind: DocumentKind,
  text = documentText(overlay, node, kind),
): string {
  return fingerprint(text + JSON.stringify(kind === "request" ? overlay.request(node).inactiveBodies : []));
}

export function changeFromText(
  overlay: LocalOverlay,
  node: TreeNode,
  kind: DocumentKind,
  text: string,
  inactiveBodies: InactiveBodies,
): Change {
  if (isScriptKind(kind)) return { type: "script", node, phase: PHASES[kind], source: text };
  const { request, variables } = parseStrictly(text, kind);
  if (kind === "group") return { type: "group", node, group: { ...request, variables } };
  const bodies = storedBodies(overlay, node);
  return {
    type: "request",
    node,
    request: withHiddenParts(request, bodies),
    inactiveBodies: inactiveBodies.map((body) => bodyFromBuffer(body, bodies)),
  };
}

export function isAlreadyApplied(overlay: LocalOverlay, change: Change, kind: DocumentKind): boolean {
  const text = documentText(overlay, change.node, kind);
  if (change.type === "script") return change.source === text;
  if (change.type === "group") return renderGroup(change.group) === text;
  if (change.type !== "request") return false;
  const bodies = storedBodies(overlay, change.node).map(renderBody);
  const isKept = (body: Body): boolean =>
    body.kind === change.request.body?.kind || bodies.includes(renderBody(body));
  return requestText(change.request) === text && change.inactiveBodies.every(isKept);
}

export function newItemFromText(
  name: string,
  isRequest: boolean,
  kind: DocumentKind,
  text: string,
  inactiveBodies: InactiveBodies,
): NewItem {
  const blank = isRequest
    ? { name, stored: { request: newRequest(), inactiveBodies: [] } }
    : { name, children: [] };
  if (isScriptKind(kind)) return { ...blank, scripts: [{ phase: PHASES[kind], source: text }] };
  const { request, variables } = parseStrictly(text, kind);
  return kind === "group"
    ? { ...blank, group: { ...request, variables } }
    : { name, stored: { request: withHiddenParts(request, []), inactiveBodies } };
}
