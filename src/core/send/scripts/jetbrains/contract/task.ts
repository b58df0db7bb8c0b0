// The input and the result of a JetBrains script, shared by the host and the code in the sandbox.
import type { Json } from "../../../../base/json/value";

/** A script or an imported file, as the body of an async function with the original line numbers. */
export interface ScriptModule {
  code: string;
  /** For each imported path, the index of its module. */
  imports: Record<string, number>;
}

/** The parameter names of a module's function. */
export const IMPORT = "$$import";
export const EXPORT = "$$export";

export type NamedValues<T = string> = [name: string, value: T][];

export interface ScriptRequest {
  url: string;
  headers: NamedValues;
  /** Null if the body includes files, which a script cannot read. */
  body: string | null;
}

/** In order of precedence. */
export const STORES = ["request", "client", "file", "environment"] as const;
export type StoreName = (typeof STORES)[number];

export interface JetBrainsInput {
  /** The script itself is the first. */
  modules: ScriptModule[];
  variables: Record<StoreName, NamedValues<Json>>;
  method: string;
  written: ScriptRequest;
  /** `sent` and `response` are present only after the request. */
  sent?: ScriptRequest;
  response?: { status: number; headers: NamedValues; body: string };
}

/** An error, and where it was thrown. Lines count from 1 within the module. */
export interface JetBrainsError {
  message: string;
  moduleIndex?: number;
  line?: number;
}

export interface JetBrainsResult {
  tests: { name: string; error?: JetBrainsError }[];
  /** A change without a value clears the variable. */
  changes: { scope: "client" | "request"; key: string; value?: Json }[];
  headers: NamedValues<string | null>;
  error?: JetBrainsError;
  /** The script called `request.skip()`. */
  skipsRequest?: boolean;
}

export const EMPTY_RESULT: Readonly<JetBrainsResult> = { tests: [], changes: [], headers: [] };
