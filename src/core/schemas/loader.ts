// Loads a schema and the files that its `$ref`s name in the background, and reloads it when one changes.

import { setImmediate as nextTurn } from "node:timers/promises";
import type { Definition } from "../assist/contract/assistant";
import type { SdlFile } from "../assist/graphql/sdl";
import { PerseusError } from "../base/errors";
import { FileCache, stampOf } from "../base/files/cache";
import { NEEDS_PERMISSION } from "../base/files/gate";
import { isFile, statsOf } from "../base/files/inspect";
import { readHead, readText } from "../base/files/text-file";
import { lruCache } from "../base/lru";
import { findTarget } from "../base/schema/refs";
import {
  addressesIn,
  lineOf,
  parseInBackground,
  parseStructured,
  preloadStructured,
  readStructured,
  type StructuredFile,
} from "../base/structured/file";
import { type LocatedValue, resolveAddress, resolveRef, rootOf } from "../base/structured/located";
import { formatSize } from "../base/text";
import { importPathsIn } from "../request/tree/import-paths";
import { isRemote, type SchemaLookupContext, unapprovedPath } from "./context";
import { isGraphqlConfig, schemaGlobsIn } from "./graphql-config";
import { namesSeveralFiles, newSdlSearch, sourcesOf } from "./graphql-files";
import { type AssistantFactory, loadGraphqlFiles, STRUCTURED_KINDS, TEXT_KINDS } from "./kinds";

const SNIFF_BYTES = 64 * 1024;
/** This many of a schema's files are checked for changes on each keystroke, and the rest once a second. */
const WATCHED_FILES = 50;
const MAX_JOINED_BYTES = 64 * 1024 ** 2;
const UNUSED_MS = 10 * 60_000;

/** The file can be parsed, but is not a schema. */
export class NoSchemaError extends PerseusError {}

interface LoadedSchema {
  title: string;
  isDiscoverable: boolean;
  createAssistant: AssistantFactory;
}

/** The parsed copies of fetched schemas. Only `preload` fills this cache, since it knows each copy's URL. */
const copies = new FileCache<StructuredFile>((path) => parseStructured(readText(path), path), 500);

/** The command line has no `:Perseus schema`. */
export const NOT_FETCHED_BY_CLI =
  "is not fetched. Only perseus run --contract fetches a schema, and only one that a @schema note names.";

/** Explains why a source cannot be read yet. */
export function unavailableMessage({ owner }: SchemaLookupContext, source: string): string {
  if (isRemote(source))
    return `${source} ${owner === undefined ? NOT_FETCHED_BY_CLI : "has not been fetched. :Perseus schema fetches it."}`;
  return owner === undefined
    ? `${source} is outside the working directory, and ${NEEDS_PERMISSION}. Leave out --no-insecure-file-read.`
    : `${source} is outside the project, and ${NEEDS_PERMISSION}. :Perseus schema asks for it.`;
}

export class SchemaLoader {
  readonly done: Promise<void>;
  /** Absent while loading. */
  outcome?: { loaded: LoadedSchema } | { error: unknown };
  /** The text looks like a schema, even if it cannot be parsed. */
  isRecognised = false;
  /** The stamp of each source's file, or undefined if the source is not fetched or not allowed. */
  readonly stamps = new Map<string, string | undefined>();
  readonly #files = new Map<string, StructuredFile | { error: unknown }>();
  readonly #search = newSdlSearch();
  #checkedAt = Date.now();

  /** The caller must have checked that `source` may be read. */
  constructor(
    private readonly context: SchemaLookupContext,
    private readonly source: string,
    private readonly fragment: string,
  ) {
    this.done = this.#load()
      .then(
        (loaded) => ({ loaded }),
        (error) => ({ error }),
      )
      .then((outcome) => {
        this.outcome = outcome;
      });
  }

