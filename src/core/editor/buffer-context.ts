// Finds a buffer's project, collection, node and inherited settings, which checks and sends need.

import { syntaxError } from "../base/errors";
import type { Gate } from "../base/files/gate";
import { storedValueOf } from "../base/files/identity";
import { exists, isFile } from "../base/files/inspect";
import { readAsBufferText } from "../base/files/text-file";
import { memoized } from "../base/memo";
import type { Format, NodeInCollection } from "../formats/contract/format";
import { baseFoldersOf, formatOf, formatOfBuffer, readForNode } from "../formats/formats";
import { nodeAtLine } from "../project/nodes";
import { requestBlocksIn } from "../project/request-blocks";
import type { Body } from "../request/bodies/kinds";
import { parseStrictly } from "../request/text/parse";
import { renderBody, renderRequest } from "../request/text/render";
import type { BufferTextKind } from "../request/text/sections";
import { nearestFolder } from "../request/tree/anchor";
import { type Inheritance, NO_INHERITANCE, requireReadableInheritance } from "../request/tree/inheritance";
import { jobOf, type StoredJob } from "../request/tree/job";
import type { Collection, TreeNode } from "../request/tree/node";
import type { ProjectState } from "../state/project-state";
import { editorGate, type Requester } from "../trust/policy";
import type { UnsavedEdit } from "../trust/typed";
import { storedBodies, withHiddenParts } from "./document-kinds";
import {
  currentDocument,
  type DocumentRef,
  fileLineToOpen,
  nodeDocument,
  nodeOfRef,
  nodeOfUri,
} from "./documents";
import type { LuaVariables } from "./lua";
import type { Workspace } from "./workspace";

/** What Lua sends about a buffer. A collection item has a `ref`, a file a `path`, a scratch one neither. */
export interface BufferInfo {
  cwd: string;
  ref?: DocumentRef;
  path?: string;
  /** Can select the format, whatever the file's name is. */
  filetype?: string;
  /** Nothing counts as typed by the user: the buffer has no edits, or its file has changed on disk. */
  untyped?: boolean;
  /** The buffer's name, if another plugin filled it, for example from an archive or git. */
  foreign?: string;
  /** Identifies a buffer that has neither a `ref` nor a `path`. */
  scratchId?: string;
  /** The buffer's text, if `path` is a request file inside a collection folder. */
  part?: string;
  /** The buffer's text, if the call comes with it. */
  text?: string;
  /** Set if `text` is only a selection or a Markdown block of the buffer. */
  excerpt?: object;
  /** The variables that Lua's `send()` was given. */
  variables?: LuaVariables;
  /** The user sends by a key or command, not through `send()`. */
  asksForCredentials?: boolean;
  /** The editor's buffers that have unsaved edits, if the call may write a variable to a file. */
  unsaved?: { path?: string; ref?: DocumentRef }[];
}

export interface BufferContext extends Requester {
  info: BufferInfo;
  workspace: Workspace;
  /** This gate never prompts the user. */
  gate: Gate;
  kind: BufferTextKind;
  /** The format of the file that the buffer belongs to. */
  format: Format;
  /** The format of the buffer's text. */
  textFormat: Format;
  /** The collection, environment or request file. */
  file?: string;
  collection?: Collection;
  /** Absent if the node was removed from the collection. */
  node?: TreeNode;
  inheritance: Inheritance;
  folders: string[];
}

/** Does not read the collection, which may be broken. */
export function projectOfBuffer(workspace: Workspace, { ref, path, cwd }: BufferInfo): ProjectState {
  return workspace.projectOf(ref?.file ?? path, cwd);
}

/** Finds the node of a request file in a collection folder, parsed from `text` or else from disk. */
export function locateRequestFile({ path, part }: BufferInfo, text?: string): NodeInCollection | undefined {
  return path && part !== undefined ? formatOf(path).locate?.(path, text) : undefined;
}

function contextWithoutGate(workspace: Workspace, info: BufferInfo): Omit<BufferContext, "gate"> {
  const { ref, cwd } = info;
  const file = ref?.file ?? info.path;
  const project = projectOfBuffer(workspace, info);
  const textFormat = formatOfBuffer(info.path, info.filetype);
  const buffer: Omit<BufferContext, "gate"> = {
    info,
    workspace,
    warn: workspace.warn,
    owner: file ?? info.foreign ?? "",
    project,
    kind: "request",
    format: ref ? formatOf(ref.file) : textFormat,
    textFormat,
    file,
    inheritance: NO_INHERITANCE,
    folders: [...(file ? baseFoldersOf(file) : [cwd]), project.root],
  };
  const located = ref ? undefined : locateRequestFile(info, info.part);
  if (located) {
    const { collection, node } = located;
    return {
      ...buffer,
      format: formatOf(collection.path),
      file: collection.path,
      owner: collection.path,
      collection,
      node,
      inheritance: workspace.overlay.inheritance(node),
    };
  }
  if (!ref) return buffer;
  if (ref.documentKind === "environment") return { ...buffer, kind: "environment" };
  const collection = readForNode(
    ref.file,
    workspace.gateFor(ref.file),
    (each) => nodeOfRef(each, ref) ?? nearestFolder(each, ref.anchor),
  );
  const node = nodeOfRef(collection, ref);
  const inheritance = workspace.overlay.inheritance(node ?? nearestFolder(collection, ref.anchor));
  return {
    ...buffer,
    kind: ref.documentKind === "group" ? "group" : "request",
    collection,
    node,
    inheritance,
  };
}

