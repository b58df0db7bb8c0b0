// Methods that open, save and refresh the buffers of collection items and environments.

import * as z from "zod/mini";
import { PerseusError } from "../../core/base/errors";
import { readAsBufferText } from "../../core/base/files/text-file";
import { contextOfTarget, savedBodies } from "../../core/editor/buffer-context";
import { isScriptKind, PHASES } from "../../core/editor/document-kinds";
import {
  currentDocument,
  type Document,
  type DocumentRef,
  fileLineToOpen,
  followDocument,
  nodeDocument,
  nodeOfUri,
  openDocument,
  saveDocument,
  uriOf,
} from "../../core/editor/documents";
import { trustOwnEdit } from "../../core/editor/script-approval";
import { grantsForUserEdits } from "../../core/editor/typed-grants";
import type { Workspace } from "../../core/editor/workspace";
import type { EditResult } from "../../core/formats/contract/change";
import { hasContent, mergeBodies } from "../../core/request/bodies/kinds";
import { parse } from "../../core/request/text/parse";
import { writtenNotes } from "../../core/request/text/row-notes";
import { explorerUri, parseUri } from "../../core/request/tree/uri";
import { grantFor } from "../../core/state/trust";
import * as params from "../protocol/params";
import { method } from "../protocol/server";
import { bufferMethod } from "./context";
import { textToStore } from "./notes";

type OpenBuffers = readonly { buf: number; ref: DocumentRef }[];

function describeDocument({ ref, uri, encodedUri, title, scratch }: Document) {
  const part = ref.documentKind === "environment" ? undefined : ref.part;
  return {
    ref: JSON.stringify(ref),
    documentKind: ref.documentKind,
    file: ref.file,
    part,
    uri,
    encodedUri,
    title,
    scratch,
  };
}

function notesIn({ documentKind }: DocumentRef, text: string) {
  return isScriptKind(documentKind) ? [] : writtenNotes(parse(text, documentKind));
}

function contentOf({ ref, text }: Document) {
  return { text, notes: notesIn(ref, text) };
}

/** The new state of each open buffer, after our own commit or a change on disk. */
export function updatesFor(workspace: Workspace, buffers: OpenBuffers, committed?: EditResult) {
  return buffers.map(({ buf, ref }) => {
    const isOurs = committed?.after.path === ref.file && ref.documentKind !== "environment";
    let now: Document | undefined;
    try {
      now = isOurs ? followDocument(workspace, committed, ref) : currentDocument(workspace, ref);
    } catch (error) {
      // One broken file must not prevent updates to the other buffers.
      if (error instanceof PerseusError && "part" in ref && ref.part) return { buf, unreadable: true };
      throw error;
    }
    if (!now) return { buf };
    if (now.ref.revision === ref.revision) return { buf, document: describeDocument(now) };
    // A modified buffer follows the move but keeps its revision, so that :w sees the conflict.
    const staleRef = JSON.stringify({ ...now.ref, revision: ref.revision });
    return { buf, document: describeDocument(now), changed: { ...contentOf(now), stale_ref: staleRef } };
  });
}

export const documentMethods = {
  "document.open": method({ uri: z.string(), ref: z.optional(params.ref) }, ({ uri, ref }, { workspace }) => {
    let document: Document | undefined;
    if (ref) document = currentDocument(workspace, ref);
    else if (parseUri(uri).documentKind === "env") document = openDocument(workspace, uri);
    else {
      const { collection, node, documentKind } = nodeOfUri(workspace, uri);
      const fileLine = fileLineToOpen(collection, node);
      if (fileLine) return { fileLine };
      document = nodeDocument(workspace, collection, node, documentKind);
    }
    if (!document)
      throw new PerseusError(
        "conflict",
        "This item is gone from its collection. Look for it with :Perseus find.",
      );
    return { ...describeDocument(document), ...contentOf(document) };
  }),

  /** Converts a URI from an earlier release to its current form. */
  "document.name": method({ uri: z.string() }, ({ uri }, { workspace }) => {
    const { file, route } = parseUri(uri);
    return { uri: route === undefined ? explorerUri(file) : openDocument(workspace, uri).uri };
  }),

  "document.save": bufferMethod(
    { ...params.bufferWithNotes, ...params.open, ref: params.ref, force: z.boolean() },
    async (buffer, given, { workspace }) => {
      const { ref, inactiveBodies, force } = given;
      const text = textToStore(given, buffer.kind);
      const phase = isScriptKind(ref.documentKind) ? PHASES[ref.documentKind] : undefined;
      const grants = phase ? [] : grantsForUserEdits(buffer, text);
      const oldOverlay = buffer.node && workspace.overlay.partsOf(buffer.node);
      const { document, committed } = await saveDocument(workspace, ref, text, inactiveBodies, force);
      try {
        buffer.project.trust.grant(ref.file, grants);
        if (phase)
          trustOwnEdit(
            buffer,
            buffer.node?.scripts(phase) ?? [],
            committed?.changedNode?.scripts(phase) ?? [],
          );
      } catch {
        // The edit is saved. At worst the user is asked about it once.
      }
      return {
        document: describeDocument(document),
        notes: given.notes && notesIn(ref, given.text),
        updates: updatesFor(workspace, given.open, committed),
        notices: workspace.overlay.notices(committed?.changedNode, oldOverlay),
      };
    },
  ),

  "document.refresh": method(params.open, ({ open }, { workspace }) => ({
    updates: updatesFor(workspace, open),
  })),

  "document.script": method(
    { ...params.target, documentKind: z.enum(["pre", "test"]) },
    (given, { workspace }) => {
      const { collection, node, format } = contextOfTarget(workspace, given);
      if (!collection || !node || !format.edit)
        throw new PerseusError(
          "usage",
          "Scripts belong to a collection. Open one of its requests or folders, or use :Perseus save.",
        );
      return { uri: uriOf(collection, node, given.documentKind) };
    },
  ),

  /** A request file is about to be written by Neovim. */
  "file.saving": bufferMethod({ ...params.buffer, path: params.path }, async (buffer, given) => {
    buffer.project.trust.grant(buffer.file ?? given.path, grantsForUserEdits(buffer, given.text));
    if (given.inactiveBodies.length === 0) return;
    const bodies = mergeBodies(savedBodies(buffer), given.inactiveBodies).filter(hasContent);
    buffer.project.inactiveBodies.update(({ shelves }) => ({
      shelves: { ...shelves, [given.path]: bodies },
    }));
  }),

  /** The user saved a JavaScript file. It stays trusted if its text `before` was. */
  "script.saved": method(
    { path: params.path, cwd: params.cwd, before: z.string() },
    ({ path, cwd, before }, { workspace }) => {
      const { trust } = workspace.projectOf(path, cwd);
      trust.extend(grantFor.script(before), grantFor.script(readAsBufferText(path)));
    },
  ),
};