  /** The file that holds a source's text, if that may be read. */
  #pathOf(source: string): string | undefined {
    if (isRemote(source)) return this.context.fetched?.find(source)?.path;
    return source === this.source || !unapprovedPath(this.context, source) ? source : undefined;
  }

  #stampOf(source: string): string | undefined {
    const path = this.#pathOf(source);
    return path && stampOf(path).stamp;
  }

  /** Records the source as a dependency and returns its path. Throws if it may not be read. */
  #checkAccess(source: string): string {
    this.stamps.set(source, this.#stampOf(source));
    const path = this.#pathOf(source);
    if (!path) throw new PerseusError("usage", unavailableMessage(this.context, source));
    if (!isRemote(source) && source !== this.source) this.context.scopes.gate.checkRead("schema", source);
    else this.context.scopes.gate.warnOfGuessedEncoding(path);
    return path;
  }

  async #preload(source: string): Promise<StructuredFile> {
    const path = this.#checkAccess(source);
    await nextTurn();
    return path === source
      ? preloadStructured(path)
      : copies.preload(path, async () => parseInBackground(readText(path), source));
  }

  /** An unreadable file is reported only when a request needs it. */
  async #preloadRefs(root: StructuredFile): Promise<void> {
    const found = [root];
    for (const file of found) {
      for (const address of addressesIn(file)) {
        let source = address;
        try {
          source = resolveAddress(address, file.source);
          if (this.#files.has(source)) continue;
          const other = await this.#preload(source);
          this.#files.set(source, other);
          found.push(other);
        } catch (error) {
          this.#files.set(source, { error });
        }
      }
    }
  }

  /** Opens files that were not preloaded too, such as one in a discriminator's mapping. */
  readonly #open = (source: string): StructuredFile => {
    let file = this.#files.get(source);
    if (!file) {
      const path = this.#checkAccess(source);
      file = path === source ? readStructured(path) : parseStructured(readText(path), source);
      this.#files.set(source, file);
    }
    if ("error" in file) throw file.error;
    return file;
  };

  /** Missing candidates for a `.proto` import are watched too, since the file may appear later. */
  readonly #openImport = (source: string): string | undefined => {
    if (isRemote(source) ? this.#pathOf(source) : isFile(source)) return readText(this.#checkAccess(source));
    if (isRemote(source) || this.#pathOf(source)) this.stamps.set(source, this.#stampOf(source));
    return undefined;
  };

  #resolveFragment(root: LocatedValue): LocatedValue {
    const { source, fragment } = this;
    const at = fragment === "" ? root : findTarget(root, `#${fragment}`);
    if (at) return at;
    const line = lineOf(root.file, resolveRef(root, `#${fragment}`).path);
    throw new PerseusError(
      "format",
      `${source}:${line + 1}: there is nothing at #${fragment}. Write the keys that lead to the schema, as in #/$defs/User.`,
    );
  }

  /** Loads a GraphQL schema from the files that a folder, a glob or a config names. */
  async #loadSeveral(): Promise<LoadedSchema> {
    const { context, source, fragment } = this;
    this.isRecognised = true;
    const globs = isGraphqlConfig(source)
      ? schemaGlobsIn(this.#checkAccess(source), fragment)
      : { include: [source], exclude: [] };
    const sources = await sourcesOf(context, source, globs, this.#search);
    // All are recorded before any is refused, so that one question covers them.
    for (const each of sources) {
      this.stamps.set(each, this.#stampOf(each));
      await nextTurn();
    }
    const files: SdlFile[] = [];
    let bytes = 0;
    for (const each of sources) {
      const path = this.#checkAccess(each);
      bytes += statsOf(path)?.size ?? 0;
      if (bytes > MAX_JOINED_BYTES)
        throw new PerseusError(
          "usage",
          `The files of ${source} hold over ${formatSize(MAX_JOINED_BYTES)}. Name fewer.`,
        );
      files.push({ source: each, text: readText(path) });
      await nextTurn();
    }
    return { title: "GraphQL schema", isDiscoverable: true, createAssistant: await loadGraphqlFiles(files) };
  }

  async #load(): Promise<LoadedSchema> {
    const { source, fragment } = this;
    // Lets the call that started the load return first.
    await nextTurn();
    if (!fragment.startsWith("/")) {
      if (namesSeveralFiles(source)) return this.#loadSeveral();
      const path = this.#checkAccess(source);
      const head = readHead(path, SNIFF_BYTES);
      const kind = TEXT_KINDS.find(({ matches }) => matches(head, source));
      this.isRecognised = kind !== undefined || /\b(?:openapi|swagger)["']?\s*:/.test(head);
      const imports = {
        open: this.#openImport,
        root: this.context.root,
        importPaths: importPathsIn(fragment),
      };
      if (kind) return { ...kind, createAssistant: await kind.load(readText(path), source, imports) };
    }
    // The copy invalidates the caches that are keyed by this object, since a referenced file may have
    // changed.
    const file = { ...(await this.#preload(source)) };
    this.#files.set(source, file);
    const at = this.#resolveFragment(rootOf(file, this.#open));
    const kind = STRUCTURED_KINDS.find(({ matches }) => matches(at.value ?? null, fragment !== ""));
    if (!kind) {
      const titles = new Set([...STRUCTURED_KINDS, ...TEXT_KINDS].map(({ title }) => title));
      throw new NoSchemaError(
        "format",
        `${source}:1: this file is not a schema. Name one of: ${[...titles].join(", ")}.`,
      );
    }
    await this.#preloadRefs(file);
    return { ...kind, createAssistant: await kind.load(at) };
  }

  isOutdated(): boolean {
    if (!this.outcome) return false;
    const isDue = Date.now() - this.#checkedAt > 1000;
    if (isDue) this.#checkedAt = Date.now();
    const limit = isDue ? Infinity : WATCHED_FILES;
    const watched = [...this.stamps].slice(0, limit);
    return (
      watched.some(([source, stamp]) => this.#stampOf(source) !== stamp) || this.#search.hasChanged(limit)
    );
  }

  /** Converts a definition to a line of a local file. */
  locate(definition: Definition): Definition | undefined {
    const source = this.#pathOf(definition.source);
    if (!source) return undefined;
    return {
      source,
      line: "line" in definition ? definition.line : lineOf(this.#open(definition.source), definition.path),
    };
  }
}

/** An expired entry is still used, and is dropped only when another schema loads. */
const loaders = lruCache<SchemaLoader>(10_000, {
  ttl: UNUSED_MS,
  allowStale: true,
  noDeleteOnStaleGet: true,
});

/** Returns the cached loader, or starts a new one if a file has changed. */
export function loaderFor(context: SchemaLookupContext, source: string, fragment: string): SchemaLoader {
  // The files that `$ref`s may read depend on the project and on the file that names the schema.
  const key = JSON.stringify([context.root, context.owner, source, fragment]);
  let loader = loaders.get(key);
  if (!loader || loader.isOutdated()) {
    loaders.purgeStale();
    loader = new SchemaLoader(context, source, fragment);
  }
  loaders.set(key, loader);
  return loader;
}
