// Opens and saves the buffers that show a collection item or an environment. Each buffer holds a
// `DocumentRef` to its source, and the host keeps no state about it.

import { basename } from "node:path";
import * as z from "zod/mini";
import { PerseusError } from "../base/errors";
import { OPEN_GATE } from "../base/files/gate";
import { fingerprint, oneLine } from "../base/text";
import type { Change, EditResult } from "../formats/contract/change";
import type { Format } from "../formats/contract/format";
import { environmentAt, environmentsOf, formatOf, readForNode } from "../formats/formats";
import type { InactiveBodies } from "../request/model/request";
import { parseStrictly } from "../request/text/parse";
import { renderVariables } from "../request/text/render";
import { anchorOf, anchorSchema, locate, nearestFolder } from "../request/tree/anchor";
import { titleOf } from "../request/tree/inheritance";
import type { Collection, TreeNode } from "../request/tree/node";
import { encodedRouteOf, encodedUri, environmentUri, nodeAt, nodeUris, parseUri } from "../request/tree/uri";
import {
  changeFromText,
  DOCUMENT_KINDS,
  type DocumentKind,
  documentRevision,
  documentText,
  isAlreadyApplied,
  isScriptKind,
  newItemFromText,
} from "./document-kinds";
import type { Workspace } from "./workspace";

const nodeRefSchema = z.object({
  documentKind: z.enum(DOCUMENT_KINDS),
  file: z.string(),
  revision: z.string(),
  anchor: anchorSchema,
  /** The node's own file, if the collection is a folder of files. */
  part: z.optional(z.string()),
});
const environmentRefSchema = z.object({
  documentKind: z.literal("environment"),
  file: z.string(),
  revision: z.string(),
});
export const refSchema = z.union([nodeRefSchema, environmentRefSchema]);
export type DocumentRef = z.infer<typeof refSchema>;
type NodeRef = z.infer<typeof nodeRefSchema>;

export interface Document {
  ref: DocumentRef;
  uri: string;
  /** The URI in the form that earlier releases used. */
  encodedUri: string;
  title: string;
  text: string;
  /** `:w` saves it into a collection that the user picks, instead of its own file. */
  scratch?: boolean;
}

const scriptOf = (kind?: DocumentKind) => (isScriptKind(kind) ? kind : undefined);

export function uriOf(collection: Collection, node: TreeNode, documentKind?: DocumentKind): string {
  return nodeUris(collection.path)(node, scriptOf(documentKind));
}

export function nodeDocument(
  workspace: Workspace,
  collection: Collection,
  node: TreeNode,
  documentKind?: DocumentKind,
): Document {
  const shown = documentKind ?? (node.kind === "request" ? "request" : "group");
  const readError = node.readError();
  if (readError) throw new PerseusError("format", readError.message);
  const text = documentText(workspace.overlay, node, shown);
  const revision = documentRevision(workspace.overlay, node, shown, text);
  return {
    ref: {
      documentKind: shown,
      file: collection.path,
      revision,
      anchor: anchorOf(collection, node),
      part: node.ownFile(),
    },
    uri: uriOf(collection, node, shown),
    encodedUri: encodedUri({
      file: collection.path,
      route: encodedRouteOf(node),
      documentKind: scriptOf(shown),
    }),
    title: titleOf(node),
    text,
    scratch: (shown === "request" && formatOf(collection.path).opensAs === "scratch") || undefined,
  };
}

/** The user has picked this file, so it is read wherever it is. */
export function environmentDocument(
  file: string,
  { name, rows } = environmentAt({ path: file }, OPEN_GATE),
): Document {
  const text = renderVariables(rows);
  const ref: DocumentRef = { documentKind: "environment", file, revision: fingerprint(text) };
  return {
    ref,
    uri: environmentUri(file, name),
    encodedUri: encodedUri({ file, route: "", documentKind: "env" }),
    title: oneLine(name),
    text,
  };
}

/** The collection and node that a URI names; without a route, its root. */
export function nodeOfUri(
  workspace: Workspace,
  uri: string,
): { collection: Collection; node: TreeNode; documentKind?: "pre" | "test" } {
  const { file, route = "", documentKind } = parseUri(uri);
  const collection = readForNode(file, workspace.gateFor(file), ({ root }) => nodeAt(root, route));
  const node = nodeAt(collection.root, route);
  if (node && (documentKind === undefined || isScriptKind(documentKind)))
    return { collection, node, documentKind };
  throw new PerseusError(
    "conflict",
    `${basename(file)} has no "${route.replace(/^\//, "")}" any more. Look for it with :Perseus find.`,
  );
}

