// The files that a run leaves behind.

import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileError } from "../../base/errors";
import { isFolder } from "../../base/files/nearest";
import { environmentsOf, formatOf } from "../../formats/formats";
import { scopeText } from "../../formats/postman/export";
import type { Session } from "../../send/exchange/session";
import { environmentOf } from "./environment";
import type { RunOptions } from "./options";
import type { Source } from "./source";

/** Writes to `path`, or into it if it is a folder, under the name that newman would give. */
export function writeExport(path: string, kind: string, ending: string, text: string | Buffer): void {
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

export function writeExports(
  options: RunOptions,
  { file, collection, root }: Source,
  session: Session,
): void {
  for (const scope of ["environment", "globals"] as const) {
    const path = scope === "environment" ? options.exportEnvironment : options.exportGlobals;
    if (!path) continue;
    // A file of several environments is no pattern for the export of one.
    const isNamed =
      scope === "environment" && environmentOf(options, collection.path, root)?.name !== undefined;
    const unasked = scope === "globals" ? formatOf(file).globals?.(file)?.path : undefined;
    const print = environmentsOf({ path }).print ?? scopeText;
    const source = isNamed ? undefined : (options[scope] ?? unasked);
    writeExport(path, scope, "json", print(session.scopes[scope], scope, source));
  }
}
