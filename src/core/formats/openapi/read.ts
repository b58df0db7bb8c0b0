// Reads a description and the files that it refers to, and caches the collection until one of them changes.

import { basename } from "node:path";
import { messageOf, PerseusError } from "../../base/errors";
import { FileCache } from "../../base/files/cache";
import { type Gate, NEEDS_PERMISSION, readAccess } from "../../base/files/gate";
import { readText } from "../../base/files/text-file";
import { canonicalPath } from "../../base/files/windows-path";
import { memoizedByText } from "../../base/lru";
import { parseStructured, readStructured, type StructuredFile } from "../../base/structured/file";
import { isUrl, type Opener, rootOf } from "../../base/structured/located";
import { fingerprint } from "../../base/text";
import { type Collection, collectionFrom } from "../../request/tree/node";
import { apiOf } from "./model/api";
import { buildTree } from "./tree";

const parsedCopies = memoizedByText(
  2000,
  (url) => new FileCache((path) => parseStructured(readText(path), url)),
);

function openReference(source: string, owner: string, gate: Gate): StructuredFile {
  const refuse = (reason: string): never => {
    throw new PerseusError("file", `${owner} refers to ${source}, ${reason}.`);
  };
  if (isUrl(source)) {
    const copy = gate.policy.fetchedCopy?.(source);
    return copy
      ? parsedCopies(source).get(copy)
      : refuse(
          "which is not fetched without your permission. Use :Perseus schema in one of its requests, or copy that file into the project",
        );
  }
  if (!gate.allows(readAccess("schema", source)))
    refuse(
      `which is outside the project and ${NEEDS_PERMISSION}. Allow it with :Perseus schema in one of its requests, or move that file into the project`,
    );
  gate.checkRead("schema", source);
  return readStructured(source);
}

interface CachedDescription {
  collection: Collection;
  /** The latest caller's gate, which nodes use when they later follow a `$ref`. */
  gate: Gate;
  /** Whether every referenced file is unchanged, or still unreadable. */
  isCurrent(): boolean;
}

const descriptions = new WeakMap<StructuredFile, CachedDescription>();

function loadDescription(path: string, file: StructuredFile, gate: Gate): CachedDescription {
  const state = { gate };
  const open: Opener = (source) => openReference(source, file.source, state.gate);
  const revisionOrError = (source: string): string => {
    try {
      return open(source).revision;
    } catch (error) {
      return messageOf(error);
    }
  };
  const seen = new Map<string, string>();
  // A new object, so that caches keyed by the old one are not used after a referenced file changes.
  const own = { ...file };
  const watched: Opener = (source) => {
    if (source === file.source) return own;
    if (!seen.has(source)) seen.set(source, revisionOrError(source));
    return open(source);
  };
  const root = buildTree(apiOf(rootOf(own, watched)));
  return Object.assign(state, {
    collection: collectionFrom(path, fingerprint([file.revision, ...seen.values()].join()), root),
    isCurrent: () => [...seen].every(([source, was]) => revisionOrError(source) === was),
  });
}

function collectionOf(path: string, file: StructuredFile, gate: Gate): Collection {
  const cached = descriptions.get(file);
  const earlier = cached?.collection.path === path ? cached : undefined;
  if (earlier) earlier.gate = gate;
  const current = earlier?.isCurrent() ? earlier : loadDescription(path, file, gate);
  descriptions.set(file, current);
  return current.collection;
}

export function readDescription(path: string, gate: Gate): Collection {
  const file = readStructured(canonicalPath(path));
  gate.warnOfGuessedEncoding(path);
  return collectionOf(file.source, file, gate);
}

export function readServerDescription(path: string, gate: Gate): Collection {
  const name = basename(path);
  const url = gate.policy.descriptionUrlOf?.(name);
  const copy = url && gate.policy.fetchedCopy?.(url);
  if (!copy)
    throw new PerseusError(
      "file",
      `This project has no description of ${name}. :Perseus open ${name} fetches it.`,
    );
  return collectionOf(canonicalPath(path), parsedCopies(url).get(copy), gate);
}
