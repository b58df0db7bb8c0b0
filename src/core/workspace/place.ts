// Where a buffer's text lives, and so what surrounds it when it is checked or sent.

import { existsSync } from "node:fs";
import { basename, dirname } from "node:path";
import { readAsBuffer } from "../base/files/text-file";
import { isHttpFile, readHttpJobAt } from "../formats/http/read";
import { type Collection, readCollection, type TreeNode } from "../formats/postman/tree";
import { withMultipartLineEnds } from "../request/model/line-ends";
import type { Body, Shelf } from "../request/model/request";
import { parseStrictly } from "../request/text/parse";
import type { TextKind } from "../request/text/sections";
import { locate, nearestFolder } from "../request/tree/anchor";
import { type Inheritance, inheritanceOf, NO_INHERITANCE } from "../request/tree/inheritance";
import { jobOf } from "../request/tree/job";
import type { Job } from "../send/resolve/resolve";
import { currentDocument, openDocument, type Ref } from "./documents";
import { storedBodies, withHiddenParts } from "./facets";
import type { ProjectState } from "./state/project-state";
import type { Workspace } from "./workspace";

/** A stored document has a `ref`, a request file a `path`, and a scratch request neither. */
export interface Origin {
  cwd: string;
  ref?: Ref;
  path?: string;
  /** The buffer is in the .http format, whatever its name. */
  http?: boolean;
  /** The file on disk does not tell what was typed: the buffer has no edits, or the file has changed. */
  untyped?: boolean;
  /** The name of a buffer that another plugin filled, as from an archive or git. */
  foreign?: string;
}

export interface Place {
  origin: Origin;
  project: ProjectState;
  kind: TextKind;
  /** The collection, environment or request file. */
  file?: string;
  collection?: Collection;
  /** Absent if it is gone from the collection. */
  node?: TreeNode;
  inheritance: Inheritance;
  folders: string[];
}

/** The origin's project, without reading its collection, which may be broken. */
export function projectAround(workspace: Workspace, { ref, path, cwd }: Origin): ProjectState {
  return workspace.projectOf(ref?.file ?? path, cwd);
}

export function placeOf(workspace: Workspace, origin: Origin): Place {
  const { ref, cwd } = origin;
  const file = ref?.file ?? origin.path;
  const folder = file ? dirname(file) : cwd;
  const project = projectAround(workspace, origin);
  const place: Place = {
    origin,
    project,
    kind: "request",
    file,
    inheritance: NO_INHERITANCE,
    folders: [folder, project.root],
  };
  if (!ref) return place;
  if (ref.facet === "environment") return { ...place, kind: "environment" };
  const collection = readCollection(ref.file);
  const node = locate(collection, ref.anchor);
  const inheritance = inheritanceOf(node ?? nearestFolder(collection, ref.anchor));
  return { ...place, kind: ref.facet === "group" ? "group" : "request", collection, node, inheritance };
}

/** The place of the item at `uri`, if there is one, else of the origin. */
export function placeAt(workspace: Workspace, origin: Origin & { uri?: string }): Place {
  return placeOf(workspace, origin.uri ? { cwd: origin.cwd, ref: openDocument(origin.uri).ref } : origin);
}

export function isHttp({ origin }: Place): boolean {
  return origin.http === true || isHttpFile(origin.path ?? "");
}

/** The bodies that were saved with the request, in any mode. */
export function savedBodies({ collection, node, project, origin }: Place): Body[] {
  if (collection && node?.kind === "request") return storedBodies(collection, node);
  return (origin.path && project.shelves.read().shelves[origin.path]) || [];
}

export function withShelf(saved: readonly Body[], shelf: Shelf): Shelf {
  return [...new Map([...saved, ...shelf].map((body) => [body.kind, body])).values()];
}

/** The text on disk that the buffer was made from; undefined when that can no longer be told. */
export function savedText({ origin: { ref, path, untyped, foreign } }: Place): string | undefined {
  if (untyped || foreign !== undefined) return undefined;
  if (!ref) return path && existsSync(path) ? readAsBuffer(path) : "";
  const current = currentDocument(ref);
  return current?.ref.revision === ref.revision ? current.text : undefined;
}

/** The request to send for a buffer's text. `line` picks it in a .http file. */
export function jobAt(place: Place, text: string, line: number): Job {
  const { file, folders, inheritance, collection, node } = place;
  if (isHttp(place)) return readHttpJobAt(text, file ?? "", folders, line);
  const { request } = parseStrictly(text);
  if (!collection || !node)
    return {
      name: file && !collection ? basename(file) : "",
      trail: [],
      request: withMultipartLineEnds(request),
      inheritance,
      folders,
    };
  return jobOf(collection, node, withHiddenParts(request, savedBodies(place)), folders);
}
