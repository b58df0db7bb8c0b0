// Scans a collection's folder. Unchanged files and folders keep their object identity between scans.

import { dirname, sep } from "node:path";
import { fileError, type PerseusError } from "../../../base/errors";
import { stampOf } from "../../../base/files/cache";
import { listFolder } from "../../../base/files/file-tree";
import { isFolder as leadsToFolder } from "../../../base/files/inspect";
import { isInside, realPath } from "../../../base/files/project";
import { fingerprint } from "../../../base/text";
import { protocolIn } from "../fields/kind";
import { loadV3File, outsideLinkError, unreadableFile, type V3File } from "./file";
import { definitionFileOf, isFolderName, isRequestName } from "./layout";
import { resourceFilesOf } from "./resources";

export interface ScannedFolder {
  path: string;
  /** Changes whenever anything in the folder changes. */
  revision: string;
  /** The folder's definition.yaml. Its value is empty if there is no such file. */
  definition: V3File;
  entries: (V3File | ScannedFolder)[];
}

interface DirectoryEntry {
  path: string;
  isFolder: boolean;
  isLink: boolean;
}

type Stamped<T> = ReturnType<typeof stampOf> & { value: T };

/** Also reloads while the timestamp is too recent to reveal a further write. */
function cached<T>(known: Map<string, Stamped<T>>, path: string, load: (old?: T) => T): T {
  const now = stampOf(path);
  const old = known.get(path);
  if (old?.stamp === now.stamp && old.isSettled) return old.value;
  const value = load(old?.value);
  known.set(path, { ...now, value });
  return value;
}

function listEntries(folder: string): DirectoryEntry[] {
  return listFolder(folder).flatMap((entry) => {
    const [path, isLink] = [folder + sep + entry.name, entry.isSymbolicLink()];
    const isFolder = isLink ? leadsToFolder(path) : entry.isDirectory();
    return (isFolder ? isFolderName : isRequestName)(entry.name) ? [{ path, isFolder, isLink }] : [];
  });
}

function scannedFolder(
  path: string,
  definition: V3File,
  entries: ScannedFolder["entries"],
  old?: ScannedFolder,
): ScannedFolder {
  const isSame =
    old?.definition === definition &&
    old.entries.length === entries.length &&
    entries.every((entry, i) => entry === old.entries[i]);
  if (isSame) return old;
  const parts = entries.map((entry) => entry.path.slice(path.length) + entry.revision);
  return { path, revision: fingerprint(definition.revision + parts.join("\0")), definition, entries };
}

export class Scanner {
  readonly #files = new Map<string, Stamped<V3File>>();
  readonly #listings = new Map<string, Stamped<DirectoryEntry[]>>();
  readonly #folders = new Map<string, ScannedFolder>();
  /** Maps a WebSocket's file to the same file with its messages. */
  readonly #webSockets = new WeakMap<V3File, V3File>();
  #realRoot = "";

  constructor(private readonly root: string) {}

  /** Checks everything, or `only` these paths, their ancestors, and new entries in those. */
  scan(only?: readonly string[]): ScannedFolder {
    this.#realRoot = realPath(this.root);
    const focus = only && new Set([this.root]);
    for (const path of only ?? [])
      for (let each = path; each.length > this.root.length; each = dirname(each)) focus?.add(each);
    return this.#folder(this.root, focus, false);
  }

  #folder(path: string, focus: Set<string> | undefined, isLinked: boolean): ScannedFolder {
    const old = this.#folders.get(path);
    if (old && focus && !focus.has(path)) return old;
    let listed: DirectoryEntry[];
    try {
      listed = cached(this.#listings, path, () => listEntries(path));
    } catch (error) {
      if (path === this.root) throw fileError("read", path, error);
      return this.#unreadableFolder(path, fileError("read", path, error));
    }
    const entries = listed
      .map((each) => this.#entry(each, focus, isLinked))
      .filter((each) => each !== undefined);
    const folder = scannedFolder(path, this.#file(definitionFileOf(path), true), entries, old);
    if (old && folder !== old) this.#evictRemoved(old, folder);
    this.#folders.set(path, folder);
    return folder;
  }

  #entry({ path, isFolder, isLink }: DirectoryEntry, focus: Set<string> | undefined, isLinked: boolean) {
    if (!isFolder) {
      const known = focus && !focus.has(path) ? this.#files.get(path)?.value : undefined;
      return known
        ? (this.#webSockets.get(known) ?? known)
        : this.#withMessages(this.#file(path, false, isLink));
    }
    if (!isLink) return this.#folder(path, focus, isLinked);
    const target = realPath(path);
    if (!isInside(this.#realRoot, target)) return this.#unreadableFolder(path, outsideLinkError(path));
    // Links inside linked folders can loop or multiply, and their targets are listed anyway.
    const loops = isLinked || isInside(target, realPath(dirname(path)));
    return loops ? undefined : this.#folder(path, focus, true);
  }

  #file(path: string, isDefinition: boolean, mayBeLink = isDefinition): V3File {
    return cached(this.#files, path, (old) => {
      const target = mayBeLink ? realPath(path) : path;
      if (target !== path && !isInside(this.#realRoot, target))
        return unreadableFile(path, outsideLinkError(path), old);
      return loadV3File(path, isDefinition, old);
    });
  }

  /** A WebSocket's messages are its body, so a change to one is a change to the request. */
  #withMessages(file: V3File): V3File {
    if (protocolIn(file.value) !== "websocket") return file;
    const messages = resourceFilesOf(file, this.root, "message");
    const revision = fingerprint([file, ...messages].map((each) => each.path + each.revision).join("\0"));
    const old = this.#webSockets.get(file);
    const whole = old?.revision === revision ? old : { ...file, revision, messages };
    this.#webSockets.set(file, whole);
    return whole;
  }

  #unreadableFolder(path: string, error: PerseusError): ScannedFolder {
    const old = this.#folders.get(path);
    const folder = scannedFolder(
      path,
      unreadableFile(definitionFileOf(path), error, old?.definition),
      [],
      old,
    );
    this.#folders.set(path, folder);
    return folder;
  }

  #evictRemoved(old: ScannedFolder, now?: ScannedFolder): void {
    const kept = new Set(now?.entries.map(({ path }) => path));
    for (const entry of old.entries) {
      if (kept.has(entry.path)) continue;
      for (const known of [this.#files, this.#listings, this.#folders]) known.delete(entry.path);
      if (!("entries" in entry)) continue;
      this.#files.delete(entry.definition.path);
      this.#evictRemoved(entry);
    }
  }
}
