// What a block asks for and does not get.

import type { Block, Handler } from "./blocks";
import { SETTING_DIRECTIVES } from "./directives";
import { GRPC_DIRECTIVES } from "./messaging";

const HONOURED_HANDLERS = new Set<Handler["kind"]>(["before", "after", "save", "overwrite", "proto"]);

const HONOURED_DIRECTIVES = new Set([
  "name",
  "no-log",
  ...SETTING_DIRECTIVES,
  ...GRPC_DIRECTIVES,
  "perseus",
  "prompt",
  "schema",
  "ref",
  "forceRef",
]);

/** These change neither what is sent nor whether it passes. */
const REMARKS = new Set([
  "author",
  "debug",
  "deprecated",
  "description",
  "no-response-view",
  "no-streaming-log",
  "note",
  "summary",
  "title",
  "todo",
  "verbose",
]);

/** What httpyac, kulala.nvim and JetBrains act on. To every client, any other word is a comment. */
const FOREIGN_DIRECTIVES =
  /^(ref|force-?ref|import|loop|sleep|delay|rate-?limit|proxy|jwt|inject-?variables|keep-?streaming|save|download|graphql|accept|secret|prompt|use-os-credentials|no-?(client-?cert|proxy|reject-?unauthorized|redirect|cookie-?jar)|(curl|env|grpc|header|stdin|file)-.*)$/i;

/** They shape what httpyac shows of a message, or where it looks for imports. Neither changes what is sent. */
function loaderNotices(handlers: readonly Handler[]): string[] {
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

/** The directives that no client is known to act on, and the options of httpyac's loader. */
export function ignoredIn({ directives, handlers }: Block): string[] {
  return directives
    .filter(({ name }) => !HONOURED_DIRECTIVES.has(name) && !FOREIGN_DIRECTIVES.test(name))
    .filter(({ name }) => !REMARKS.has(name.toLowerCase()))
    .map(({ name, line }) => `Line ${line + 1}: @${name} is ignored.`)
    .concat(loaderNotices(handlers));
}

export function notRunIn({ directives, handlers }: Block): string[] {
  return [
    ...directives
      .filter(({ name }) => !HONOURED_DIRECTIVES.has(name) && FOREIGN_DIRECTIVES.test(name))
      .map(({ name, line }) => ({ title: `@${name}`, line })),
    ...handlers.filter(({ kind }) => !HONOURED_HANDLERS.has(kind)),
  ]
    .sort((a, b) => a.line - b.line)
    .map(({ title, line }) => `Line ${line + 1}: ${title} is not run.`);
}
