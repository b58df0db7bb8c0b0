// Where a buffer's text lives, and so what surrounds it when it is checked or sent.

import { existsSync } from "node:fs";
import { syntaxError } from "../base/errors";
import { readAsBuffer } from "../base/files/text-file";
import type { Format } from "../formats/contract/format";
import { foldersOf, formatOf, formatOfBuffer, readAround } from "../formats/formats";
import type { Body } from "../request/bodies/kinds";
import type { Shelf } from "../request/model/request";
import { parseStrictly } from "../request/text/parse";
import type { TextKind } from "../request/text/sections";
import { locate, nearestFolder } from "../request/tree/anchor";
import {
  type Inheritance,
  inheritanceOf,
  NO_INHERITANCE,
  wholeInheritance,
} from "../request/tree/inheritance";
import type { Job } from "../request/tree/job";
import { jobOf } from "../request/tree/job";
import type { Collection, TreeNode } from "../request/tree/node";
import { currentDocument, nodeDocument, nodeOfUri, type Ref, spotOf } from "./documents";
import { storedBodies, withHiddenParts } from "./facets";
import { nodeAtLine } from "./sources/jobs";
import type { ProjectState } from "./state/project-state";
import type { Workspace } from "./workspace";

/** A stored document has a `ref`, a request file a `path`, and a scratch request neither. */
export interface Origin {
  cwd: string;
  ref?: Ref;
  path?: string;
  /** The buffer's, which may tell its format whatever its name. */
  filetype?: string;
  /** The file on disk does not tell what was typed: the buffer has no edits, or the file has changed. */
  untyped?: boolean;
  /** The name of a buffer that another plugin filled, as from an archive or git. */
  foreign?: string;
}

export interface Place {
  origin: Origin;
  project: ProjectState;
  kind: TextKind;
  /** Of the file that it belongs to. */
  format: Format;
  /** Of the buffer's text. */
  syntax: Format;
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
  const project = projectAround(workspace, origin);
  const syntax = formatOfBuffer(origin.path, origin.filetype);
  const place: Place = {
    origin,
    project,
    kind: "request",
    format: ref ? formatOf(ref.file) : syntax,
    syntax,
    file,
    inheritance: NO_INHERITANCE,
    folders: [...(file ? foldersOf(file) : [cwd]), project.root],
  };
  if (!ref) return place;
  if (ref.facet === "environment") return { ...place, kind: "environment" };
  const collection = readAround(
    ref.file,
    (each) => locate(each, ref.anchor) ?? nearestFolder(each, ref.anchor),
  );
  const node = locate(collection, ref.anchor);
  const inheritance = inheritanceOf(node ?? nearestFolder(collection, ref.anchor));
  return { ...place, kind: ref.facet === "group" ? "group" : "request", collection, node, inheritance };
}

/** The place of the item at `uri`, if there is one, else of the origin. */
export function placeAt(workspace: Workspace, origin: Origin & { uri?: string }): Place {
  if (!origin.uri) return placeOf(workspace, origin);
  const { collection, node } = nodeOfUri(origin.uri);
  const { cwd } = origin;
  if (!spotOf(collection, node)) return placeOf(workspace, { cwd, ref: nodeDocument(collection, node).ref });
  return { ...placeOf(workspace, { cwd, path: collection.path, untyped: true }), collection, node };
}

/** The bodies that were saved with the request, in any mode. */
export function savedBodies({ collection, node, project, origin }: Place): Body[] {
  if (collection && node?.kind === "request") return storedBodies(node);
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

/** The request to send for a buffer's text. `line` picks it where the text holds several. */
export function jobAt(place: Place, text: string, line: number): Job {
  const { file = "", folders, inheritance, collection, node, syntax } = place;
  if (collection && node)
    return jobOf(node, folders, {
      request: withHiddenParts(parseStrictly(text).request, savedBodies(place)),
    });
  const own = nodeAtLine(syntax.read(collection ? "" : file, text), line);
  const count = own.parent?.children.filter(({ lines }) => lines?.start === own.lines?.start).length ?? 1;
  if (count > 1) throw syntaxError(line, `this stands for ${count} requests. Use :Perseus run, or name one.`);
  // A scratch request has no name, and one that is gone from its collection still has its folder.
  return {
    ...jobOf(own, folders),
    name: own.name,
    ...(collection && { inheritance: wholeInheritance(inheritance) }),
  };
}
