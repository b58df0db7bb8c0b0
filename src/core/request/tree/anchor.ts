// An anchor finds a request or folder again after its file has changed: by id, or else by name and content.
// Most requests have no id, and siblings may share a name. If the match is not certain, the node counts as
// gone. Anchors are stored in state files, so their keys cannot be renamed.
import { crc32 } from "node:zlib";
import * as z from "zod/mini";
import { groupBy } from "../../base/lists";
import { memoized } from "../../base/memo";
import { fingerprint } from "../../base/text";
import { type Collection, pathFromRoot, type TreeNode } from "./node";

export const anchorSchema = z.object({
  /** While the file is at this revision, `order` is the node's index. */
  revision: z.string(),
  order: z.number(),
  id: z.string(),
  names: z.array(z.string()),
  isRequest: z.boolean(),
  /** The content hashes of all nodes with the same path of names. `nth` is the index of this node. */
  namesakes: z.array(z.string()),
  nth: z.number(),
  /** How many nodes in the file had the same name and content. */
  copies: z.number(),
  /** How many nodes had the same content, under any name. */
  twins: z.number(),
  /** Checksums that identify the node after both a rename and an edit. Older anchors lack them. */
  looks: z.optional(
    z.object({
      /** Of the URL. */
      address: z.number(),
      /** How many nodes had the same URL. */
      neighbours: z.number(),
      /** From `TreeNode.partChecksums`, and of the children's names. */
      traits: z.array(z.number()),
      /** Of the names in the same folder. */
      siblings: z.array(z.number()),
    }),
  ),
});
export type Anchor = z.infer<typeof anchorSchema>;

const contentHashOf = memoized((node: TreeNode): string =>
  fingerprint(
    node.kind === "request" ? node.content() : JSON.stringify(node.children.map(({ name }) => name)),
  ),
);

export const childrenByName = memoized(({ children }: TreeNode) => groupBy(children, ({ name }) => name));
const nodesByName = memoized(({ nodes }: Collection) => groupBy(nodes, ({ name }) => name));
const urlOf = (node: TreeNode): string => (node.kind === "request" ? node.address() : "");
const nodesByUrl = memoized(({ nodes }: Collection) => groupBy(nodes.slice(1), urlOf));
const nodesById = memoized(({ nodes }: Collection) => groupBy(nodes.slice(1), (node) => node.id()));

const childNameChecksums = memoized(({ children }: TreeNode) => children.map(({ name }) => crc32(name)));

function checksumsOf(node: TreeNode): number[] {
  return [...node.partChecksums(), ...childNameChecksums(node)];
}

function nodesNamed(root: TreeNode, names: readonly string[], isRequest: boolean): TreeNode[] {
  return names
    .reduce((level, name) => level.flatMap((folder) => childrenByName(folder).get(name) ?? []), [root])
    .filter(({ kind }) => (kind === "request") === isRequest);
}

function copiesOf(collection: Collection, name = "", content = ""): TreeNode[] {
  return (nodesByName(collection).get(name) ?? []).filter((node) => contentHashOf(node) === content);
}

export function anchorOf(collection: Collection, node: TreeNode): Anchor {
  const names = pathFromRoot(node)
    .slice(1)
    .map(({ name }) => name);
  const isRequest = node.kind === "request";
  const namesakes = nodesNamed(collection.root, names, isRequest);
  const [id, content] = [node.id(), contentHashOf(node)];
  const atUrl = nodesByUrl(collection).get(urlOf(node)) ?? [];
  return {
    revision: collection.revision,
    order: node.order,
    id: id && nodesById(collection).get(id)?.length === 1 ? id : "",
    names,
    isRequest,
    namesakes: namesakes.map(contentHashOf),
    nth: namesakes.indexOf(node),
    copies: copiesOf(collection, node.name, content).length,
    // Filtering by URL first avoids reading the whole collection.
    twins: atUrl.filter((other) => contentHashOf(other) === content).length,
    looks: node.parent && {
      address: crc32(urlOf(node)),
      neighbours: atUrl.length,
      traits: checksumsOf(node),
      siblings: childNameChecksums(node.parent),
    },
  };
}

