// Resolves `-e`, `--env` and `--env-file` to an environment.

import { dirname, extname, resolve } from "node:path";
import { PerseusError } from "../base/errors";
import type { Gate } from "../base/files/gate";
import { exists, isFile } from "../base/files/inspect";
import type { EnvironmentRef } from "../formats/contract/environments";
import { ENVIRONMENTS, environmentsOf, formatOf } from "../formats/formats";
import { environmentFor } from "../project/variables";
import { type OptionsWithFiles, usageError } from "./options";
import type { RunSource } from "./source";

function existing(path: string): string {
  if (exists(path)) return resolve(path);
  throw new PerseusError("file", `Cannot read ${resolve(path)}: there is no such file or folder.`);
}

/** `-e` takes FILE, FILE#NAME or NAME. Both a file's name and an environment's may hold a #. */
function partsOf(given: string): { path?: string; name?: string } {
  if (extname(given) !== "" && exists(given)) return { path: given };
  const cuts = [...given.matchAll(/#/g)].map(({ index }) => ({
    path: given.slice(0, index),
    name: given.slice(index + 1) || undefined,
  }));
  const cut = cuts.find(({ path }) => isFile(path)) ?? cuts.find(({ path }) => /\.json$/i.test(path));
  return cut ?? (/\.(json|ya?ml)$/i.test(given) ? { path: given } : { name: given });
}

/** A file with one environment needs no name. */
function withName(ref: EnvironmentRef, gate: Gate, name?: string): EnvironmentRef {
  if (name !== undefined) return { ...ref, name };
  const names = environmentsOf({ ...ref, name: "" }).named?.names(ref, gate) ?? [];
  if (names.length > 1)
    throw usageError(
      `${ref.path} has several environments. Name one with --env NAME or -e FILE#NAME: ${names.join(", ")}.`,
    );
  return { ...ref, name: names[0] ?? "" };
}

export function environmentOf(
  options: OptionsWithFiles,
  { searchPath: file, root, gate }: RunSource,
): EnvironmentRef | undefined {
  const { environment: given, env, envFile: publicFile, privateEnvFile: privateFile } = options;
  const parts = given === undefined ? {} : partsOf(given);
  if (parts.path && publicFile) throw usageError("-e and --env-file both name a file. Leave one out.");
  if (parts.name && env) throw usageError("-e and --env both name an environment. Leave one out.");
  const [path, name] = [parts.path ?? publicFile, parts.name ?? env];
  const privatePath = privateFile === undefined ? undefined : existing(privateFile);
  const holdsNamedEnvironments = (each: string): boolean =>
    ENVIRONMENTS.some(({ named }) => named?.covers(resolve(each)));

  if (path !== undefined) {
    if (!publicFile && !privatePath && name === undefined && !holdsNamedEnvironments(path))
      return { path: resolve(path) };
    const ref = withName({ path: existing(path), privatePath }, gate, name);
    if (name !== undefined || holdsNamedEnvironments(path)) return ref;
    throw usageError(`${ref.path} holds no named environments. Give a Postman environment with -e alone.`);
  }
  const folder = dirname(file);
  if (env === undefined && !privatePath) {
    const own = environmentFor(formatOf(file), folder, root, gate, { name });
    if (own || given === undefined) return own;
    if (!formatOf(file).environments?.nearest || exists(given)) return { path: resolve(given) };
  }
  const [near] = ENVIRONMENTS.flatMap(({ nearest }) => nearest?.(folder, root, gate, { name }) ?? []);
  const found = near ?? (privatePath && { path: privatePath });
  if (found) return withName({ ...found, privatePath }, gate, name);
  throw usageError(
    `No file near ${file} holds the environment "${name}". Name its file with -e FILE#NAME or --env-file.`,
  );
}
