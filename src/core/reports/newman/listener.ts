// Runs the reporters that need newman's events and summary.

import { PerseusError } from "../../base/errors";
import { printWarning } from "../../base/terminal";
import { type RunnerOptions, reporterOptionsOf } from "../../runner/options";
import type { RunListener, RunStart } from "../../runner/start";
import { RunEmitter } from "./emitter";
import { EventReplayer } from "./event-replayer";
import { newmanReport, perseusReport, printReport } from "./json";
import { loadPlugin, writeReporterExport } from "./plugins";
import { emojitrain, progress } from "./small-reporters";

export function newmanListener(
  names: readonly string[],
  options: RunnerOptions,
  run: RunStart,
  emitter = new RunEmitter(printWarning),
): RunListener {
  const replayer = new EventReplayer(emitter, run);
  const { summary } = replayer;
  for (const name of names) {
    const isSilent = options.silent || reporterOptionsOf(options, name).silent;
    if (name === "progress") isSilent || progress(emitter, Boolean(options.disableUnicode));
    else if (name === "emojitrain") isSilent || emojitrain(emitter);
    else if (name !== "json") loadPlugin(name, emitter, options, run, summary);
  }
  replayer.start();
  return {
    add: (outcome) => replayer.add(outcome),
    finish(end) {
      replayer.finish(end);
      if (options.timeout && end.isInterrupted && end.ms >= options.timeout - 1)
        summary.error = new PerseusError(
          "timeout",
          `The run took longer than its timeout (${options.timeout} ms).`,
        );
      if (names.includes("json")) {
        const { newman, export: path } = reporterOptionsOf(options, "json");
        const report = newman
          ? newmanReport(summary)
          : perseusReport(summary, replayer.outcomes, end.totals, run.masker.mask);
        emitter.exports.push({
          name: "json-reporter",
          default: "newman-run-report.json",
          path,
          content: printReport(report),
        });
      }
      // If one file cannot be written, the others still are.
      const errors = emitter.exports.flatMap((each) => {
        try {
          writeReporterExport(each);
          return [];
        } catch (error) {
          return [error];
        }
      });
      if (errors.length > 0) throw errors[0];
    },
    done: () => void emitter.emit("done", summary.error ?? null, summary),
  };
}
