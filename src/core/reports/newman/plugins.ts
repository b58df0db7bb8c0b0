// Loads newman reporters that are installed from npm.

import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { systemCode } from "../../base/errors";
import { installedPath } from "../../base/install";
import type { Json } from "../../base/json/value";
import { MASK } from "../../base/mask";
import { writeExport } from "../../runner/exports";
import { type RunnerOptions, reporterOptionsOf } from "../../runner/options";
import type { RunStart } from "../../runner/start";
import { isCredentialField } from "../../wire/http/message";
import type { ReporterExport, RunEmitter } from "./emitter";
import type { NewmanSummary } from "./summary";

/** The newman version that is reported to plugins. Some of them print it. */
const NEWMAN_VERSION = "6.2.1";

function packageName(name: string): string {
  return name.replace(/^(@[^/]+\/)?/, "$1newman-reporter-");
}

/** Searches the current folder and Perseus's installation, but never the collection's folder. */
function findReporterFile(name: string): string | undefined {
  if (!/^(@[\w.-]+\/)?\w[\w.-]*$/.test(name)) return undefined;
  // A linked global install has its real path elsewhere, so also search near the command's own path.
  const prefix = dirname(dirname(process.argv[1] ?? ""));
  for (const folder of [process.cwd(), installedPath(), join(prefix, "lib")]) {
    try {
      return createRequire(join(process.cwd(), "_")).resolve(packageName(name), { paths: [folder] });
    } catch (error) {
      if (systemCode(error) !== "MODULE_NOT_FOUND") throw error;
    }
  }
  return undefined;
}

/** A URL's query or user info may hold an API key. */
function maskUrlsWithCredentials(value: Json): Json {
  if (Array.isArray(value)) return value.map(maskUrlsWithCredentials);
  return typeof value === "string" && /^https?:.*[?@]/i.test(value) ? MASK : value;
}

/** The run options that a reporter sees. All credentials are masked, except in its own options. */
function optionsForPlugin(
  name: string,
  options: RunnerOptions,
  { masker, iterations }: RunStart,
  summary: NewmanSummary,
): object {
  const { reporter, reporterOptions, envVar = [], globalVar = [], iterationData, ...rest } = options;
  const others = Object.entries(rest).flatMap(([key, value]) => {
    const isPlain = [value].flat().every((each) => typeof each !== "object" && typeof each !== "function");
    if (value === undefined || !isPlain) return [];
    const isSecret = /passphrase/i.test(key) || (isCredentialField(key) && !/cookie/i.test(key));
    return [[key, isSecret ? MASK : masker.masked(maskUrlsWithCredentials(value as Json))]];
  });
  const maskedRows = (rows: typeof envVar) =>
    rows.map(({ key, value }) => ({ key, value: masker.maskVariable(key, value) }));
  const { collection, environment, globals } = summary;
  return {
    workingDir: process.cwd(),
    ...Object.fromEntries(others),
    collection,
    environment,
    globals,
    envVar: maskedRows(envVar),
    globalVar: maskedRows(globalVar),
    iterationData: iterationData ? masker.records() : undefined,
    iterationCount: iterations,
    reporter: { [name]: reporter?.[name] ?? {} },
    reporterOptions: reporterOptions ?? {},
    newmanVersion: NEWMAN_VERSION,
  };
}

export function loadPlugin(
  name: string,
  emitter: RunEmitter,
  options: RunnerOptions,
  run: RunStart,
  summary: NewmanSummary,
): void {
  emitter.guard(name, () => {
    const file = findReporterFile(name);
    if (!file)
      return emitter.warn(
        `There is no reporter "${name}", so the run goes on without it. Install it with: npm install ${packageName(name)}`,
      );
    const loaded = createRequire(file)(file);
    const Reporter = typeof loaded === "function" ? loaded : loaded.default;
    const own = reporterOptionsOf(options, name);
    emitter.reporters[name] = new Reporter(emitter, own, optionsForPlugin(name, options, run, summary));
  });
}

export function writeReporterExport({ path, default: fallback = "", content }: ReporterExport): void {
  const given = typeof path === "string" && path ? path : undefined;
  if (!given && !fallback) return;
  const isText = typeof content === "string" || content instanceof Uint8Array;
  const text = isText ? content : content == null ? "" : JSON.stringify(content, null, 2);
  writeExport(given ?? "newman/", fallback, text);
}
