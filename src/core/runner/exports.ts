// Writes the files of the `--export-…` flags.

import { join, parse } from "node:path";
import { writeFile } from "../base/files/atomic-write";
import { isFolder } from "../base/files/inspect";
import { isOutputStream, writeStream } from "../base/files/streams";
import { requireLocalPath } from "../base/files/upload-path";
import type { Warn } from "../base/warn";
import { DEFAULT_FORMAT, environmentsOf, formatOf } from "../formats/formats";
import { printScope } from "../formats/postman/export";
import { withoutCommands } from "../request/variables/commands";
import type { Session } from "../send/exchange/session";
import { cookieJarText } from "./cookie-jar";
import { environmentOf } from "./environment";
import type { OptionsWithFiles } from "./options";
import type { RunSource } from "./source";

/** Writes to `path`. If that is a folder, the file is `name` plus a timestamp, as in newman. */
export function writeExport(path: string, name: string, content: string | Uint8Array): void {
  const { name: stem, ext } = parse(name);
  requireLocalPath(path);
  const stamp = new Date().toISOString().replace(/\D+/g, "-");
  const file = /[/\\]$/.test(path) || isFolder(path) ? join(path, `${stem}-${stamp}0${ext}`) : path;
  if (isOutputStream(file)) writeStream(file, [content]);
  else writeFile(file, content);
}

/** The collection as Postman v2. As in newman, it has the variables that it started with. */
async function collectionText(
  { file, folders, collection }: RunSource,
  path: string,
  warn: Warn,
): Promise<string> {
  const own = formatOf(file).textForExport?.(file);
  if (own !== undefined) return own;
  const { copyCollection } = await import("../project/copy");
  const { root, losses } = copyCollection(collection, { from: folders, to: [process.cwd()] });
  const created = await DEFAULT_FORMAT.create?.(root, path);
  for (const loss of [...losses, ...(created?.losses ?? [])]) warn(`--export-collection: ${loss}`);
  return String(created?.files.get(path));
}

function variablesText(
  scope: "environment" | "globals",
  path: string,
  options: OptionsWithFiles,
  source: RunSource,
  { scopes }: Session,
): string | Buffer {
  // A file with several environments cannot be the template for exporting one.
  const isNamed = scope === "environment" && environmentOf(options, source)?.name !== undefined;
  const defaultPath = scope === "globals" ? formatOf(source.file).globals?.(source.file)?.path : undefined;
  const print = environmentsOf({ path }).print ?? printScope;
  // In the exported file, a command from a script or a response would count as one that the user wrote.
  const variables = new Map(scopes[scope]);
  for (const [key, variable] of variables) {
    const value =
      variable.isSetByScript || variable.isCaptured ? withoutCommands(variable.value) : variable.value;
    if (value !== variable.value) variables.set(key, { ...variable, value });
  }
  return print(variables, scope, isNamed ? undefined : (options[scope] ?? defaultPath));
}

/** If one export fails, the others are still written. */
export async function writeExports(
  options: OptionsWithFiles,
  source: RunSource,
  session: Session,
  warn: Warn,
): Promise<void> {
  const errors: unknown[] = [];
  const write = async (
    kind: string,
    given: string | boolean | undefined,
    textFor: (path: string) => string | Buffer | Promise<string>,
  ): Promise<void> => {
    const path = given === true ? "newman/" : given;
    try {
      if (path) writeExport(path, `newman-${kind}.json`, await textFor(path));
    } catch (error) {
      errors.push(error);
    }
  };
  const variables = (scope: "environment" | "globals") => (path: string) =>
    variablesText(scope, path, options, source, session);
  await write("environment", options.exportEnvironment, variables("environment"));
  await write("globals", options.exportGlobals, variables("globals"));
  await write("collection", options.exportCollection, (path) => collectionText(source, path, warn));
  await write("cookie-jar", options.exportCookieJar, () => cookieJarText(session.cookies));
  if (errors.length > 0) throw errors[0];
}
