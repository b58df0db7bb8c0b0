// Loads variable scopes from a project's files, for both the editor and the command line.

import { join } from "node:path";
import { type Gate, PermissionError } from "../base/files/gate";
import { isFile } from "../base/files/inspect";
import { asText } from "../base/json/value";
import type { Environment, EnvironmentRef } from "../formats/contract/environments";
import type { Format } from "../formats/contract/format";
import { environmentAt } from "../formats/formats";
import type { VariableRow } from "../request/fields/rows";
import { type Inheritance, loadInheritedVariables } from "../request/tree/inheritance";
import { readDotenv } from "../request/variables/dotenv";
import type { KnownSecrets } from "../request/variables/known-secrets";
import { define, emptyScopes, type Scopes } from "../request/variables/scopes";
import type { Session } from "../send/exchange/session";

/** Includes disabled rows, and rows that a later one overrides. */
function addSecrets({ secrets }: Scopes, rows: readonly VariableRow[]): void {
  for (const { secret, value } of rows) if (secret) secrets.addUserSecret(value);
}

function loadEnvironment(scopes: Scopes, label: "environment" | "globals", ref: EnvironmentRef): Environment {
  const environment = environmentAt(ref, scopes.gate);
  define(scopes[label], environment.rows, `${label} "${environment.name}"`);
  addSecrets(scopes, environment.rows);
  for (const secret of environment.secrets ?? []) scopes.secrets.addUserSecret(secret);
  return environment;
}

/** The project's `.env` overrides the environment, and all of it is secret. */
function loadDotenv(scopes: Scopes, root: string): void {
  const path = join(root, ".env");
  // Python projects often have a folder of that name.
  if (!isFile(path)) return;
  for (const [key, value] of readDotenv(scopes, "environment", path)) {
    const shadowed = scopes.environment.get(key);
    // An empty value in the environment is only a placeholder.
    const overrides = ["", value].includes(asText(shadowed?.value)) ? undefined : shadowed?.origin;
    scopes.environment.set(key, { value, origin: ".env", secret: true, overrides });
  }
}

/** Resolves `chosen`. If the format has named environments, the name is looked up in the nearest file. */
export function environmentFor(
  format: Format,
  folder: string,
  root: string,
  gate: Gate,
  chosen: Partial<EnvironmentRef> = {},
): EnvironmentRef | undefined {
  const { path, name } = chosen;
  const nearest =
    path === undefined || name !== undefined
      ? format.environments?.nearest?.(folder, root, gate, chosen)
      : undefined;
  return nearest ?? (path === undefined ? undefined : { path, name });
}

interface VariableSources {
  root: string;
  gate: Gate;
  inheritance: Inheritance;
  environment?: EnvironmentRef;
  globals?: EnvironmentRef;
  skipsDotenv?: boolean;
  /** The secrets that are already known. */
  secrets?: KnownSecrets;
}

/** With a display-only gate, a file that needs permission is skipped with a notice. */
export async function loadVariables(
  sources: VariableSources,
): Promise<Pick<Session, "scopes" | "environmentName">> {
  const { root, gate, inheritance, environment, globals, skipsDotenv } = sources;
  const scopes = emptyScopes(gate, sources.secrets);
  const refusals: string[] = [];
  const load = async <T>(work: () => T | Promise<T>): Promise<T | undefined> => {
    try {
      return await gate.retryWithPermission(work);
    } catch (error) {
      if (!(error instanceof PermissionError && gate.policy.isForDisplay)) throw error;
      refusals.push(error.message);
      return undefined;
    }
  };
  if (globals) await load(() => loadEnvironment(scopes, "globals", globals));
  define(scopes.collection, inheritance.collectionVariables, "the collection");
  addSecrets(scopes, inheritance.collectionVariables);
  loadInheritedVariables(scopes, inheritance);
  const loaded = environment && (await load(() => loadEnvironment(scopes, "environment", environment)));
  const environmentName = loaded?.name || undefined;
  scopes.environmentSuppliers = loaded?.suppliers;
  if (!skipsDotenv) await load(() => loadDotenv(scopes, root));
  scopes.loadContext = {
    root,
    environmentName,
    defaults: loaded?.defaults,
    skipsDotenv,
    refusals,
    notices: [...(loaded?.notices ?? []), ...refusals],
  };
  return { scopes, environmentName };
}
