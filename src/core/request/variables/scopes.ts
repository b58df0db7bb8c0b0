// Variables, the scopes that hold them, and their precedence.

import { CLOSED_GATE, type Gate } from "../../base/files/gate";
import type { Json } from "../../base/json/value";
import { enabled, type VariableRow } from "../fields/rows";
import type { RequestDefaults } from "../model/defaults";
import { CommandOutputs } from "./commands";
import { KnownSecrets } from "./known-secrets";
import { type Recordings, recordingsInMemory } from "./recordings";

/** Lowest precedence first. JetBrains scripts set `client` for all requests, and `request` for one. */
export const SCOPE_NAMES = [
  "globals",
  "collection",
  "folder",
  "environment",
  "data",
  "local",
  "client",
  "request",
] as const;
export type ScopeName = (typeof SCOPE_NAMES)[number];

export interface Variable {
  value: Json;
  /** Where it is defined, in words. */
  origin: string;
  secret?: boolean;
  /** The origin of a different value that this one hides. */
  overrides?: string;
  /** Given on the command line or by Lua, so no value from a file overrides it. */
  isOverride?: boolean;
  /** Variables in its value are not expanded, as in a value from a response. */
  isLiteral?: boolean;
  /** A capture set it. Variables in its value are not expanded. */
  isCaptured?: boolean;
  isSetByScript?: boolean;
  /** Asked of the user, for one request only. */
  isPrompted?: boolean;
  /** A script will set it later. Until then, its `{{name}}` stays in the text. */
  isPending?: boolean;
  /** Filled in once for each send, so that every use agrees, whatever dynamic variables it holds. */
  isExpandedOnce?: boolean;
  /** The name under which the user's Lua function gives the value, at each send. */
  luaFunctionName?: string;
  /** Warnings for a request that uses it. */
  notices?: string[];
  /** Set if the value is a placeholder for an OAuth token. */
  grant?: Grant;
}

/** How to get an OAuth 2 token. */
export interface Grant {
  origin: string;
  /** The rows of [Auth: oauth2], with their variables filled in. */
  params: Record<string, string>;
  isIdToken: boolean;
}

/** What a supplier can use to look up other variables. */
export interface VariableLookup {
  readonly scopes: Scopes;
  /** The names that `expand` has left as typed. */
  readonly undefinedNames: ReadonlySet<string>;
  find(name: string): Variable | undefined;
  expand(text: string): string;
}

/** Provides variables that no scope holds. Returns undefined for an unknown name, and throws if it fails. */
export interface VariableSupplier {
  (name: string, lookup: VariableLookup): Variable | undefined;
  /** Names for completion. */
  offers?: readonly string[];
}

/** Gives a send the values of commands and Lua functions. Throws a `PendingValueError` until one is ready. */
export interface OnDemand {
  outputOf(command: string, scopes: Scopes): string;
  /** The value of a variable that has `luaFunctionName`. */
  provided?(name: string): string;
}

export interface Scopes extends Record<ScopeName, Map<string, Variable>> {
  /** Guards the files and process variables that a request names. */
  gate: Gate;
  /** Names that stay secret though a script has unset them. */
  secretNames: Set<string>;
  secrets: KnownSecrets;
  /** The last exchange of each named request, which other requests take values from. */
  recordings: Recordings;
  commandOutputs: CommandOutputs;
  /** Set only while a request is sent. Without it no command runs, and a placeholder stands for its output. */
  onDemand?: OnDemand;
  /** Gives the variables of a .http file by name, while it is checked. Otherwise `local` holds them. */
  fileVariable?(name: string): Variable | undefined;
  /** Headers that a script has set for the rest of a run, by their names in lower case. */
  headers: Map<string, { key: string; value: string }>;
  /** The requests and scripts of a .http file's `### Shared` block that this run need not repeat. */
  doneInRun: Set<object | string>;
  /** The current request's suppliers, in the order that they are asked. */
  suppliers?: readonly VariableSupplier[];
  /** Asked before those of the request. */
  environmentSuppliers?: readonly VariableSupplier[];
  /** Where the scopes were loaded from, and the warnings from loading them. */
  loadContext?: {
    root: string;
    environmentName?: string;
    defaults?: RequestDefaults;
    skipsDotenv?: boolean;
    notices?: string[];
    /** The notices about files that need permission. */
    refusals?: string[];
  };
}

/** A script or a capture set a variable, or unset it (no value). */
export interface VariableChange {
  scope: ScopeName;
  key: string;
  value?: Json;
  secret?: boolean;
  isCaptured?: boolean;
  /** It is a command's output, which never goes to the disk. */
  isFromCommand?: boolean;
}

export function emptyScopes(gate = CLOSED_GATE, secrets = new KnownSecrets()): Scopes {
  const maps = Object.fromEntries(SCOPE_NAMES.map((name) => [name, new Map()]));
  return {
    ...(maps as Record<ScopeName, Scopes["local"]>),
    gate,
    secretNames: new Set(),
    secrets,
    recordings: recordingsInMemory(),
    commandOutputs: new CommandOutputs(),
    headers: new Map(),
    doneInRun: new Set(),
  };
}

/** Of rows with the same key, the last enabled one counts. */
export function define(
  scope: Map<string, Variable>,
  rows: readonly (VariableRow & Pick<Variable, "isExpandedOnce">)[],
  origin: string,
): void {
  for (const { key, value, typed = value, secret, isExpandedOnce } of enabled(rows))
    scope.set(key, { value: typed, origin, secret, isExpandedOnce });
}

export function lookUp(scopes: Scopes, name: string): Variable | undefined {
  // An answer to a prompt wins over a value that an earlier script left.
  const local = scopes.local.get(name);
  if (local?.isPrompted && !scopes.request.has(name)) return local;
  const scope = SCOPE_NAMES.findLast((candidate) => scopes[candidate].has(name));
  const ofFile = scope === "client" || scope === "request" ? undefined : scopes.fileVariable?.(name);
  return ofFile ?? (scope && scopes[scope].get(name));
}

/** Whether a JetBrains script set this variable, or the object that a path such as `user.id` starts with. */
export function isFromScript({ client, request }: Scopes, name: string): boolean {
  return [name, name.replace(/[.[].*/s, "")].some((each) => client.has(each) || request.has(each));
}

/** Warns of each used variable that has different values in `.env` and in the environment. */
export function overrideNotices(scopes: Scopes, isUsed: (name: string) => boolean): string[] {
  return [...scopes.environment].flatMap(([name, variable]) =>
    variable.overrides && isUsed(name) && lookUp(scopes, name) === variable
      ? `{{${name}}} comes from .env, not from the ${variable.overrides}, where it differs. Remove one of the two.`
      : [],
  );
}
