// Finds the JetBrains scripts of a .http file, and the variables that they set.

import { dirname, resolve } from "node:path";
import type { Gate } from "../../base/files/gate";
import { readHead } from "../../base/files/text-file";
import type { DialectScript } from "../../request/tree/node";
import type { VariableSupplier } from "../../request/variables/scopes";
import type { Block } from "./blocks";
import { commandsOf } from "./links";

/** `file` holds the block. If a `run` line in `runningFile` sends it, its paths are relative to that file. */
export function scriptsIn({ handlers }: Block, runningFile: string, file = runningFile): DialectScript[] {
  return handlers.flatMap(({ kind, source = "", path: typed, line, isOncePerRun }): DialectScript[] => {
    if ((kind !== "before" && kind !== "after") || !(typed || source.trim())) return [];
    const isMoved = dirname(file) !== dirname(runningFile) && typed?.startsWith("./");
    const path = typed && isMoved ? resolve(dirname(runningFile), typed) : typed;
    return [
      {
        dialect: "JetBrains",
        phase: kind === "before" ? "prerequest" : "test",
        source,
        path,
        file,
        line,
        isOncePerRun,
      },
    ];
  });
}

const MAX_SCRIPT_BYTES = 256 * 1024;
const SET_CALL = /\b(?:global|variables|request)\.set\(\s*["'`]([^"'`]+)["'`]/g;

/** This never prompts, so a file that needs permission counts as empty. */
function headOfScript(typed: string, file: string, gate: Gate): string {
  try {
    return readHead(gate.checkRead("script", resolve(dirname(file), typed), typed), MAX_SCRIPT_BYTES);
  } catch {
    // The error is reported when the request is sent.
    return "";
  }
}

/** Supplies a placeholder for each variable that a script or a command sets, so that it is not reported as undefined. */
export function pendingVariables(file: string, blocks: readonly Block[]): VariableSupplier {
  let names: Set<string | undefined> | undefined;
  return (name, { scopes: { gate } }) => {
    names ??= new Set(
      blocks
        .flatMap((block) => scriptsIn(block, file))
        .map(({ source, path }) => (path ? headOfScript(path, file, gate) : source))
        .flatMap((source) => [...source.matchAll(SET_CALL)].map(([, each]) => each))
        .concat(blocks.flatMap(commandsOf).flatMap(({ variable }) => variable ?? [])),
    );
    if (!names.has(name) && !names.has(name.split(/[.[]/)[0])) return undefined;
    const origin = "a script or command that has not run yet";
    return { value: `{{${name}}}`, origin, isLiteral: true, isPending: true };
  };
}
