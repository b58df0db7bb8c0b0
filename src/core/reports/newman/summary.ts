// newman's summary of a run.

import type { Item, Property, Response, VariableScope } from "postman-collection";

const COUNTED = [
  "iteration",
  "item",
  "script",
  "prerequest",
  "request",
  "test",
  "assertion",
  "testScript",
  "prerequestScript",
] as const;
const TIMED = ["response", "dns", "firstByte"] as const;

export type CountedEvent = (typeof COUNTED)[number];
type Stats = Record<`${CountedEvent}s`, { total: number; pending: number; failed: number }>;

export interface NewmanCursor {
  position: number;
  iteration: number;
  length: number;
  cycles: number;
  empty: boolean;
  eof: boolean;
  bof: boolean;
  cr: boolean;
  ref: string;
  httpRequestId?: string;
  scriptId?: string;
}

export interface NewmanError {
  name: string;
  message: string;
  stack?: string;
  code?: string;
  type?: string;
  /** For an assertion: its name, and its index within its script. */
  test?: string;
  index?: number;
}

export interface NewmanExecution {
  cursor: NewmanCursor;
  item: Item;
  id: string;
  request?: Property;
  response?: Response;
  requestError?: NewmanError;
  assertions?: { assertion: string; skipped: boolean; error?: NewmanError }[];
  prerequestScript?: { error: NewmanError }[];
  testScript?: { error: NewmanError }[];
}

export interface RunFailure {
  error: NewmanError;
  at: string;
  source: Item;
  parent?: Item;
  cursor: NewmanCursor;
}

export interface NewmanSummary {
  collection: Item;
  environment: VariableScope;
  globals: VariableScope;
  run: {
    stats: Stats;
    timings: Record<string, number>;
    executions: NewmanExecution[];
    transfers: { responseTotal: number };
    failures: RunFailure[];
    error: null;
  };
  error?: Error;
}

export function emptyRun(): NewmanSummary["run"] {
  const stats = COUNTED.map((name) => [`${name}s`, { total: 0, pending: 0, failed: 0 }]);
  const timings = TIMED.flatMap((name) =>
    ["Average", "Min", "Max", "Sd"].map((figure) => [name + figure, 0]),
  );
  return {
    stats: Object.fromEntries(stats),
    timings: Object.fromEntries(timings),
    executions: [],
    transfers: { responseTotal: 0 },
    failures: [],
    error: null,
  };
}

/** Keeps the figures of `run.timings` up to date. */
export class Timings {
  readonly #sums = new Map<string, { count: number; sum: number; squares: number }>();

  constructor(private readonly figures: Record<string, number>) {}

  add(name: (typeof TIMED)[number], ms: number | undefined): void {
    if (!ms) return;
    const { figures } = this;
    const old = this.#sums.get(name) ?? { count: 0, sum: 0, squares: 0 };
    const [count, sum, squares] = [old.count + 1, old.sum + ms, old.squares + ms ** 2];
    this.#sums.set(name, { count, sum, squares });
    figures[`${name}Average`] = sum / count;
    figures[`${name}Min`] = Math.min(figures[`${name}Min`] || ms, ms);
    figures[`${name}Max`] = Math.max(figures[`${name}Max`] ?? 0, ms);
    figures[`${name}Sd`] = Math.sqrt(Math.max(0, squares / count - (sum / count) ** 2));
  }
}
