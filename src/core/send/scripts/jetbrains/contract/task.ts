// What a JetBrains script is given, and what comes of it.
import type { Json } from "../../../../base/json/value";

/** A script or a file that it imports, as the body of an async function with its lines unmoved. */
export interface Unit {
  code: string;
  /** The unit of each name that it imports from. */
  imports: Record<string, number>;
}

/** The parameters of a unit's function. */
export const IMPORT = "$$import";
export const EXPORT = "$$export";

export type Pairs<T = string> = [name: string, value: T][];

export interface Message {
  url: string;
  headers: Pairs;
  /** Null if it is made of files, which a script does not read. */
  body: string | null;
}

/** Strongest first. */
export const STORES = ["request", "client", "file", "environment"] as const;
export type StoreName = (typeof STORES)[number];

export interface Input {
  /** The script itself is the first. */
  units: Unit[];
  variables: Record<StoreName, Pairs<Json>>;
  method: string;
  written: Message;
  /** These two are there after the request. */
  sent?: Message;
  response?: { status: number; headers: Pairs; body: string };
}

/** An error, and where it was thrown. Lines count from 1 within the unit. */
export interface Fault {
  message: string;
  unit?: number;
  line?: number;
}

export interface Outcome {
  tests: { name: string; fault?: Fault }[];
  /** Without a value, it was cleared. */
  changes: { scope: "client" | "request"; key: string; value?: Json }[];
  headers: Pairs<string | null>;
  fault?: Fault;
}

export const NO_OUTCOME: Readonly<Outcome> = { tests: [], changes: [], headers: [] };
