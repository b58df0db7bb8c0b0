// The commands `show`, `merge` and `git-setup`.

import { isUtf8 } from "node:buffer";
import { PerseusError } from "../core/base/errors";
import { replaceFile } from "../core/base/files/atomic-write";
import { pathIdentity } from "../core/base/files/identity";
import { isFolder } from "../core/base/files/inspect";
import { decodeText, readBytes } from "../core/base/files/text-file";
import { print, printStatus, printWarning } from "../core/base/terminal";
import { mergeFiles } from "../core/formats/postman/merge/merge-files";
import { setUpGit } from "../core/git/setup";
import { readOnlyGate } from "../core/project/gate";
import { showSource } from "../core/project/show";
import { usageError } from "../core/runner/options";
import { withServerDescription } from "./served";
import { warn } from "./warn";

/** Latin-1 is the last resort since it loses no byte, so a diff still shows every change. */
function textOfBroken(file: string): string {
  const bytes = readBytes(file);
  if (isUtf8(bytes) && !bytes.includes(0)) return bytes.toString();
  try {
    return decodeText(bytes, file).text;
  } catch {
    return bytes.toString("latin1");
  }
}

export async function show([file, ...extra]: string[]): Promise<number> {
  if (file === undefined || extra.length > 0) throw usageError("show takes one file.");
  const description = await withServerDescription(file, showSource);
  if (description !== undefined) {
    print(description);
    return 0;
  }
  try {
    const cwd = pathIdentity(".");
    const path = pathIdentity(file, cwd);
    const gate = readOnlyGate(path, cwd, "It is outside the project.", warn);
    print(showSource(path, gate));
  } catch (error) {
    if (!(error instanceof PerseusError) || isFolder(file)) throw error;
    // git shows old, broken and half-merged versions through here too.
    print(textOfBroken(file));
    if (process.stdout.isTTY) printStatus(`\nperseus: printed as it is. ${error.message}\n`);
  }
  return 0;
}

export async function merge([base, ours, theirs, ...extra]: string[]): Promise<number> {
  if (!base || !ours || !theirs || extra.length > 0)
    throw usageError("merge takes three files: BASE OURS THEIRS.");
  const { bytes, isClean, notice } = mergeFiles(base, ours, theirs);
  // Write atomically: if this fails, git's text merge takes over and needs the file untouched.
  if (!bytes.equals(readBytes(ours))) await replaceFile(ours, () => bytes);
  if (notice) printWarning(notice);
  return isClean ? 0 : 1;
}

export async function gitSetup(args: string[]): Promise<number> {
  if (args.length > 0) throw usageError("git-setup takes no arguments.");
  print(`${(await setUpGit(process.cwd())).join("\n")}\n`);
  return 0;
}
