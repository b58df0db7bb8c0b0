import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { setFlagsFromString } from "node:v8";
import { fileError, PerseusError } from "../core/base/errors";
import { isFolder } from "../core/base/files/nearest";
import { projectRoot } from "../core/base/files/project";
import { environmentsOf, foldersOf, formatOf, readPart } from "../core/formats/formats";
import { scopeText } from "../core/formats/postman/export";
import { titleOf } from "../core/request/tree/inheritance";
import { jobsUnder } from "../core/request/tree/job";
import { requestsUnder } from "../core/request/tree/node";
import { concealForKeeping } from "../core/send/exchange/conceal";
import { runJobs, Tally } from "../core/send/runner";
import { discardBody } from "../core/wire/response/body";
import { inFile, nodesNamed } from "../core/workspace/sources/jobs";
import { warmUpSandbox } from "../core/workspace/warm-up";
import { environmentOf } from "./environment";
import { type Flags, readRunArguments, wantsColor, wholeNumber, wrongUse } from "./flags";
import { jsonReporter } from "./reporters/json";
import { junitReporter } from "./reporters/junit";
import type { Reporter } from "./reporters/reporter";
import { terminalReporter } from "./reporters/terminal";
import { openSession } from "./session";

/** Writes to `path`, or into it if it is a folder, under the name that newman would give. */
function writeExport(path: string, kind: string, ending: string, text: string): void {
  const stamp = new Date().toISOString().replace(/\D+/g, "-");
  try {
    const file =
      /[/\\]$/.test(path) || isFolder(path) ? join(path, `newman-${kind}-${stamp}0.${ending}`) : path;
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text);
  } catch (error) {
    throw fileError("write", path, error);
  }
}

function reportersOf(flags: Flags, title: string): Reporter[] {
  const saver = (path: string | undefined, ending: string) => (text: string) =>
    writeExport(path ?? "newman/", "run-report", ending, text);
  const names = new Set(
    (flags.reporters ?? ["cli"]).flatMap((list) => list.split(",")).map((name) => name.trim()),
  );
  return [...names].flatMap((name) => {
    if (name === "cli") return flags.silent ? [] : [terminalReporter(title, wantsColor(flags.color))];
    if (name === "json") return [jsonReporter(title, saver(flags["reporter-json-export"], "json"))];
    if (name === "junit") return [junitReporter(title, saver(flags["reporter-junit-export"], "xml"))];
    throw wrongUse(`Unknown reporter "${name}". Choose from: cli, json, junit.`);
  });
}

export async function run(args: string[]): Promise<number> {
  const { file: typed, flags } = readRunArguments(args);
  const file = resolve(typed);
  const root = projectRoot(foldersOf(file)[0], process.cwd());
  const workingDir = flags["working-dir"];
  if (workingDir && !isFolder(workingDir))
    throw new PerseusError("usage", `--working-dir: ${workingDir} is not a folder.`);
  const folders = [...(workingDir ? [resolve(workingDir)] : []), ...foldersOf(file), root];
  const { collection, node: top } = readPart(file);
  const name = titleOf(collection.root);
  const jobs = inFile(file, () =>
    jobsUnder(flags.folder ? nodesNamed(collection, flags.folder, top) : [top], folders),
  );
  if (collection.nodes.length === 1 && !formatOf(file).edit)
    throw new PerseusError("format", `${file} has no request. Write one as METHOD URL.`);
  // Where the only request cannot be read, the file cannot.
  const [only, other] = requestsUnder(collection.root);
  if (only && !other && !formatOf(file).edit) inFile(file, () => only.read());
  if (jobs.some(({ inheritance }) => inheritance.scripts.length > 0)) await warmUpSandbox();
  const dataFile = flags["iteration-data"];
  const plan = {
    jobs,
    data: dataFile ? (await import("../core/formats/data/records")).readDataFile(dataFile) : undefined,
    iterations: wholeNumber(flags, "iteration-count", 1),
    bail: flags.bail,
    isPartial: flags.folder !== undefined || top !== collection.root,
    delayMs: wholeNumber(flags, "delay-request"),
    deadlineMs: wholeNumber(flags, "timeout-request"),
  };
  const session = await openSession(flags, collection, root);
  const reporters = reportersOf(flags, name);

  // Node would wait at exit until undici's WebAssembly parser is optimised, which takes longer than most runs.
  setFlagsFromString("--liftoff-only");
  // An interrupted run still writes its reports.
  const interrupt = new AbortController();
  for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => interrupt.abort());
  const limit = wholeNumber(flags, "timeout");
  if (limit)
    setTimeout(
      () => interrupt.abort(new PerseusError("timeout", `The run took longer than --timeout (${limit} ms).`)),
      limit,
    );
  if (flags.contract) {
    const { contractCheck } = await import("./contract");
    session.checkResponse = contractCheck(session, root, interrupt.signal, plan.deadlineMs);
  }
  let hasContract = false;
  const tally = new Tally();
  const startedAt = Date.now();
  for await (const outcome of runJobs(plan, session, interrupt.signal)) {
    tally.add(outcome.exchange);
    hasContract ||= outcome.exchange.contract !== undefined;
    const reported = { ...outcome, exchange: concealForKeeping(outcome.exchange) };
    for (const reporter of reporters) reporter.add(reported);
    discardBody(outcome.exchange.response?.body);
  }
  const ms = Date.now() - startedAt;
  for (const reporter of reporters) reporter.finish({ tally, startedAt, ms });
  if (flags.contract && !hasContract && !flags.silent)
    console.error(
      "perseus: --contract checked no response. Name an OpenAPI description with an @schema note.",
    );
  for (const scope of ["environment", "globals"] as const) {
    const path = flags[`export-${scope}`];
    if (!path) continue;
    // A file of several environments is no pattern for the export of one.
    const isNamed =
      scope === "environment" && environmentOf(flags, collection.path, root)?.name !== undefined;
    const unasked = scope === "globals" ? formatOf(file).globals?.(file)?.path : undefined;
    const print = environmentsOf({ path }).print ?? scopeText;
    const source = isNamed ? undefined : (flags[scope] ?? unasked);
    writeExport(path, scope, "json", print(session.scopes[scope], scope, source));
  }
  return interrupt.signal.aborted || (tally.failures > 0 && !flags["suppress-exit-code"]) ? 1 : 0;
}
