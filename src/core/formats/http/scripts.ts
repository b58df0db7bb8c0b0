import { dirname, resolve } from "node:path";
import { memoized } from "../../base/memo";
import type { DialectScript } from "../../request/tree/node";
import type { Supplier, Variable } from "../../request/variables/scopes";
import type { Block } from "./blocks";

/** `file` holds the block. Where `home` only runs it, the block's relative paths have been moved to start there. */
export function scriptsIn({ handlers }: Block, home: string, file = home): DialectScript[] {
  return handlers.flatMap(({ kind, source = "", path: typed, line }): DialectScript[] => {
    if ((kind !== "before" && kind !== "after") || !(typed || source.trim())) return [];
    const isMoved = dirname(file) !== dirname(home) && typed?.startsWith("./");
    const path = typed && isMoved ? resolve(dirname(home), typed) : typed;
    return [
      { dialect: "JetBrains", phase: kind === "before" ? "prerequest" : "test", source, path, file, line },
    ];
  });
}

const SETTING = /\b(?:global|variables|request)\.set\(\s*["'`]([^"'`]+)["'`]/g;

function awaited(name: string): Variable {
  return { value: `{{${name}}}`, origin: "a script that has not run yet", isLiteral: true, isAwaited: true };
}

/** A name that one of the file's scripts sets is awaited, and no mistake. */
export const scriptValues = memoized((blocks: readonly Block[]): Supplier => {
  const sources = blocks.flatMap(({ handlers }) => handlers.map(({ source }) => source));
  const names = new Set([...sources.join("\n").matchAll(SETTING)].map(([, name]) => name));
  return (name) => (names.has(name) || names.has(name.split(/[.[]/)[0]) ? awaited(name) : undefined);
});
