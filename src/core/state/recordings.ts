import { join } from "node:path";
import * as z from "zod/mini";
import { storedIdentity } from "../base/files/identity";
import { readableEntries, statsOf } from "../base/files/inspect";
import { removePrivatePath } from "../base/files/private-files";
import { lazy } from "../base/lazy";
import { lruCache } from "../base/lru";
import { MASK, maskerFor } from "../base/mask";
import { fingerprint } from "../base/text";
import type { RecordedMessage, Recording, Recordings } from "../request/variables/recordings";
import { quoteBareMasks } from "../send/exchange/mask";
import { StateFile } from "./state-file";

const MAX_FILES = 200;
const MAX_BYTES = 32 * 1024 * 1024;
const MAX_OPEN = 32;

const messageSchema = z.object({
  headers: z.array(z.object({ name: z.string(), value: z.string() })),
  body: z.string(),
  lack: z.optional(z.string()),
});
const recordingSchema = z.object({
  file: z.string(),
  environment: z.string(),
  name: z.string(),
  recording: z.object({
    status: z.string(),
    sentAt: z.number(),
    request: messageSchema,
    response: messageSchema,
    secrets: z.array(z.string()),
    isMasked: z.optional(z.boolean()),
  }),
});
const schema = z.object({ kept: z.optional(recordingSchema) });
export type StoredRecording = z.infer<typeof recordingSchema>;

/** The user's own secrets, such as a prompted password, stay off the disk. */
function withoutSecrets({ secrets, request, response, ...rest }: Recording): Recording {
  const masked = ({ headers, body, lack }: RecordedMessage, hidden: string[]): RecordedMessage => {
    const mask = maskerFor(hidden);
    const text = mask(body);
    return {
      headers: headers.map(({ name, value }) => ({
        name,
        // Basic auth holds the password in base64, which the masker does not recognise.
        value: mask(value).replace(/^Basic \S+$/i, hidden.length > 0 ? MASK : "$&"),
      })),
      body: text === body ? body : quoteBareMasks(text, body),
      lack,
    };
  };
  return {
    ...rest,
    request: masked(request, secrets),
    // A very short secret, such as `1`, appears in a response only by coincidence.
    response: masked(
      response,
      secrets.filter(({ length }) => length > 3),
    ),
    secrets: [],
    isMasked: secrets.length > 0,
  };
}

function fileNameOf(file: string, environment: string, name: string): string {
  return `${fingerprint(JSON.stringify([file, environment, name]))}.json`;
}

/** The last exchange of each named request, one per file. The oldest are deleted when there are too many. */
export class StoredRecordings {
  /** `unmasked` is the recording that this process wrote, with its secrets. */
  readonly #open = lruCache<{ file: StateFile<z.infer<typeof schema>>; unmasked?: Recording }>(MAX_OPEN);

  constructor(private readonly folder: string) {}

  #entry(name: string) {
    const entry = this.#open.get(name) ?? { file: new StateFile(join(this.folder, name), schema, {}) };
    this.#open.set(name, entry);
    return entry;
  }

  /** Newest first. */
  #files(): { name: string; size: number }[] {
    return readableEntries(this.folder)
      .filter(({ name }) => /^\w+\.json$/.test(name))
      .flatMap(({ name }) => {
        const stats = statsOf(join(this.folder, name));
        return stats ? { name, size: stats.size, time: stats.mtimeMs } : [];
      })
      .sort((a, b) => b.time - a.time);
  }

  #prune(): void {
    let bytes = 0;
    for (const [nth, { name, size }] of this.#files().entries()) {
      bytes += size;
      if (nth >= MAX_FILES || (nth > 0 && bytes > MAX_BYTES)) removePrivatePath(join(this.folder, name));
    }
  }

  /** Maps the current file names to those that an earlier release derived from another spelling of a path. */
  readonly #formerNames = lazy(() => {
    const names = this.all().map(({ file, environment, name }): [string, string] => [
      fileNameOf(storedIdentity(file), storedIdentity(environment), name),
      fileNameOf(file, environment, name),
    ]);
    return new Map(names.reverse());
  });

  of(environment: string): Recordings {
    const entryOf = (file: string, name: string) => {
      const own = fileNameOf(file, environment, name);
      return this.#entry(statsOf(join(this.folder, own)) ? own : (this.#formerNames().get(own) ?? own));
    };
    return {
      get: (file, name) => {
        const { file: state, unmasked } = entryOf(file, name);
        if (unmasked?.isUnlogged) return unmasked;
        const stored = state.read().kept?.recording;
        return stored && stored.sentAt === unmasked?.sentAt ? unmasked : stored;
      },
      set: (file, name, recording) => {
        const entry = this.#entry(fileNameOf(file, environment, name));
        entry.file.update(() => ({
          kept: recording.isUnlogged
            ? undefined
            : { file, environment, name, recording: withoutSecrets(recording) },
        }));
        entry.unmasked = recording;
        this.#prune();
      },
    };
  }

  all(): StoredRecording[] {
    return this.#files().flatMap(
      ({ name }) => new StateFile(join(this.folder, name), schema, {}).read().kept ?? [],
    );
  }

  reset(): void {
    this.#open.clear();
    removePrivatePath(this.folder);
  }
}
