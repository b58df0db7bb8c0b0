// Combines the selected reporters into one run listener.

import { once } from "node:events";
import { printWarning } from "../base/terminal";
import { writeExport } from "../runner/exports";
import { type RunnerOptions, reporterOptionsOf } from "../runner/options";
import type { RunListener, RunStart } from "../runner/start";
import { junitReporter } from "./junit";
import type { RunEmitter } from "./newman/emitter";
import { terminalReporter } from "./terminal";

/** These reporters do not need newman's summary, which costs time and memory. */
const WITHOUT_SUMMARY = ["cli", "junit"];
const BUILT_IN = [...WITHOUT_SUMMARY, "json", "progress", "emojitrain"];

/** Only the library passes an `emitter`. Without one, the process exits after the run. */
export function listenerFor(options: RunnerOptions, emitter?: RunEmitter): RunListener {
  const names = [...new Set([options.reporters ?? []].flat())].filter(Boolean);
  const others = names.filter((name) => !WITHOUT_SUMMARY.includes(name));
  const needsEvents = others.length > 0 || emitter !== undefined;
  const optionsOf = (name: string) => reporterOptionsOf(options, name);
  const listeners: RunListener[] = [];

  function addSimpleReporters({ title }: RunStart): void {
    if (names.includes("cli") && !options.silent && !optionsOf("cli").silent)
      listeners.push(terminalReporter(title, { ...options, ...optionsOf("cli") }));
    const path = optionsOf("junit").export;
    const save = (text: string): void =>
      writeExport(typeof path === "string" ? path : "newman/", "newman-run-report.xml", text);
    if (names.includes("junit")) listeners.push(junitReporter(title, save));
  }

  return {
    wantsBodies: needsEvents || options.verbose,
    async start(run) {
      addSimpleReporters(run);
      if (!needsEvents) return;
      const { newmanListener } = await import("./newman/listener");
      listeners.push(newmanListener(others, options, run, emitter));
    },
    add(outcome) {
      for (const listener of listeners) listener.add(outcome);
    },
    finish(end) {
      for (const listener of listeners) listener.finish(end);
    },
    async done(): Promise<void> {
      for (const listener of listeners) listener.done?.();
      // A reporter may still be posting its results somewhere.
      if (!emitter && others.some((name) => !BUILT_IN.includes(name))) await once(process, "beforeExit");
    },
    warn(message) {
      if (!options.silent && (!emitter || names.length > 0)) printWarning(message);
    },
  };
}