export function bufferContextOf(workspace: Workspace, info: BufferInfo): BufferContext {
  const found = contextWithoutGate(workspace, info);
  const editOnce = memoized(unsavedEditOf);
  const edit = (): UnsavedEdit | undefined => editOnce(buffer);
  const buffer: BufferContext = { ...found, edit, gate: editorGate({ ...found, edit }) };
  return buffer;
}

/** The context of the item at `uri`, or of the buffer if there is no `uri`. */
export function contextOfTarget(workspace: Workspace, info: BufferInfo & { uri?: string }): BufferContext {
  if (!info.uri) return bufferContextOf(workspace, info);
  const { collection, node } = nodeOfUri(workspace, info.uri);
  const { cwd } = info;
  if (!fileLineToOpen(collection, node))
    return bufferContextOf(workspace, { cwd, ref: nodeDocument(workspace, collection, node).ref });
  return { ...bufferContextOf(workspace, { cwd, path: collection.path, untyped: true }), collection, node };
}

/** The bodies that were saved with the request, of every type. */
export function savedBodies({ workspace, collection, node, project, info }: BufferContext): Body[] {
  if (collection && node?.kind === "request") return storedBodies(workspace.overlay, node);
  return (info.path && storedValueOf(project.inactiveBodies.read().shelves, info.path)) || [];
}

/** The saved text that the buffer was loaded from, or undefined if that is no longer known. */
export function savedText({
  workspace,
  info: { ref, path, untyped, foreign },
}: BufferContext): string | undefined {
  if (untyped || foreign !== undefined) return undefined;
  if (!ref) return path && exists(path) ? readAsBufferText(path) : "";
  const current = currentDocument(workspace, ref);
  return current?.ref.revision === ref.revision ? current.text : undefined;
}

/** The file and the buffer may encode the same text differently, so both forms count as saved. */
function unsavedEditOf(buffer: BufferContext): UnsavedEdit | undefined {
  const { info, textFormat, node, file } = buffer;
  const saved = info.text === undefined ? undefined : savedText(buffer);
  if (info.text === undefined || saved === undefined || saved === info.text) return undefined;
  const normalized = (text: string): string => textFormat.normalize?.(text) ?? text;
  const savedNode = saved.trim() ? locateRequestFile(info, saved)?.node : undefined;
  if (savedNode?.readError()) return undefined;
  const stored = info.ref && (node?.ownFile() ?? file);
  return {
    text: normalized(info.text),
    saved: [
      saved,
      normalized(saved),
      savedNode ? renderRequest(savedNode.read().request) : "",
      stored && isFile(stored) ? readAsBufferText(stored) : "",
      // The inactive bodies also came from the collection, although the buffer did not show them.
      ...(info.ref ? savedBodies(buffer).map(renderBody) : []),
    ],
  };
}

/** Returns undefined if the buffer's format holds a single request. */
export function requestBlocksOf({ textFormat, file = "", gate }: BufferContext, text: string) {
  return requestBlocksIn(textFormat, file, gate, text);
}

/** The request to send for a buffer's text. `line` picks it where the text holds several. */
export function jobAt(buffer: BufferContext, text: string, line: number, gate = buffer.gate): StoredJob {
  const { workspace, file = "", folders, inheritance, collection, node, textFormat } = buffer;
  if (collection && node) {
    const saved = node.kind === "request" && node.ownFile() ? workspace.overlay.request(node) : undefined;
    const request =
      saved && buffer.info.part !== undefined
        ? saved.request
        : withHiddenParts(parseStrictly(text).request, savedBodies(buffer));
    const job = jobOf(node, folders, { ...saved, request });
    return { ...job, inheritance: workspace.overlay.inheritance(node, job.inheritance) };
  }
  const own = nodeAtLine(textFormat.read(collection ? "" : file, gate, text), line);
  const count = own.parent?.children.filter(({ lines }) => lines?.start === own.lines?.start).length ?? 1;
  if (count > 1) throw syntaxError(line, `this expands to ${count} requests. Use :Perseus run, or name one.`);
  // A scratch request has no name. A request removed from its collection still inherits from its folder.
  return {
    ...jobOf(own, folders),
    name: own.name,
    ...(collection && { inheritance: requireReadableInheritance(inheritance) }),
  };
}
