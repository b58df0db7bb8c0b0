import { randomUUID } from "node:crypto";
import { join } from "node:path";
import { PerseusError } from "../base/errors";
import { storedIdentity } from "../base/files/identity";
import { exists, readableEntries } from "../base/files/inspect";
import { removePrivatePath, writePrivately } from "../base/files/private-files";
import { readBytes } from "../base/files/text-file";
import { lruCache } from "../base/lru";
import type { Request } from "../request/model/request";
import type { Anchor } from "../request/tree/anchor";
import type { Exchange } from "../send/exchange/exchange";
import { maskForStorage, maskResponseBody } from "../send/exchange/mask";
import { discardBody, isFullyInMemory } from "../wire/response/body";
import { STATE_VERSION } from "./state-file";

/** This many of the newest entries also stay in memory, unmasked and with their whole bodies. */
const MAX_IN_MEMORY = 5;

/** Where the request of a response is written. */
export interface RequestSource {
  /** The same for every send of one request. */
  key: string;
  file?: string;
  /** Set instead of `file` for a buffer that has none. */
  scratchId?: string;
  /** The name of the environment that it was sent in. */
  environment?: string;
}

export interface HistoryEntry {
  /** The entry is never written to disk. */
  isUnlogged?: boolean;
  id: string;
  exchange: Exchange;
  /** The collection and the node in it that was sent. */
  origin?: { file: string; anchor: Anchor };
  source?: RequestSource;
  /** The request as typed. It is not written to disk, since it may hold credentials. */
  request?: Request;
  /** The same for every send of one request. It is not written to disk. */
  requestKey?: string;
  /** The filter that the request's file sets for its responses. */
  declaredFilter?: string;
  /** Resolves when a pending schema check has added its findings to the exchange. */
  pendingCheck?: Promise<void>;
}

let lastStamp = 0;

/** Ids sort by time, also across Neovims. */
function newId(): string {
  lastStamp = Math.max(lastStamp + 1, Date.now() * 1000);
  return `${lastStamp}-${randomUUID().slice(0, 6)}`;
}

/** Past sends. Each is stored as a JSON file and the start of its body, with secrets masked. */
export class History {
  readonly #inMemory = lruCache<HistoryEntry>(MAX_IN_MEMORY, {
    dispose: ({ exchange }) => discardBody(exchange.response?.body),
  });
  readonly #unwritten = new Set<HistoryEntry>();
  #size = 0;

  constructor(private readonly folder: string) {}

  /** Keeps `size` entries. The disk is written a moment later, so that showing a response never waits for it. */
  add(fields: Omit<HistoryEntry, "id">, size: number): HistoryEntry {
    const entry: HistoryEntry = { id: newId(), ...fields };
    entry.pendingCheck &&= entry.pendingCheck.then(() => {
      entry.pendingCheck = undefined;
      // The entry may have been evicted in the meantime.
      const isKept = this.#inMemory.has(entry.id) || exists(this.#path(entry.id, "json"));
      if (entry.exchange.contract && isKept) this.#writeSoon(entry);
    });
    this.#size = size;
    this.#inMemory.set(entry.id, entry);
    this.#writeSoon(entry);
    return entry;
  }

  #path(id: string, extension: string): string {
    return join(this.folder, `${id}.${extension}`);
  }

  #writeSoon(entry: HistoryEntry): void {
    if (entry.isUnlogged) return;
    if (this.#size > 0 && this.#unwritten.add(entry).size === 1) setTimeout(() => this.flush(), 50).unref();
  }

  flush(): void {
    const entries = [...this.#unwritten].slice(-this.#size);
    this.#unwritten.clear();
    try {
      for (const entry of entries) this.#write(entry);
      for (const id of entries.length > 0 ? this.#storedIds().slice(0, -this.#size) : []) this.#remove(id);
    } catch {
      // A full disk must not fail a send that has been shown; the newest entries are still in memory.
    }
  }

  #write({ id, exchange, origin, source }: HistoryEntry): void {
    const { response, notices, transcript, ...rest } = maskForStorage(exchange);
    const [body, bytes] = [exchange.response?.body, maskResponseBody(exchange)];
    if (body) writePrivately(this.#path(id, "body"), bytes);
    // Messages have their own file, so that listing the history does not read them.
    if (transcript) writePrivately(this.#path(id, "messages"), JSON.stringify(transcript.messages));
    const stored = {
      ...rest,
      transcript: transcript && { ...transcript, messages: [] },
      notices:
        body && bytes !== body.firstBytes
          ? [...new Set([...notices, "Secrets are masked in this stored copy."])]
          : notices,
      response: body && { ...response, body: { size: body.size, isWhole: isFullyInMemory(body) } },
    };
    writePrivately(
      this.#path(id, "json"),
      JSON.stringify({ version: STATE_VERSION, exchange: stored, origin, source }),
    );
  }

  /** Masks values that were found to be secret only after the send that began at `startedAt`. */
  maskSecrets(startedAt: number, secrets: readonly string[], size: number): void {
    this.#size = size;
    const id = this.ids().find(
      (each) =>
        Number.parseInt(each, 10) >= startedAt * 1000 &&
        this.find(each, false)?.exchange.startedAt === startedAt,
    );
    const entry = id && this.find(id);
    if (!entry) return;
    entry.exchange.secrets.push(...secrets);
    this.#writeSoon(entry);
  }

  #remove(id: string): void {
    for (const extension of ["json", "body", "messages"]) removePrivatePath(this.#path(id, extension));
  }

  #storedIds(): string[] {
    return readableEntries(this.folder)
      .map(({ name }) => name)
      .filter((name) => name.endsWith(".json"))
      .map((name) => name.slice(0, -".json".length))
      .sort();
  }

  /** Oldest first. */
  ids(): string[] {
    this.flush();
    return [...new Set([...this.#storedIds(), ...this.#inMemory.keys()])].sort();
  }

  /** Without `withBody`, a stored entry's body and messages are left empty. */
  find(id: string, withBody = true): HistoryEntry | undefined {
    const cached = this.#inMemory.peek(id);
    if (cached) return cached;
    this.flush();
    try {
      const { version, exchange, origin, source } = JSON.parse(readBytes(this.#path(id, "json")).toString());
      if (version !== STATE_VERSION) return undefined;
      if (exchange.response) {
        const start = withBody ? readBytes(this.#path(id, "body")) : Buffer.alloc(0);
        const { size, isWhole: wasWhole } = exchange.response.body;
        exchange.response.body = { firstBytes: start, size: wasWhole && withBody ? start.length : size };
      }
      if (exchange.transcript && withBody)
        exchange.transcript.messages = JSON.parse(readBytes(this.#path(id, "messages")).toString());
      if (origin) origin.file = storedIdentity(origin.file);
      return { id, exchange, origin, source };
    } catch {
      return undefined;
    }
  }

  get(id: string): HistoryEntry {
    const entry = this.find(id);
    if (!entry)
      throw new PerseusError("usage", "That response is no longer in the history. Send the request again.");
    return entry;
  }

  clear(): void {
    this.#unwritten.clear();
    this.#inMemory.clear();
    removePrivatePath(this.folder);
  }
}
