// What a block asks for and does not get.

import type { Block, Handler } from "./blocks";

const HONOURED_HANDLERS = new Set<Handler["kind"]>([]);

const HONOURED_DIRECTIVES = new Set(["name", "no-cookie-jar", "no-redirect", "perseus", "schema"]);

/** These change neither what is sent nor whether it passes. */
const REMARKS = new Set([
  "author",
  "debug",
  "deprecated",
  "description",
  "no-log",
  "no-response-view",
  "no-streaming-log",
  "note",
  "summary",
  "title",
  "todo",
  "verbose",
]);

export function notRunIn({ directives, handlers }: Block): string[] {
  return [
    ...directives
      .filter(({ name }) => !HONOURED_DIRECTIVES.has(name) && !REMARKS.has(name.toLowerCase()))
      .map(({ name, line }) => ({ title: `@${name}`, line })),
    ...handlers.filter(({ kind }) => !HONOURED_HANDLERS.has(kind)),
  ]
    .sort((a, b) => a.line - b.line)
    .map(({ title, line }) => `Line ${line + 1}: ${title} is not run.`);
}
