import type { Json } from "../json/value";
import type { TypedRow } from "../postman/rows";
import { enabled } from "../request/model";

/** Weakest first. */
export const SCOPE_NAMES = ["globals", "collection", "folder", "environment", "data", "local"] as const;
export type ScopeName = (typeof SCOPE_NAMES)[number];

export interface Variable {
  value: Json;
  /** Where it is defined, in words. */
  origin: string;
  secret?: boolean;
  /** The file that it was read from, if that lies outside the project. */
  outsideFile?: string;
}

export type Scopes = Record<ScopeName, Map<string, Variable>>;

/** A script set a variable, or unset it (no value). */
export interface VariableChange {
  scope: ScopeName;
  key: string;
  value?: Json;
}

export function emptyScopes(): Scopes {
  return Object.fromEntries(SCOPE_NAMES.map((name) => [name, new Map()])) as Scopes;
}

/** Of rows with the same key, the last enabled one counts. */
export function define(
  scope: Map<string, Variable>,
  rows: readonly TypedRow[],
  origin: string,
  secretKeys?: Set<string>,
): void {
  for (const { key, value, typed = value } of enabled(rows))
    scope.set(key, { value: typed, origin, secret: secretKeys?.has(key) });
}

export function lookUp(scopes: Scopes, name: string): Variable | undefined {
  const scope = SCOPE_NAMES.findLast((candidate) => scopes[candidate].has(name));
  return scope && scopes[scope].get(name);
}

export function applyChange(scopes: Scopes, { scope, key, value }: VariableChange): void {
  const secret = scopes[scope].get(key)?.secret;
  if (value === undefined) scopes[scope].delete(key);
  else scopes[scope].set(key, { value, origin: `${scope}, set by a script`, secret });
}
