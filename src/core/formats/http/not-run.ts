// Reports the directives and handlers in a block that Perseus does not support.

import { basename, dirname, join } from "node:path";
import { isFile } from "../../base/files/inspect";
import { foldersUpToRoot, projectRoot } from "../../base/files/project";
import type { Block, Directive, Handler } from "./blocks";
import { curlEffectOf } from "./curl-flags";
import { SETTING_DIRECTIVES } from "./directives";
import { assertFromKulala, captureFromKulala } from "./foreign-checks";
import { commandOf, promptOf } from "./links";
import { GRPC_DIRECTIVES } from "./messaging";

const SUPPORTED_DIRECTIVES = new Set([
  "name",
  "no-log",
  "jq",
  "kulala-jq",
  "delay",
  "graphql",
  ...SETTING_DIRECTIVES,
  ...GRPC_DIRECTIVES,
  "perseus",
  "prompt",
  "schema",
  "ref",
  "forceRef",
  "capture",
  "assert",
]);

/** These change neither what is sent nor whether it passes. */
const HARMLESS_DIRECTIVES = new Set([
  "author",
  "debug",
  "deprecated",
  "description",
  "kulala-vscode-restclient-compat",
  "no-response-view",
  "no-streaming-log",
  "note",
  "summary",
  "title",
  "todo",
  "verbose",
]);

/** Directives of httpyac, kulala.nvim and JetBrains. Every client treats any other name as a comment. */
const FOREIGN_DIRECTIVES =
  /^(ref|force-?ref|import|loop|sleep|rate-?limit|proxy|jwt|inject-?variables|keep-?streaming|save|download|accept|secret|prompt|use-os-credentials|no-?(client-?cert|proxy|reject-?unauthorized|redirect|cookie-?jar)|(kulala|curl|env|grpc|header|stdin|file)-.*)$/i;

/** For the foreign directives that Perseus applies with some values only. */
function isTranslated(directive: Directive): boolean {
  // Any response is shown as it arrives.
  if (directive.name === "accept") return directive.value === "chunked";
  return [captureFromKulala, assertFromKulala, commandOf, curlEffectOf, promptOf].some((read) =>
    read(directive),
  );
}

/** These options only affect how httpyac shows a message or finds imports, not what is sent. */
function protoOptionNotices(handlers: readonly Handler[]): string[] {
  return handlers.flatMap(({ options = [], line }) =>
    options.map((name, i) => {
      const rule =
        name === "includeDirs"
          ? "Imports are looked for beside the .proto file, and in the folders above it"
          : "Messages follow the proto3 JSON mapping";
      return `Line ${line + i + 2}: ${name} is ignored. ${rule}.`;
    }),
  );
}

const isHarmless = ({ name }: Directive): boolean => HARMLESS_DIRECTIVES.has(name.toLowerCase());
const isUnsupported = (each: Directive): boolean => !SUPPORTED_DIRECTIVES.has(each.name) && !isHarmless(each);

/** For the directives that no client is known to act on, and the options of httpyac's `proto <`. */
export function ignoredNotices({ directives, handlers }: Block): string[] {
  return directives
    .filter((each) => isUnsupported(each) && !FOREIGN_DIRECTIVES.test(each.name))
    .map(({ name, line }) => `Line ${line + 1}: @${name} is ignored.`)
    .concat(protoOptionNotices(handlers));
}

/** The directives that only describe a request, or say how a client shows it. */
export function harmlessDirectivesIn({ directives }: Block): string[] {
  return directives.filter(isHarmless).map(({ name }) => `@${name}`);
}

export function notRunNotice({ title, line }: Pick<Handler, "title" | "line">): string {
  return `Line ${line + 1}: ${title} is not run.`;
}

export function notRunNotices({ directives, handlers }: Block): string[] {
  return [
    ...directives
      .filter((each) => isUnsupported(each) && FOREIGN_DIRECTIVES.test(each.name) && !isTranslated(each))
      .map(({ name, line }) => ({ title: `@${name}`, line })),
    ...handlers.filter(({ kind }) => kind === "foreign"),
  ]
    .sort((a, b) => a.line - b.line)
    .map(notRunNotice);
}

const HTTPYAC_CONFIGS = [".httpyac", ".httpyac.config", "httpyac.config"].flatMap((stem) =>
  ["js", "cjs", "json"].map((ending) => `${stem}.${ending}`),
);

/** The name of httpyac's configuration for `file`. Its hooks and defaults may change any request. */
export function httpyacConfigFor(file: string): string | undefined {
  if (!file) return undefined;
  const path = foldersUpToRoot(dirname(file), projectRoot(dirname(file), process.cwd()))
    .flatMap((folder) => HTTPYAC_CONFIGS.map((name) => join(folder, name)))
    .find(isFile);
  return path && basename(path);
}
