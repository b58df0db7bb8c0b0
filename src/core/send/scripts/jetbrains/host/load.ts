// Reads a script and its imports. They are read only once, so the code that the user allowed is the code that
// runs.

import { dirname, resolve } from "node:path";
import { messageOf, PerseusError } from "../../../../base/errors";
import type { Gate } from "../../../../base/files/gate";
import { isFile } from "../../../../base/files/inspect";
import { realPath } from "../../../../base/files/project";
import { locateFile } from "../../../../base/files/upload-path";
import type { Script, ScriptText } from "../../../../request/tree/inheritance";
import type { Job } from "../../../../request/tree/job";
import { withoutModuleSyntax } from "./modules";

function locateImport(name: string, folder: string): string {
  const path = [name, `${name}.js`, `${name}.mjs`].map((each) => resolve(folder, each)).find(isFile);
  if (path) return path;
  throw new PerseusError(
    "file",
    `There is no file "${name}" to import in ${folder}. Only local files can be imported.`,
  );
}

async function readWithImports(
  { source, path }: Script,
  folders: string[],
  gate: Gate,
): Promise<ScriptText[]> {
  const texts: ScriptText[] = [];
  const add = async (found: string, written?: string): Promise<number> => {
    const file = realPath(found);
    const known = texts.findIndex((text) => text.file === file);
    if (known !== -1) return known;
    const text = await gate.retryWithPermission(() => gate.readText("script", found, written));
    return texts.push({ file, source: text, imports: {} }) - 1;
  };
  if (path === undefined) texts.push({ source, imports: {} });
  else await add(locateFile(path, folders), path);
  for (const text of texts) {
    const folder = text.file ? dirname(text.file) : (folders[0] ?? "");
    for (const name of withoutModuleSyntax(text.source).imports)
      text.imports[name] = await add(locateImport(name, folder));
  }
  return texts;
}

/** A file that cannot be read becomes the script's own error. Rejects only if the user cancels. */
export async function loadScript(script: Script, folders: string[], gate: Gate): Promise<Script> {
  if (!script.dialect || script.texts) return script;
  try {
    const starts = script.file ? [dirname(script.file), ...folders] : folders;
    const texts = await readWithImports(script, starts, gate);
    return { ...script, texts, source: texts.map(({ source }) => source).join("\n") };
  } catch (error) {
    if (error instanceof PerseusError && error.code === "cancelled") throw error;
    return { ...script, texts: [], unreadable: messageOf(error) };
  }
}

export async function withLoadedScripts<J extends Job>(job: J, gate: Gate): Promise<J> {
  const scripts: Script[] = [];
  for (const script of job.inheritance.scripts) scripts.push(await loadScript(script, job.folders, gate));
  return { ...job, inheritance: { ...job.inheritance, scripts } };
}
