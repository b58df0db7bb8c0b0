// Buffers backed by a collection or an environment. The host keeps nothing about them: each
// buffer holds a reference to what it was read from, and so outlives the host.
import { basename } from "node:path";
import * as z from "zod/mini";
import { PerseusError } from "../base/errors";
import { editJsonFile, type JsonFile, readJsonFile } from "../base/json/file";
import { fingerprint, oneLine } from "../base/text";
import { type Committed, commit } from "../formats/postman/commit";
import { readEnvironment, writeEnvironment } from "../formats/postman/environment";
import { add, type Operation, replace } from "../formats/postman/operations";
import { type Collection, readCollection, type TreeNode } from "../formats/postman/tree";
import type { Shelf } from "../request/model/request";
import { parseStrictly } from "../request/text/parse";
import { renderVariables } from "../request/text/render";
import { anchorOf, anchorSchema, locate, nearestFolder } from "../request/tree/anchor";
import { titleOf } from "../request/tree/inheritance";
import { formatUri, nodeAt, parseUri, routeOf } from "../request/tree/uri";
import { FACETS, type Facet, facetRevision, facetText, writeFacet } from "./facets";

const nodeRefSchema = z.object({
  facet: z.enum(FACETS),
  file: z.string(),
  revision: z.string(),
  anchor: anchorSchema,
});
const environmentRefSchema = z.object({
  facet: z.literal("environment"),
  file: z.string(),
  revision: z.string(),
});
export const refSchema = z.union([nodeRefSchema, environmentRefSchema]);
export type Ref = z.infer<typeof refSchema>;
export type NodeRef = z.infer<typeof nodeRefSchema>;

export interface Document {
  ref: Ref;
  uri: string;
  title: string;
  text: string;
}

export function uriOf(collection: Collection, node: TreeNode, facet?: Facet): string {
  const suffix = facet === "pre" || facet === "test" ? facet : undefined;
  return formatUri({ file: collection.file.path, route: routeOf(node), facet: suffix });
}

export function environmentUri(file: string): string {
  return formatUri({ file, route: "", facet: "env" });
}

export function nodeDocument(collection: Collection, node: TreeNode, facet?: Facet): Document {
  const shown = facet ?? (node.kind === "request" ? "request" : "group");
  const text = facetText(collection, node, shown);
  const revision = facetRevision(collection, node, shown, text);
  return {
    ref: { facet: shown, file: collection.file.path, revision, anchor: anchorOf(collection, node) },
    uri: uriOf(collection, node, shown),
    title: titleOf(node),
    text,
  };
}

function environmentDocument(file: JsonFile): Document {
  const { name, rows } = readEnvironment(file);
  const text = renderVariables(rows);
  const ref: Ref = { facet: "environment", file: file.path, revision: fingerprint(text) };
  return { ref, uri: environmentUri(file.path), title: oneLine(name), text };
}

export function openDocument(uri: string): Document {
  const { file, route = "", facet } = parseUri(uri);
  if (facet === "env") return environmentDocument(readJsonFile(file));
  const collection = readCollection(file);
  const node = nodeAt(collection.root, route);
  if (!node || (facet !== undefined && facet !== "pre" && facet !== "test")) {
    throw new PerseusError(
      "conflict",
      `${basename(file)} has no "${route}" any more. Look for it with :Perseus find.`,
    );
  }
  return nodeDocument(collection, node, facet);
}

/** The document as it is on disk now, or nothing if it is gone. */
export function currentDocument(ref: Ref): Document | undefined {
  if (ref.facet === "environment") return environmentDocument(readJsonFile(ref.file));
  const collection = readCollection(ref.file);
  const node = locate(collection, ref.anchor);
  return node && nodeDocument(collection, node, ref.facet);
}

/** The document after a change of our own, which leaves no doubt about what moved where. */
export function followDocument({ before, after, follow }: Committed, ref: NodeRef): Document | undefined {
  const old = locate(before, ref.anchor);
  const node = old && follow(old);
  return node && nodeDocument(after, node, ref.facet);
}

function changedOnDisk(what: string, file: string): PerseusError {
  return new PerseusError(
    "conflict",
    `This ${what} changed in ${basename(file)} since you opened it. :w! overwrites that; :e! loads it.`,
  );
}

function planSave(
  collection: Collection,
  ref: NodeRef,
  text: string,
  shelf: Shelf,
  force: boolean,
): Operation {
  const { facet, anchor, file } = ref;
  const what = facet === "request" ? facet : facet === "group" ? "folder" : "script";
  const node = locate(collection, anchor);
  if (node) {
    const written = writeFacet(collection, node, facet, text, shelf);
    const isStale = written !== node.value && facetRevision(collection, node, facet) !== ref.revision;
    if (isStale && !force) throw changedOnDisk(what, file);
    return replace(node, written);
  }
  if (!force) {
    throw new PerseusError(
      "conflict",
      `This ${what} is gone from ${basename(file)}, or cannot be told from a namesake. :w! adds it anew.`,
    );
  }
  const parent = nearestFolder(collection, anchor);
  const value = {
    name: anchor.names.at(-1),
    ...(anchor.isRequest ? { request: { method: "GET" } } : { item: [] }),
  };
  return add(parent, writeFacet(collection, { value, parent }, facet, text, shelf));
}

/** Applies a buffer's text to the file as it is now. */
export async function saveDocument(
  ref: Ref,
  text: string,
  shelf: Shelf,
  force: boolean,
): Promise<{ document: Document; committed?: Committed }> {
  if (ref.facet === "environment") {
    const { variables } = parseStrictly(text, "environment");
    const written = await editJsonFile(ref.file, (file) => {
      const value = writeEnvironment(file, variables);
      const isStale = value !== file.value && environmentDocument(file).ref.revision !== ref.revision;
      if (isStale && !force) throw changedOnDisk("environment", ref.file);
      return value;
    });
    return { document: environmentDocument(written) };
  }
  const committed = await commit(ref.file, (collection) => planSave(collection, ref, text, shelf, force));
  if (!committed.subject) throw new Error("the saved item was not found again");
  return { document: nodeDocument(committed.after, committed.subject, ref.facet), committed };
}
