// The messages between Perseus and the process that runs scripts.

import type { Readable } from "node:stream";
import type { Json, JsonObject } from "../../base/json/value";
import type { ScriptReport } from "../exchange/exchange";
import type { ScriptEvent } from "../exchange/trace";
import type { JetBrainsInput, JetBrainsResult } from "./jetbrains/contract/task";

/** The sandbox's names for the variable scopes that scripts can change. */
export const SANDBOX_SCOPES = {
  globals: "globals",
  collection: "collectionVariables",
  environment: "environment",
  local: "_variables",
} as const;

export type ScriptScope = keyof typeof SANDBOX_SCOPES;
export const SCOPES = Object.keys(SANDBOX_SCOPES) as ScriptScope[];

/** Starts the line of stderr that says why the process ended itself. */
export const EXIT_REASON_PREFIX = "stopped: ";

export type ScriptVariables = Record<ScriptScope, ReadonlyMap<string, Json>>;
/** Every key, in order. A value is included only if the process does not have it yet. */
export type VariablesUpdate = Record<ScriptScope, ([key: string] | [key: string, value: Json])[]>;

function byScope<T>(make: (scope: ScriptScope) => T): Record<ScriptScope, T> {
  return Object.fromEntries(SCOPES.map((scope) => [scope, make(scope)])) as Record<ScriptScope, T>;
}

export function diffVariables(known: ScriptVariables | undefined, now: ScriptVariables): VariablesUpdate {
  return byScope((scope) =>
    Array.from(now[scope], ([key, value]) => (known?.[scope].get(key) === value ? [key] : [key, value])),
  );
}

export function withUpdate(known: ScriptVariables | undefined, update: VariablesUpdate): ScriptVariables {
  const valueIn = (scope: ScriptScope, [key, value]: VariablesUpdate[ScriptScope][number]): Json =>
    value === undefined ? (known?.[scope].get(key) ?? null) : value;
  return byScope((scope) => new Map(update[scope].map((entry) => [entry[0], valueIn(scope, entry)])));
}

export interface ScriptTask {
  /** `listen`, `context`, `cursor` and `legacy` are the sandbox's own names for its input. */
  listen: string;
  source: string;
  /** One line that runs before the source. */
  prelude?: string;
  context: JsonObject;
  cursor: JsonObject;
  legacy: JsonObject;
  environmentName?: string;
  /** The script does not see the globals that scripts of another parallel task set. */
  parallelTaskId?: number;
  /** If set, this JetBrains script runs instead of `source` and `context`. */
  jetbrains?: JetBrainsInput;
}

export interface ScriptResult extends Pick<ScriptReport, "tests" | "logs"> {
  error?: { message: string; line?: number };
  changes: { scope: ScriptScope; key: string; value?: Json }[];
  /** Present if the script changed `pm.request`. */
  request?: JsonObject;
  /** The order in which its logs, tests and requests happened. */
  order: ScriptEvent[];
  skipRequest: boolean;
  nextRequest?: string | null;
  /** The result of a JetBrains script, which replaces `tests` and `changes`. */
  jetbrains?: JetBrainsResult;
}

/** A call from a running script to the parent process. */
export type ScriptCall =
  { kind: "request"; request: JsonObject } | { kind: "cookies"; method: string; args: Json[] };

export interface ScriptCallResult {
  id: number;
  error?: string;
  code?: string;
  values: Json[];
}

export type ToSandbox =
  { type: "run"; task: ScriptTask; variables?: VariablesUpdate } | ({ type: "answer" } & ScriptCallResult);

export type FromSandbox =
  | { type: "ready" }
  | { type: "result"; result: ScriptResult }
  | { type: "call"; id: number; call: ScriptCall };

export function toLine(message: ToSandbox | FromSandbox): string {
  return `${JSON.stringify(message)}\n`;
}

export function readLines<T>(stream: Readable, onMessage: (message: T) => void): void {
  let start = "";
  stream.setEncoding("utf8").on("data", (chunk: string) => {
    let from = 0;
    for (let end = chunk.indexOf("\n"); end !== -1; end = chunk.indexOf("\n", from)) {
      const line = start + chunk.slice(from, end);
      [start, from] = ["", end + 1];
      onMessage(JSON.parse(line));
    }
    start += chunk.slice(from);
  });
}