/** Whether the anchored node may have been renamed, and `found` is another node that took its name. */
function mayBeRenamed(collection: Collection, found: TreeNode, { looks }: Anchor): boolean {
  if (!looks) return false;
  const [traits, siblings] = [new Set(looks.traits), new Set(looks.siblings)];
  const similarity = (node: TreeNode): number =>
    checksumsOf(node).filter((trait) => traits.has(trait)).length;
  const hasOtherUrl = crc32(urlOf(found)) !== looks.address;
  const atUrl = [...nodesByUrl(collection)].find(([address]) => crc32(address) === looks.address)?.[1] ?? [];
  // `found` has another URL, but as many requests as before have the old one.
  if (hasOtherUrl && atUrl.length >= looks.neighbours) return true;
  const threshold = similarity(found) - (hasOtherUrl ? 1 : 0);
  return (found.parent?.children ?? []).some(
    (node) => node.kind === found.kind && !siblings.has(crc32(node.name)) && similarity(node) > threshold,
  );
}

function matchAmongSameName(candidates: TreeNode[], { namesakes, nth }: Anchor): TreeNode | undefined {
  const contents = candidates.map(contentHashOf);
  const ownHash = namesakes[nth];
  const same = candidates.filter((_, i) => contents[i] === ownHash);
  const isOwnHash = (content: string): boolean => content === ownHash;
  if (same.length === namesakes.filter(isOwnHash).length)
    return same[namesakes.slice(0, nth).filter(isOwnHash).length];
  if (contents.length !== namesakes.length) return undefined;
  // After an edit in place, the position is trusted if this node or all the others are unchanged.
  const othersIntact = contents.every((content, i) => i === nth || content === namesakes[i]);
  return contents[nth] === ownHash || othersIntact ? candidates[nth] : undefined;
}

/** The node that the anchor was made for, though it may have been edited since. */
export function locate(collection: Collection, anchor: Anchor): TreeNode | undefined {
  if (anchor.revision === collection.revision) return collection.nodes[anchor.order];
  if (anchor.names.length === 0) return collection.root;
  const byId = (anchor.id && nodesById(collection).get(anchor.id)) || [];
  if (byId.length === 1) return byId[0];

  const candidates = nodesNamed(collection.root, anchor.names, anchor.isRequest);
  const found = matchAmongSameName(candidates, anchor);
  const content = anchor.namesakes[anchor.nth];
  if (found && contentHashOf(found) === content) return found;

  const hasSameUrl = (node: TreeNode): boolean =>
    !anchor.looks || crc32(urlOf(node)) === anchor.looks.address;
  const sameContent = collection.nodes.filter(
    (node) => node.parent && hasSameUrl(node) && contentHashOf(node) === content,
  );
  if (found) {
    // Postman gives new ids on import, so a lost id rules out only a node whose content differs too.
    const hasOtherId = anchor.id && found.id() && byId.length === 0;
    // If the old content exists elsewhere, the node was renamed or copied, so `found` is not certain.
    return hasOtherId || sameContent.length >= anchor.twins || mayBeRenamed(collection, found, anchor)
      ? undefined
      : found;
  }
  // The node was moved, or its folder was renamed. Failing that, the node itself was renamed.
  const copies = anchor.copies === 1 ? copiesOf(collection, anchor.names.at(-1), content) : [];
  const [only, ...others] =
    copies.length === 0 && anchor.twins === 1 && anchor.isRequest ? sameContent : copies;
  return others.length === 0 ? only : undefined;
}

/** The deepest folder on the anchor's path that is still there. */
export function nearestFolder({ root }: Collection, anchor: Anchor): TreeNode {
  let folder = root;
  for (const name of anchor.names.slice(0, -1)) {
    const next = folder.children.find((child) => child.kind === "folder" && child.name === name);
    if (!next) break;
    folder = next;
  }
  return folder;
}
