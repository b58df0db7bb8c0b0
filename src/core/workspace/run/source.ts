// The collection of a run, and the part of it that is to be sent.

import { resolve } from "node:path";
import { PerseusError } from "../../base/errors";
import { isFolder } from "../../base/files/nearest";
import { projectRoot } from "../../base/files/project";
import { foldersOf, formatOf, readPart } from "../../formats/formats";
import { jobsUnder, type StoredJob } from "../../request/tree/job";
import { type Collection, requestsUnder, type TreeNode } from "../../request/tree/node";
import { inFile, nodesNamed } from "../sources/jobs";
import type { RunOptions } from "./options";

export interface Source {
  file: string;
  /** The project's folder. */
  root: string;
  collection: Collection;
  /** The folders and requests that were picked, or the collection's root. */
  tops: TreeNode[];
}

export function openSource(options: RunOptions): Source {
  const file = resolve(options.collection);
  const root = projectRoot(foldersOf(file)[0], process.cwd());
  const { collection, node: top } = readPart(file);
  const names = [options.folder ?? []].flat();
  return { file, root, collection, tops: names.length > 0 ? nodesNamed(collection, names, top) : [top] };
}

export function jobsOf({ file, root, collection, tops }: Source, { workingDir }: RunOptions): StoredJob[] {
  if (workingDir && !isFolder(workingDir))
    throw new PerseusError("usage", `--working-dir: ${workingDir} is not a folder.`);
  const folders = [...(workingDir ? [resolve(workingDir)] : []), ...foldersOf(file), root];
  const jobs = inFile(file, () => jobsUnder(tops, folders));
  if (collection.nodes.length === 1 && !formatOf(file).edit)
    throw new PerseusError("format", `${file} has no request. Write one as METHOD URL.`);
  // Where the only request cannot be read, the file cannot.
  const [only, other] = requestsUnder(collection.root);
  if (only && !other && !formatOf(file).edit) inFile(file, () => only.read());
  return jobs;
}
