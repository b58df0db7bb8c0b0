// `perseus git-setup`: makes git diff and merge collections through Perseus.

import { join, relative, sep } from "node:path";
import { PerseusError } from "../base/errors";
import { writeFile } from "../base/files/atomic-write";
import { Gate, readsProjectFile } from "../base/files/gate";
import { exists } from "../base/files/inspect";
import { isInside, realPath } from "../base/files/project";
import { readBytes } from "../base/files/text-file";
import { resolveWriteTarget } from "../base/files/write-target";
import { installedPath } from "../base/install";
import { git, hasGit } from "../base/programs/git";
import { FORMATS, formatOf } from "../formats/formats";
import { findCollections } from "../project/discover";
import { driverCommands } from "./drivers";

const ATTRIBUTES = "diff=perseus merge=perseus";

const withSlashes = (path: string): string => path.replaceAll(sep, "/");

/** A .gitattributes pattern that matches this one file. */
function patternFor(path: string): string {
  const literal = `/${withSlashes(path)}`.replace(/[\\*?[]/g, "\\$&");
  return /[\s"]/.test(literal) ? JSON.stringify(literal) : literal;
}

async function setConfig(top: string): Promise<string[]> {
  const drivers = driverCommands(withSlashes(process.execPath), withSlashes(installedPath("bin", "perseus")));
  const settings = {
    "diff.perseus.textconv": drivers.textconv,
    "merge.perseus.name": "Postman collections, by request and by field",
    "merge.perseus.driver": drivers.merge,
  };
  const changes: string[] = [];
  for (const [key, value] of Object.entries(settings)) {
    if ((await git(top, "config", "--local", "--get", key).catch(() => "")).trim() === value) continue;
    await git(top, "config", "--local", "--replace-all", key, value);
    changes.push(`git config: set ${key}`);
  }
  return changes;
}

async function addAttributes(top: string): Promise<string[]> {
  const path = join(top, ".gitattributes");
  if (!isInside(top, resolveWriteTarget(path)))
    throw new PerseusError(
      "file",
      `${path} links out of the repository, and git ignores such a link. Replace it with a file.`,
    );
  const formats = FORMATS.filter((format) => format.git);
  const usual = formats.flatMap((format) => format.git?.patterns ?? []);
  const gate = new Gate({ allows: (access) => readsProjectFile(realPath(top), access) });
  const others = (await findCollections(top, gate, formats)).filter(
    (file) => !formatOf(file).git?.covers(file),
  );
  const old = exists(path) ? readBytes(path) : Buffer.alloc(0);
  const text = old.toString();
  const present = new Set(text.split("\n").map((line) => line.trim()));
  const lines = [...usual, ...others.map((file) => patternFor(relative(top, file)))]
    .map((pattern) => `${pattern} ${ATTRIBUTES}`)
    .filter((line) => !present.has(line));
  const newline = text.includes("\r\n") ? "\r\n" : "\n";
  const added = (/[^\n]$/.test(text) ? newline : "") + lines.join(newline) + newline;
  if (lines.length > 0) writeFile(path, Buffer.concat([old, Buffer.from(added)]));
  return lines.map((line) => `.gitattributes: added ${line}`);
}

/** Registers the diff and merge drivers in the repository of `folder`. Returns a line for each change. */
export async function setUpGit(folder: string): Promise<string[]> {
  if (!hasGit()) throw new PerseusError("usage", "git was not found. Install it first.");
  const found = await git(folder, "rev-parse", "--show-toplevel").catch(() => {
    throw new PerseusError("usage", `${folder} is not in a git repository. Run git init first.`);
  });
  const top = realPath(found.replace(/\r?\n$/, ""));
  const changes = [...(await setConfig(top)), ...(await addAttributes(top))];
  return changes.length > 0 ? changes : ["Already set up; nothing changed."];
}
