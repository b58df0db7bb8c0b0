// Finds a project's API descriptions by their conventional file names, and by their content.

import { dirname, join, relative, sep } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { FileCache } from "../base/files/cache";
import { exists, readableEntries } from "../base/files/inspect";
import { belongsToProject, isInside, realPath, walk } from "../base/files/project";
import { memoizedByText } from "../base/lru";
import { git } from "../base/programs/git";
import { filterYielding } from "../base/threads/yielding";
import {
  hasOpenApiContent,
  hasOpenApiFileName,
  isFixture,
  withoutLikelyFixtures,
} from "../formats/openapi/discover";

const SDL_IN_SPECS = /[/\\]postman[/\\]specs[/\\].*\.(?:graphqls?|gql)$/i;
const PATHSPECS = ["**/*.json", "**/*.yaml", "**/*.yml", "**/postman/specs/**"].map(
  (each) => `:(glob,icase)${each}`,
);

/** The shortest time between searches, unless a watched folder changes. */
const MIN_PAUSE_MS = 10_000;
/** In a large project, the pause is this many times the duration of the last search. */
const PAUSE_FACTOR = 50;

/** Their folders are looked at on each keystroke. */
const MAX_WATCHED_FILES = 100;
/** Each is parsed and matched, so of the descriptions without a usual name only the nearest are used. */
const MAX_FOUND_BY_CONTENT = 30;

export function hasUsualName(path: string): boolean {
  return hasOpenApiFileName(path) || SDL_IN_SPECS.test(path);
}

async function search(root: string): Promise<string[]> {
  const files = await git(
    root,
    "ls-files",
    "-z",
    "--cached",
    "--others",
    "--exclude-standard",
    "--",
    ...PATHSPECS,
  ).then(
    (listing) => listing.split("\0").map((name) => join(root, name)),
    () => walk(root),
  );
  const realRoot = realPath(root);
  // git still lists a file that was deleted. A link out of the project is not read: it counts only by its
  // name, and the lookup then asks for permission.
  const found = await filterYielding([...new Set(files)].sort(), (path) =>
    hasUsualName(path) ? exists(path) : isInside(realRoot, realPath(path)) && hasOpenApiContent(path),
  );
  return withoutLikelyFixtures(root, found);
}

/**
 * The descriptions for a request in `folder`, nearest first. A test fixture applies only if
 * no other matches, unless the request is beside or below it.
 */
export function candidatesFor(
  root: string,
  folder: string,
  files: readonly string[],
): { source: string; isFallback: boolean }[] {
  let foundByContent = 0;
  return files
    .map((source) => ({
      source,
      isFallback: isFixture(root, source) && !isInside(dirname(source), folder),
      distance: relative(folder, dirname(source)).split(sep).filter(Boolean).length,
    }))
    .sort((a, b) => a.distance - b.distance)
    .filter(({ source }) => hasUsualName(source) || foundByContent++ < MAX_FOUND_BY_CONTENT);
}

/**
 * Folders are compared by their file names, because a save changes a folder's mtime but needs no new search.
 */
const listings = new FileCache(
  (folder) =>
    readableEntries(folder)
      .flatMap(({ name }) => (name.endsWith(".perseus-tmp") ? [] : name))
      .join("/"),
  256,
);

export class Discovery {
  /** Absent until the first search has ended. */
  files?: string[];
  /** The search in progress. */
  searching?: Promise<void>;
  #dueAt = 0;
  /** The listings of the folders where a description is most likely to be added or removed. */
  readonly #watched = new Map<string, string>();

  constructor(private readonly root: string) {
    // A home folder or the root of a disk is never searched.
    if (!belongsToProject(root, join(root, "any-file"))) [this.files, this.#dueAt] = [[], Infinity];
  }

  #watch(path: string): void {
    if (!this.#watched.has(path)) this.#watched.set(path, listings.get(path));
  }

  async #search(): Promise<void> {
    await nextTurn();
    const started = Date.now();
    for (const path of this.#watched.keys()) this.#watched.set(path, listings.get(path));
    this.files = await search(this.root);
    for (const file of this.files.slice(0, MAX_WATCHED_FILES)) this.#watch(dirname(file));
    this.#dueAt = Date.now() + Math.max(MIN_PAUSE_MS, (Date.now() - started) * PAUSE_FACTOR);
    this.searching = undefined;
  }

  /** Searches again if files may have been added or removed. `folders` are the current request's. */
  refresh(folders: readonly string[], isForced = false): void {
    if (this.searching || this.#dueAt === Infinity) return;
    for (const folder of folders) this.#watch(folder);
    const hasChanged = (): boolean =>
      [...this.#watched].some(([path, names]) => listings.get(path) !== names);
    if (isForced || Date.now() >= this.#dueAt || hasChanged()) this.searching = this.#search();
  }
}

export const discoveryOf = memoizedByText(256, (root) => new Discovery(root));
