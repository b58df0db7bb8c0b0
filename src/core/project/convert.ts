// Converts a collection to another format.

import { basename, dirname, relative, resolve } from "node:path";
import { PerseusError } from "../base/errors";
import { removeIfEmpty } from "../base/files/file-tree";
import { type Gate, readAccess } from "../base/files/gate";
import { exists, fileIdOf } from "../base/files/inspect";
import { isInside, projectRoot, realPath } from "../base/files/project";
import { writeTogether } from "../base/files/write-together";
import { plural } from "../base/text";
import type { EnvironmentRef } from "../formats/contract/environments";
import {
  baseFoldersOf,
  environmentAt,
  environmentsOf,
  FORMATS,
  formatOf,
  readNodeAt,
} from "../formats/formats";
import { copyCollection } from "./copy";
import { findEnvironments } from "./discover";
import { withPathInErrors, withPermissions } from "./nodes";

interface ConversionOptions {
  source: string;
  target: string;
  cwd: string;
  gate: Gate;
  force: boolean;
  /** The flag or command that sets `force`, for error messages. */
  forceHint: string;
}

interface ConversionResult {
  summary: string;
  losses: string[];
  /** No request was skipped as unreadable. */
  isComplete: boolean;
}

function isSameFile(one: string, other: string): boolean {
  const [a, b] = [fileIdOf(one), fileIdOf(other)];
  return a !== undefined && a === b;
}

/** Removes the folders below `target` that held nothing but these files. */
function removeEmptyFolders(target: string, removed: readonly string[]): void {
  for (const path of removed) {
    let folder = dirname(path);
    while (folder !== target && removeIfEmpty(folder)) folder = dirname(folder);
  }
}

/** Paths are absolute. */
export async function convert(conversion: ConversionOptions): Promise<ConversionResult> {
  const { source, cwd, gate, force, forceHint } = conversion;
  const format = FORMATS.find((each) => each.create && each.owns(conversion.target));
  const target = resolve(conversion.target);
  if (!format?.create) {
    const titles = FORMATS.filter(({ create }) => create).map(({ title }) => title);
    throw new PerseusError(
      "usage",
      `Cannot determine the format from the name ${basename(target)}. Name a ${titles.join(" or a ")}, such as api.json, api.http or api/.`,
    );
  }
  const { collection, node } = await withPermissions(gate, () =>
    withPathInErrors(source, () => readNodeAt(source, gate)),
  );
  if (node.parent)
    throw new PerseusError("usage", `${source} is only a part of a collection. Convert ${collection.path}.`);
  const sourceFormat = formatOf(source);
  const bases = baseFoldersOf(source);
  const [from, to] = [bases[0], baseFoldersOf(conversion.target)[0]];
  const project = projectRoot(from, cwd);
  const { root, requests, skipped, losses } = copyCollection(collection, {
    from: [...bases, project],
    // Other tools do not fall back on the project's root.
    to: [to],
  });
  if (requests === 0 && skipped > 0) throw new PerseusError("format", `Nothing to convert. ${losses[0]}`);
  const { environments } = sourceFormat;
  const globals = sourceFormat.globals?.(source);
  const nearest = environments?.nearest?.(from, project, gate)?.path;
  if (nearest && nearest !== format.environments?.nearest?.(to, projectRoot(to, cwd), gate)?.path)
    losses.push(`Left out the environments of ${nearest}.`);
  if (environments && !environments.nearest && environments !== format.environments) {
    // The source's tool can read these files, but the target's tool cannot.
    const unconverted = (await findEnvironments(from, project, gate))
      .filter((ref) => environmentsOf(ref) === environments && ref.path !== globals?.path)
      .map(({ path }) => relative(cwd, path));
    if (unconverted.length > 0)
      losses.push(
        `Environments are not converted, and Perseus can use them as they are: ${unconverted.join(", ")}.`,
      );
  }
  const mayHaveValues = (ref: EnvironmentRef): boolean =>
    !gate.allows(readAccess("environment", ref.path)) || environmentAt(ref, gate).rows.length > 0;
  if (globals && globals.path !== format.globals?.(target)?.path && mayHaveValues(globals))
    losses.push(`Left out the globals of ${globals.path}. Pass that file to a run with -g.`);
  const created = await format.create(root, target);

  const written = [...created.files.keys()];
  const original = realPath(source);
  for (const path of [target, ...written]) {
    const copy = realPath(path);
    if (isSameFile(source, path) || isInside(original, copy) || isInside(copy, original))
      throw new PerseusError("usage", `${target} would overwrite the source. Name another target.`);
  }
  const old = format.filesOf?.(target) ?? [];
  if (!force && [...old, ...written].some((path) => exists(path)))
    throw new PerseusError("file", `${target} exists already. Use ${forceHint} to overwrite it.`);
  const obsolete = old.filter((path) => !created.files.has(path));
  writeTogether(created.files, obsolete);
  removeEmptyFolders(target, obsolete);
  return {
    summary: `Wrote ${plural(requests, "request")} to ${target}.`,
    losses: [...losses, ...created.losses],
    isComplete: skipped === 0,
  };
}
