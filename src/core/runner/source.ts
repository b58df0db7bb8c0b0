// Opens the collection of a run, and selects the requests to send.

import { basename, resolve } from "node:path";
import { PerseusError } from "../base/errors";
import type { Gate } from "../base/files/gate";
import { pathIdentity } from "../base/files/identity";
import { isFolder } from "../base/files/inspect";
import { projectRoot } from "../base/files/project";
import { baseFoldersOf, formatOf, readNodeAt } from "../formats/formats";
import { nodesNamed, withPathInErrors } from "../project/nodes";
import { jobsUnder, type StoredJob } from "../request/tree/job";
import { type Collection, requestsUnder, type TreeNode } from "../request/tree/node";
import type { FetchedSchemas } from "../state/fetched-schemas";
import { runGate } from "./gate";
import type { OptionsWithFiles } from "./options";

export interface RunSource {
  file: string;
  /** The path used to search for nearby environments. It differs from `file` for piped input. */
  searchPath: string;
  /** The base folders of relative paths. */
  folders: string[];
  /** The project's folder. */
  root: string;
  gate: Gate;
  /** The copies of the schemas that came with the collection. */
  fetched?: FetchedSchemas;
  collection: Collection;
  /** The folders and requests that were picked, or the collection's root. */
  selected: TreeNode[];
}

function foldersFor(options: OptionsWithFiles, own: readonly string[]): string[] {
  const { workingDir, insecureFileRead } = options;
  if (workingDir && !isFolder(workingDir))
    throw new PerseusError("usage", `--working-dir: ${workingDir} is not a folder.`);
  // If only the working directory may be read, it is searched before the collection's folder.
  const isFirst = workingDir || insecureFileRead === false;
  const working = pathIdentity(workingDir || ".", process.cwd());
  return [...new Set(isFirst ? [working, ...own] : [...own, working])];
}

export function openSource(options: OptionsWithFiles): RunSource {
  const { collectionOrigin } = options;
  const cwd = pathIdentity(".");
  // A temporary copy's path stays as given, so that messages can replace it with the original's name.
  const file = collectionOrigin ? resolve(options.collection) : pathIdentity(options.collection, cwd);
  const starts = collectionOrigin ? ([cwd] as const) : baseFoldersOf(file);
  // A downloaded collection belongs to no project, so it cannot read a project's variables by default.
  const root = collectionOrigin === "network" ? baseFoldersOf(file)[0] : projectRoot(starts[0], cwd);
  const folders = foldersFor(options, collectionOrigin === "network" ? [] : [...starts, root]);
  const gate = runGate(options, root);
  const { collection, node: top } = readNodeAt(file, gate);
  const searchPath = collectionOrigin === "caller" ? resolve(basename(file)) : collection.path;
  const names = [options.folder ?? []].flat().filter(Boolean);
  const selected = names.length > 0 ? nodesNamed(collection, names, top) : [top];
  return {
    file,
    searchPath,
    folders,
    root,
    gate,
    collection,
    selected,
    fetched: options.serverDescription?.servers.copies,
  };
}

export function jobsOf({ file, folders, collection, selected }: RunSource): StoredJob[] {
  const jobs = withPathInErrors(file, () => jobsUnder(selected, folders));
  if (collection.nodes.length === 1 && !formatOf(file).edit)
    throw new PerseusError("format", `${file} has no request. Write one as METHOD URL.`);
  // If the only request is unreadable, report that as an error of the whole file.
  const [only, other] = requestsUnder(collection.root);
  if (only && !other && !formatOf(file).edit) withPathInErrors(file, () => only.read());
  return jobs;
}
