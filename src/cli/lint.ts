import { basename, relative } from "node:path";
import { print } from "../core/base/terminal";
import { oneLine, plural } from "../core/base/text";
import { type LintFinding, lintNodes } from "../core/lint/findings";
import { pathFromRoot } from "../core/request/tree/node";
import { withInputs } from "../core/runner/inputs";
import type { OptionsWithFiles } from "../core/runner/options";
import { openSession } from "../core/runner/session";
import { openSource } from "../core/runner/source";
import { RUN_FLAGS, readArguments, runOptionsOf } from "./flags";

const LINT_FLAGS = {
  environment: RUN_FLAGS.environment,
  env: RUN_FLAGS.env,
  "env-file": RUN_FLAGS["env-file"],
  "private-env-file": RUN_FLAGS["private-env-file"],
  globals: RUN_FLAGS.globals,
  "env-var": RUN_FLAGS["env-var"],
  "global-var": RUN_FLAGS["global-var"],
  "no-dotenv": RUN_FLAGS["no-dotenv"],
  folder: RUN_FLAGS.folder,
  json: { type: "boolean" },
} as const;

function report(file: string, findings: readonly LintFinding[], requests: number): string {
  const lines = findings.map(({ request, line, severity, message, field, isLineOfFile, file: own }) => {
    const name = request === basename(file) ? "" : request;
    const location = isLineOfFile
      ? [`${own ? relative("", own) : file}:${line}`, name]
      : [`${request}:${line}`];
    return oneLine([...location, severity, field, message].filter(Boolean).join(": "));
  });
  const counts = (["error", "warning", "hint"] as const).flatMap((severity) => {
    const { length } = findings.filter((finding) => finding.severity === severity);
    return length > 0 ? plural(length, severity) : [];
  });
  return [...lines, `${plural(requests, "request")}: ${counts.join(", ") || "no problems"}`].join("\n");
}

async function lintFiles(options: OptionsWithFiles, asJson: boolean): Promise<number> {
  const displayName = options.collectionOrigin ? basename(options.collection) : options.collection;
  const source = openSource(options);
  const { collection, root, selected } = source;
  // An unreadable parent folder is reported too, since its children inherit from it.
  const broken = selected.flatMap(pathFromRoot).filter((node) => node.readError());
  const nodes = collection.nodes.filter(
    (node) => broken.includes(node) || pathFromRoot(node).some((each) => selected.includes(each)),
  );
  const { scopes } = await openSession(options, source);
  const all = await lintNodes(collection, nodes, root, scopes, source.fetched);
  // Columns are not printed, so the same problem at several columns of a line is listed once.
  const keyOf = ({ request, line, field, message }: LintFinding): string =>
    [request, line, field, message].join("\n");
  const isRepeat = (each: LintFinding, i: number): boolean =>
    i > 0 && keyOf(each) === keyOf(all[i - 1] as LintFinding);
  const findings = all.filter((each, i) => !(each.isLineOfFile && isRepeat(each, i)));
  const plain = findings.map(({ request, file: own, line, severity, message }) => ({
    request,
    file: own,
    line,
    severity,
    message,
  }));
  const requests = nodes.filter(({ kind }) => kind === "request").length;
  print(`${asJson ? JSON.stringify(plain, null, 2) : report(displayName, findings, requests)}\n`);
  return findings.some(({ severity }) => severity !== "hint") ? 1 : 0;
}

export function lint(args: string[]): Promise<number> {
  const { file, flags } = readArguments("lint", args, LINT_FLAGS);
  const { signal } = new AbortController();
  return withInputs(runOptionsOf(file, flags), signal, ([options]) =>
    lintFiles(options, Boolean(flags.json)),
  );
}
