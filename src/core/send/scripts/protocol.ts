// The messages between Perseus and the process that runs scripts.

import type { Json, JsonObject } from "../../base/json/value";
import type { ScriptReport } from "../exchange/exchange";
import type { ScriptEvent } from "../exchange/trace";
import type { Input, Outcome } from "./jetbrains/contract/task";

/** The sandbox's names for the variable scopes that scripts can change. */
export const SANDBOX_SCOPES = {
  globals: "globals",
  collection: "collectionVariables",
  environment: "environment",
  local: "_variables",
} as const;

export const BOOT_LIMIT_MS = 60_000;

export interface ScriptTask {
  listen: string;
  source: string;
  /** One line that runs before the source. */
  prelude?: string;
  context: JsonObject;
  cursor: JsonObject;
  legacy: JsonObject;
  /** How long it may compute without a pause, in milliseconds. */
  busyLimit: number;
  /** It does not see the globals that scripts of another job set. */
  job?: number;
  /** A script of this dialect stands in place of the source and the context. */
  jetbrains?: Input;
}

export interface ScriptResult extends Pick<ScriptReport, "tests" | "logs"> {
  error?: { message: string; line?: number };
  changes: { scope: keyof typeof SANDBOX_SCOPES; key: string; value?: Json }[];
  /** Present if the script changed `pm.request`. */
  request?: JsonObject;
  /** How its logs, tests and requests followed each other. */
  order: ScriptEvent[];
  skipRequest: boolean;
  nextRequest?: string | null;
  /** Of a JetBrains script, in place of the tests and the changes. */
  outcome?: Outcome;
}

/** Something that a running script needs from us. */
export type ScriptCall =
  { kind: "request"; request: JsonObject } | { kind: "cookies"; method: string; args: Json[] };

export type ToSandbox =
  | { type: "run"; task: ScriptTask; timeout: number }
  | { type: "answer"; id: number; error?: string; code?: string; values: Json[] };

export type FromSandbox =
  | { type: "result"; result: ScriptResult }
  | { type: "call"; id: number; call: ScriptCall }
  | { type: "stuck"; reason: string };
