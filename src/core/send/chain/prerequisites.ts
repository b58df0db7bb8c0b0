// Finds and sends a request's prerequisites: the requests whose values it refers to.

import { PerseusError } from "../../base/errors";
import { readableRequestOf } from "../../request/chain/chain";
import { isCompleteReference, joinStrings, referencesIn, UnsentError } from "../../request/chain/reference";
import type { Request } from "../../request/model/request";
import { inheritanceOf, loadInheritedVariables } from "../../request/tree/inheritance";
import type { Job } from "../../request/tree/job";
import type { Links } from "../../request/tree/links";
import type { TreeNode } from "../../request/tree/node";
import type { Scopes } from "../../request/variables/scopes";

/** Sends the request that is missing, or throws. */
export type SendFirst = (unsent: UnsentError) => Promise<void>;

/** The scopes for another request of the same file. Only the local and folder variables are its own. */
export function scopesFor(node: TreeNode, scopes: Scopes): Scopes {
  const own = { ...scopes, local: new Map(scopes.local), folder: new Map() };
  loadInheritedVariables(own, inheritanceOf(node));
  return own;
}

/** The references to requests that exist and have not been sent, in file order. */
function unsentReferences(request: Request, links: Links | undefined, scopes: Scopes) {
  if (!links) return [];
  return referencesIn(joinStrings([{ ...request, description: "" }, links.outputs]), scopes)
    .flatMap((reference) => {
      const node = isCompleteReference(reference) && links.find(reference.name);
      return node && !scopes.recordings.get(links.file, reference.name) ? { reference, node } : [];
    })
    .sort((a, b) => a.node.order - b.node.order);
}

export function cycleError(names: readonly string[]): PerseusError {
  const loop = names.map((name) => `"${name}"`).join(" → ");
  return new PerseusError(
    "variable",
    `Requests need each other's values: ${loop}. Give one of them a plain value.`,
  );
}

export function refuseCycles(start: TreeNode, scopes: Scopes): void {
  const visited = new Set<TreeNode>();
  const visit = (node: TreeNode, trail: readonly TreeNode[]): void => {
    if (trail.includes(node))
      throw cycleError([...trail.slice(trail.indexOf(node)), node].map(({ name }) => name));
    const request = readableRequestOf(node);
    if (!request || visited.has(node)) return;
    for (const need of unsentReferences(request, node.sendBehavior(request).links, scopesFor(node, scopes)))
      visit(need.node, [...trail, node]);
    visited.add(node);
  };
  visit(start, []);
}

/** Sends the prerequisites that are visible in the job, before its scripts and prompts run. */
export async function sendPrerequisites(
  { request, links }: Job,
  scopes: Scopes,
  sendFirst?: SendFirst,
): Promise<void> {
  if (!links) return;
  for (const { name, isForced } of links.prerequisites) {
    if (!links.find(name))
      throw new PerseusError(
        "variable",
        `Not sent: no request is named "${name}". Write # @name ${name} above the one that goes first.`,
      );
    if (isForced || !scopes.recordings.get(links.file, name))
      await sendFirst?.(new UnsentError({ text: name, name, side: "response", part: "body", path: "*" }));
  }
  if (!sendFirst) return;
  for (const { reference } of unsentReferences(request, links, scopes))
    if (!scopes.recordings.get(links.file, reference.name)) await sendFirst(new UnsentError(reference));
}

/** Retries `work` after sending each prerequisite that it discovers, for example in an included file. */
export async function retryWithPrerequisites<T>(work: () => Promise<T>, sendFirst?: SendFirst): Promise<T> {
  for (;;) {
    try {
      return await work();
    } catch (error) {
      if (!sendFirst || !(error instanceof UnsentError)) throw error;
      await sendFirst(error);
    }
  }
}
