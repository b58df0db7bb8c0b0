import * as z from "zod/mini";
import { memoized } from "../base/memo";
import { bodySchema } from "../request/bodies/kinds";
import { rowSchema } from "../request/fields/rows";
import { StateFile } from "./state-file";

/** The keys keep the spelling that they were released with. */
const entrySchema = z.object({
  body: z.nullable(bodySchema),
  settings: z.array(rowSchema),
  /** The inactive bodies. */
  shelf: z.array(bodySchema),
  /** A hash of the request's content. */
  likeness: z.optional(z.string()),
});
const schema = z.object({ files: z.record(z.string(), entrySchema) });

type StoredEntry = z.infer<typeof entrySchema>;

export interface OverlayEntry extends Pick<StoredEntry, "body" | "settings"> {
  inactiveBodies: StoredEntry["shelf"];
  /** Identifies the request after another program has renamed its file. Absent if a sibling has the same content. */
  contentHash?: string;
}

/** The settings and bodies that a format cannot store, keyed by the file of the request or folder. */
export class OverlayFile {
  readonly #file;
  readonly #entriesOf = memoized(({ files }: z.infer<typeof schema>) => {
    const entries = Object.entries(files).map(
      ([file, { shelf, likeness, ...rest }]): [string, OverlayEntry] => [
        file,
        { ...rest, inactiveBodies: shelf, contentHash: likeness },
      ],
    );
    return Object.fromEntries(entries);
  });

  constructor(path: string) {
    this.#file = new StateFile(path, schema, { files: {} });
  }

  read(): Record<string, OverlayEntry> {
    return this.#entriesOf(this.#file.read());
  }

  /** A file that maps to undefined loses its entry. */
  update(changes: ReadonlyMap<string, OverlayEntry | undefined>): void {
    this.#file.update(({ files }) => {
      const next = { ...files };
      for (const [file, entry] of changes) {
        if (!entry) delete next[file];
        else
          next[file] = {
            body: entry.body,
            settings: entry.settings,
            shelf: entry.inactiveBodies,
            likeness: entry.contentHash,
          };
      }
      return { files: next };
    });
  }
}
