import { EventEmitter } from "node:events";
import { messageOf } from "../../base/errors";
import { oneLine } from "../../base/text";
import type { NewmanSummary } from "./summary";

/** A file that a reporter wants written. */
export interface ReporterExport {
  name?: string;
  /** The file's name if `path` is a folder or is missing. */
  default?: string;
  path?: unknown;
  content?: unknown;
}

/** What `newman.run` returns, and what a reporter is given. A reporter's error is only a warning. */
export class RunEmitter extends EventEmitter {
  summary?: NewmanSummary;
  exports: ReporterExport[] = [];
  reporters: Record<string, { dominant?: boolean }> = {};
  /** The name of the reporter that added each listener. */
  readonly #owners = new WeakMap<object, string>();
  readonly #failedReporters = new Set<string>();
  #owner?: string;

  constructor(
    readonly warn: (message: string) => void,
    readonly abort?: () => void,
  ) {
    super();
    this.setMaxListeners(0);
    this.on("newListener", (_event, listener) => this.#owner && this.#owners.set(listener, this.#owner));
  }

  /** Runs a reporter's code, and turns errors in it, or in the listeners that it adds, into a warning. */
  guard(name: string, work: () => unknown): void {
    const warnOnce = (error: unknown): void => {
      if (!this.#failedReporters.has(name))
        this.warn(
          `The reporter "${name}" failed, and its report may be missing: ${oneLine(messageOf(error))}`,
        );
      this.#failedReporters.add(name);
    };
    const outer = this.#owner;
    this.#owner = name;
    try {
      const result = work();
      if (result instanceof Promise) result.catch(warnOnce);
    } catch (error) {
      warnOnce(error);
    } finally {
      this.#owner = outer;
    }
  }

  override emit(event: string | symbol, ...args: unknown[]): boolean {
    const listeners = this.rawListeners(event);
    for (const listener of listeners) {
      // `once` wraps the function that it was given.
      const owner = this.#owners.get((listener as { listener?: object }).listener ?? listener);
      if (owner) this.guard(owner, () => listener.apply(this, args));
      else listener.apply(this, args);
    }
    return listeners.length > 0;
  }
}
