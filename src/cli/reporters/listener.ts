import { writeExport } from "../../core/workspace/run/exports";
import { type RunOptions, wrongUse } from "../../core/workspace/run/options";
import type { RunListener } from "../../core/workspace/run/start";
import { jsonReporter } from "./json";
import { junitReporter } from "./junit";
import type { Reporter } from "./reporter";
import { terminalReporter } from "./terminal";

function wantsColor(choice: RunOptions["color"] = "auto"): boolean {
  return choice === "auto"
    ? process.stdout.isTTY && !process.env.NO_COLOR && process.env.TERM !== "dumb"
    : choice === "on";
}

function reportersOf(options: RunOptions, title: string): Reporter[] {
  const saver = (name: string, ending: string) => (text: string) => {
    const path = options.reporter?.[name]?.export;
    writeExport(typeof path === "string" ? path : "newman/", "run-report", ending, text);
  };
  return [...new Set([options.reporters ?? []].flat())].flatMap((name) => {
    if (name === "cli") return options.silent ? [] : [terminalReporter(title, wantsColor(options.color))];
    if (name === "json") return [jsonReporter(title, saver(name, "json"))];
    if (name === "junit") return [junitReporter(title, saver(name, "xml"))];
    throw wrongUse(`Unknown reporter "${name}". Choose from: cli, json, junit.`);
  });
}

export function listenerFor(options: RunOptions): RunListener {
  let reporters: Reporter[] = [];
  return {
    start({ title }) {
      reporters = reportersOf(options, title);
    },
    add(outcome) {
      for (const reporter of reporters) reporter.add(outcome);
    },
    finish(end) {
      for (const reporter of reporters) reporter.finish(end);
    },
    warn(message) {
      if (!options.silent) console.error(`perseus: ${message}`);
    },
  };
}