/** The node's file and zero-based line, for formats that Neovim edits as plain files. */
export function fileLineOf(
  { path }: Collection,
  node: TreeNode,
  format = formatOf(path),
): { file: string; line: number } | undefined {
  return format.opensAs === "file" ? { file: path, line: node.lines?.start ?? 0 } : undefined;
}

/** Like `fileLineOf`, but an unreadable node opens at its error. */
export function fileLineToOpen(
  collection: Collection,
  node: TreeNode,
  format?: Format,
): ReturnType<typeof fileLineOf> {
  const readError = node.readError();
  return readError ? { file: readError.file, line: readError.line } : fileLineOf(collection, node, format);
}

/** A node whose file cannot be parsed has no usable anchor, so it is found by its path. */
export function nodeOfRef(collection: Collection, { anchor, part }: NodeRef): TreeNode | undefined {
  if (part === undefined || anchor.revision === collection.revision) return locate(collection, anchor);
  const own = collection.nodes.find((node) => node.ownFile() === part);
  return own?.readError() ? own : (locate(collection, anchor) ?? own);
}

export function openDocument(workspace: Workspace, uri: string): Document {
  const address = parseUri(uri);
  if (address.documentKind === "env") return environmentDocument(address.file);
  const { collection, node, documentKind } = nodeOfUri(workspace, uri);
  return nodeDocument(workspace, collection, node, documentKind);
}

/** The document as it is on disk now, or nothing if it is gone. */
export function currentDocument(workspace: Workspace, ref: DocumentRef): Document | undefined {
  if (ref.documentKind === "environment") return environmentDocument(ref.file);
  const collection = readForNode(ref.file, workspace.gateFor(ref.file), (each) => nodeOfRef(each, ref));
  const node = nodeOfRef(collection, ref);
  return node && nodeDocument(workspace, collection, node, ref.documentKind);
}

/** The document after one of our own edits, which records exactly where each node moved. */
export function followDocument(
  workspace: Workspace,
  { before, after, nodeAfterEdit }: EditResult,
  ref: NodeRef,
): Document | undefined {
  const old = nodeOfRef(before, ref);
  const node = old && nodeAfterEdit(old);
  return node && nodeDocument(workspace, after, node, ref.documentKind);
}

function changedOnDisk(what: string, file: string): PerseusError {
  return new PerseusError(
    "conflict",
    `This ${what} changed in ${basename(file)} since you opened it. :w! overwrites that; :e! loads it.`,
  );
}

function planSave(
  workspace: Workspace,
  collection: Collection,
  ref: NodeRef,
  text: string,
  inactiveBodies: InactiveBodies,
  force: boolean,
): Change {
  const { documentKind, anchor, file } = ref;
  const what = documentKind === "request" ? documentKind : documentKind === "group" ? "folder" : "script";
  const node = nodeOfRef(collection, ref);
  if (node) {
    const change = changeFromText(workspace.overlay, node, documentKind, text, inactiveBodies);
    if (
      !force &&
      documentRevision(workspace.overlay, node, documentKind) !== ref.revision &&
      !isAlreadyApplied(workspace.overlay, change, documentKind)
    )
      throw changedOnDisk(what, node.ownFile() ?? file);
    return change;
  }
  if (!force) {
    throw new PerseusError(
      "conflict",
      `This ${what} is gone from ${basename(file)}, or another has the same name. :w! adds it again.`,
    );
  }
  const item = newItemFromText(
    anchor.names.at(-1) ?? "",
    anchor.isRequest,
    documentKind,
    text,
    inactiveBodies,
  );
  return { type: "add", node: nearestFolder(collection, anchor), item };
}

/** Applies a buffer's text to the file as it is now. */
export async function saveDocument(
  workspace: Workspace,
  ref: DocumentRef,
  text: string,
  inactiveBodies: InactiveBodies,
  force: boolean,
): Promise<{ document: Document; committed?: EditResult }> {
  if (ref.documentKind === "environment") {
    const { variables } = parseStrictly(text, "environment");
    const written = await environmentsOf({ path: ref.file }).edit?.(ref.file, (current) => {
      const now = environmentDocument(ref.file, current);
      const isStale = now.ref.revision !== ref.revision && now.text !== renderVariables(variables);
      if (isStale && !force) throw changedOnDisk("environment", ref.file);
      return variables;
    });
    return { document: environmentDocument(ref.file, written) };
  }
  const committed = await workspace.overlay.commit(ref.file, (collection) => [
    planSave(workspace, collection, ref, text, inactiveBodies, force),
  ]);
  if (!committed.changedNode) throw new Error("the saved item was not found again");
  return {
    document: nodeDocument(workspace, committed.after, committed.changedNode, ref.documentKind),
    committed,
  };
}
