// Checks and writes the text files that a new variable goes into: `.env`, or a JSON file of environments.

import { basename, dirname, relative, sep } from "node:path";
import { PerseusError } from "../base/errors";
import { createFile, replaceFile } from "../base/files/atomic-write";
import { exists } from "../base/files/inspect";
import { writePrivately } from "../base/files/private-files";
import { isInside } from "../base/files/project";
import { decodeText, encodeText, readBytes } from "../base/files/text-file";
import { resolveWriteTarget } from "../base/files/write-target";
import { git } from "../base/programs/git";
import { oneLine } from "../base/text";

/** Returns the file that a write to `path` would reach. Throws if that is not one of the project's files. */
export function targetInProject(root: string, path: string): string {
  const target = resolveWriteTarget(path);
  if (isInside(root, target) && !relative(root, target).split(sep).includes(".git")) return target;
  throw new PerseusError(
    "file",
    oneLine(
      `${basename(path)} is at ${target}, outside the project's files. Edit it yourself, or define the variable elsewhere.`,
    ),
  );
}

/** Keeps the file's encoding and mode. A new file starts empty, and a private one is readable only by the user. */
export async function editTextFile(
  path: string,
  isPrivate: boolean,
  edit: (text: string) => string,
): Promise<void> {
  if (!exists(path)) return (isPrivate ? writePrivately : createFile)(path, edit(""));
  await replaceFile(path, () => {
    const { text, encoding } = decodeText(readBytes(path), path);
    const edited = edit(text);
    const bytes = encodeText(edited, encoding);
    if (decodeText(bytes, path).text === edited) return bytes;
    throw new PerseusError(
      "format",
      `${basename(path)} is in ${encoding.name}, which cannot hold this value. Save the file as UTF-8.`,
    );
  });
}

/** A warning if a file of secrets could be committed. Outside a repository there is none. */
export function gitIgnoreWarnings(path: string): Promise<string[]> {
  const name = oneLine(basename(path));
  return git(dirname(path), "check-ignore", "--quiet", "--", `./${basename(path)}`).then(
    () => [],
    // git exits with 1 for a file that is not ignored or is tracked, and with 128 for an error.
    ({ code }) =>
      code === 1 ? [`git does not ignore ${name}. Add it to .gitignore, and do not commit it.`] : [],
  );
}
