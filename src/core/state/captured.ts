import * as z from "zod/mini";
import { storedIdentity } from "../base/files/identity";
import { asText, type Json } from "../base/json/value";
import { MASK } from "../base/mask";
import { memoized } from "../base/memo";
import { fingerprint } from "../base/text";
import type { ScopeName, Scopes, VariableChange } from "../request/variables/scopes";
import { applyChange } from "../request/variables/secrets";
import { maskPlaceholders, restoreSecrets, withPlaceholders } from "./secret-placeholders";
import { StateFile } from "./state-file";

const schema = z.object({
  values: z.array(
    z.object({
      scope: z.enum(["globals", "collection", "environment", "client"]),
      /** The collection or environment that it belongs to. */
      owner: z.string(),
      key: z.string(),
      /** Absent if the script unset the variable. Secrets in it are replaced by placeholders. */
      value: z.optional(z.custom<Json>()),
      secret: z.optional(z.boolean()),
      /** A capture set it, so variables in it are not filled in. */
      isCaptured: z.optional(z.boolean()),
      /** A fingerprint of the value in the user's files when it was set. */
      replaced: z.string(),
    }),
  ),
});
export type StoredVariable = z.infer<typeof schema>["values"][number];
type ScopeOwners = Record<StoredVariable["scope"], string>;

function idOf({ scope, owner, key }: StoredVariable): string {
  return JSON.stringify([scope, owner, key]);
}

const ownerIdentities = memoized((values: StoredVariable[]) => {
  const owners = [...new Set(values.map(({ owner }) => owner))];
  return new Map(owners.map((owner) => [owner, storedIdentity(owner)]));
});

/** An earlier release may have stored an owner's path in another form than `owners` has. */
function withCurrentOwners(values: StoredVariable[], owners: ScopeOwners): StoredVariable[] {
  const identities = ownerIdentities(values);
  return values.map((each) =>
    identities.get(each.owner) === owners[each.scope] ? { ...each, owner: owners[each.scope] } : each,
  );
}

function hashOfValue(scopes: Scopes, scope: ScopeName, key: string): string {
  // No file defines the variables of `client.global`. They shadow local and environment variables.
  const variable =
    scope === "client" ? (scopes.local.get(key) ?? scopes.environment.get(key)) : scopes[scope].get(key);
  return variable ? fingerprint(asText(variable.value)) : "";
}

/** Values that scripts and captures set. They shadow the files' values until those are edited. */
export class CapturedValues {
  readonly #file;
  /** The outputs of commands, which stay in memory. They shadow the stored values. */
  readonly #fromCommands = new Map<string, StoredVariable>();

  constructor(path: string) {
    this.#file = new StateFile(path, schema, { values: [] });
  }

  /** The values for display, with secrets masked. */
  all(): StoredVariable[] {
    const stored = this.#file.read().values.filter((each) => !this.#fromCommands.has(idOf(each)));
    return [
      ...stored.map((each) => ({ ...each, value: each.value && maskPlaceholders(each.value) })),
      ...[...this.#fromCommands.values()].map((each) => ({ ...each, value: MASK })),
    ];
  }

  /** Applies the stored values to `scopes`. Returns a function that stores further changes. */
  attach(scopes: Scopes, owners: ScopeOwners): (changes: VariableChange[]) => void {
    const fromFiles = {
      ...scopes,
      globals: new Map(scopes.globals),
      collection: new Map(scopes.collection),
      environment: new Map(scopes.environment),
    };
    const applies = ({ scope, owner, key, replaced }: StoredVariable): boolean => {
      const hash = hashOfValue(fromFiles, scope, key);
      return owner === owners[scope] && (replaced === hash || (scope === "client" && hash === ""));
    };
    const outputs = [...this.#fromCommands.values()].filter(applies);
    // A stored value may hold a placeholder for one of these.
    for (const { value = "" } of outputs) scopes.secrets.addUserSecret(value);
    for (const captured of withCurrentOwners(this.#file.read().values, owners).filter(applies)) {
      const value = captured.value && restoreSecrets(captured.value, scopes);
      if (value !== undefined || captured.value === undefined) applyChange(scopes, { ...captured, value });
    }
    for (const output of outputs) applyChange(scopes, { ...output, isFromCommand: true });
    return (changes) => {
      const persistent: StoredVariable[] = [];
      for (const { scope, key, value, secret, isCaptured, isFromCommand } of changes) {
        if (scope !== "globals" && scope !== "collection" && scope !== "environment" && scope !== "client")
          continue;
        const replaced = hashOfValue(fromFiles, scope, key);
        const entry = { scope, owner: owners[scope], key, value, secret, isCaptured, replaced };
        if (isFromCommand) this.#fromCommands.set(idOf(entry), entry);
        else {
          this.#fromCommands.delete(idOf(entry));
          persistent.push({ ...entry, value: value && withPlaceholders(value, scopes) });
        }
      }
      if (persistent.length === 0) return;
      this.#file.update(({ values }) => {
        const latest = new Map(
          [...withCurrentOwners(values, owners), ...persistent].map((each) => [idOf(each), each]),
        );
        return {
          values: [...latest.values()].filter(
            ({ value, replaced }) => value !== undefined || replaced !== "",
          ),
        };
      });
    };
  }

  reset(): void {
    this.#fromCommands.clear();
    this.#file.reset();
  }
}
