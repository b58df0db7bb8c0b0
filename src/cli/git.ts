import { writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { readCollection } from "../core/collection/tree";
import { fileError, PerseusError } from "../core/common/errors";
import { decodeText, encodeText, readBytes, readText } from "../core/files/text-file";
import { mergeCollections } from "../core/git/merge";
import { setUpGit } from "../core/git/setup";
import { showCollection } from "../core/git/show";
import { wrongUse } from "./flags";

export function show([file, ...extra]: string[]): number {
  if (file === undefined || extra.length > 0) throw wrongUse("show takes one file.");
  try {
    process.stdout.write(showCollection(readCollection(resolve(file))));
  } catch (error) {
    if (!(error instanceof PerseusError)) throw error;
    // git shows old, broken and half-merged versions through here too.
    process.stdout.write(readBytes(file));
    if (process.stdout.isTTY) console.error(`\nperseus: printed as it is. ${error.message}`);
  }
  return 0;
}

export function merge([base, ours, theirs, ...extra]: string[]): number {
  if (!base || !ours || !theirs || extra.length > 0)
    throw wrongUse("merge takes three files: BASE OURS THEIRS.");
  const own = decodeText(readBytes(ours), ours);
  const { text, conflict } = mergeCollections(readText(base), own.text, readText(theirs));
  try {
    if (text !== own.text) writeFileSync(ours, encodeText(text, own.encoding));
  } catch (error) {
    throw fileError("write", ours, error);
  }
  if (conflict) console.error(`perseus: ${conflict}`);
  return conflict ? 1 : 0;
}

export async function gitSetup(args: string[]): Promise<number> {
  if (args.length > 0) throw wrongUse("git-setup takes no arguments.");
  console.log((await setUpGit(process.cwd())).join("\n"));
  return 0;
}
