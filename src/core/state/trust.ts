import * as z from "zod/mini";
import type { Access } from "../base/files/gate";
import { storedKeysOf } from "../base/files/identity";
import { fingerprint } from "../base/text";
import { StateFile } from "./state-file";

const schema = z.object({ grants: z.record(z.string(), z.array(z.string())) });

/** The permissions that the user granted, keyed by the file that they were granted to. */
export class TrustStore {
  readonly #file;

  constructor(path: string) {
    this.#file = new StateFile(path, schema, { grants: {} });
  }

  allows(file: string, grant: string): boolean {
    return this.#grantsOf(file).includes(grant);
  }

  #grantsOf(file: string): string[] {
    const { grants } = this.#file.read();
    return storedKeysOf(grants, file).flatMap((key) => grants[key] ?? []);
  }

  /** Earlier grants that start with the prefix `supersedes` are removed. */
  grant(file: string, added: readonly string[], supersedes?: string): void {
    if (!supersedes && added.every((grant) => this.allows(file, grant))) return;
    this.#file.update(({ grants }) => {
      const next = { ...grants };
      for (const key of storedKeysOf(grants, file))
        next[key] = (grants[key] ?? []).filter((grant) => !supersedes || !grant.startsWith(supersedes));
      return { grants: { ...next, [file]: [...new Set([...(next[file] ?? []), ...added])] } };
    });
  }

  /** Grants `added` to every file that has the grant `held`. */
  extend(held: string, added: string): void {
    for (const file of Object.keys(this.#file.read().grants))
      if (this.allows(file, held)) this.grant(file, [added]);
  }

  hasAny(file: string, prefix: string): boolean {
    return this.#grantsOf(file).some((grant) => grant.startsWith(prefix));
  }

  reset(): void {
    this.#file.reset();
  }
}

export const SCRIPT_GRANT = "script:";

/** The prefix of each kind of access in the state file. */
const PREFIXES: Record<Access["kind"], string> = {
  file: "file",
  environment: "file",
  schema: "schema",
  script: "script-file",
  socket: "socket",
  "process variable": "env",
  command: "command",
  write: "write",
  overwrite: "overwrite",
};

export const grantFor = {
  access: ({ kind, target, pattern = target }: Access): string =>
    `${PREFIXES[kind]}:${kind === "command" ? fingerprint(target) : pattern}`,
  script: (source: string): string => SCRIPT_GRANT + fingerprint(source),
};
