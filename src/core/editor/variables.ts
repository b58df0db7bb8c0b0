// Lists the environments of a buffer, and loads its variables.

import { basename, relative } from "node:path";
import { type Gate, NEEDS_PERMISSION, PermissionError, readAccess } from "../base/files/gate";
import { oneLine } from "../base/text";
import type { EnvironmentRef } from "../formats/contract/environments";
import { DEFAULT_FORMAT, environmentAt, environmentsOf, formatOf } from "../formats/formats";
import { findEnvironments } from "../project/discover";
import { environmentFor, loadVariables } from "../project/variables";
import { type Inheritance, loadInheritedVariables } from "../request/tree/inheritance";
import type { Variable } from "../request/variables/scopes";
import type { Session } from "../send/exchange/session";
import type { BufferContext } from "./buffer-context";
import { defineLuaVariables } from "./lua";

/** The selected environment if it still exists, or else the format's shared values. */
export function activeEnvironment({
  format,
  folders,
  project,
  gate,
}: BufferContext): EnvironmentRef | undefined {
  const at = (chosen?: EnvironmentRef): EnvironmentRef | undefined =>
    environmentFor(format, folders[0] ?? project.root, project.root, gate, chosen);
  const ref = at(project.chosenEnvironment());
  return ref && environmentsOf(ref).exists(ref, gate) ? ref : at();
}

export function globalsOf({ file }: BufferContext): EnvironmentRef | undefined {
  return file ? formatOf(file).globals?.(file) : undefined;
}

function environmentKey(environment: EnvironmentRef | undefined): string {
  return environment ? `${environment.path}${environment.name ? `#${environment.name}` : ""}` : "";
}

/** It applies only to the active environment, so that one server's credential never goes to another. */
export function rememberCredential(buffer: BufferContext, name: string, variable: Variable): void {
  const { enteredCredentials } = buffer.project;
  const key = environmentKey(activeEnvironment(buffer));
  enteredCredentials.set(key, (enteredCredentials.get(key) ?? new Map()).set(name, variable));
}

/** Creates an empty environment, selects it, and returns its path. `checkAccess` may refuse the path by throwing. */
export function createEnvironment(
  { file, project }: BufferContext,
  name: string,
  checkAccess?: (path: string) => void,
): string {
  const format = file ? formatOf(file) : DEFAULT_FORMAT;
  const { environments } = format.environments?.create ? format : DEFAULT_FORMAT;
  const path = environments?.create?.(project.root, name, file, checkAccess) ?? "";
  project.preferences.update(() => ({ environment: { path } }));
  return path;
}

/** The variables in scope for a buffer: those from files, and those that scripts have set. */
export async function loadBufferVariables(
  buffer: BufferContext,
  inheritance: Inheritance = buffer.inheritance,
  gate = buffer.gate,
): Promise<Pick<Session, "scopes" | "environmentName" | "onVariablesChanged">> {
  const { project } = buffer;
  const environment = activeEnvironment(buffer);
  const { scopes, environmentName } = await loadVariables({
    root: project.root,
    gate,
    inheritance,
    environment,
    secrets: project.secrets,
    globals: globalsOf(buffer),
  });
  const owners = {
    globals: "",
    client: buffer.format.scriptDialect ?? "",
    collection: buffer.file ?? "",
    environment: environmentKey(environment),
  };
  scopes.commandOutputs = project.commandOutputs;
  // A value from any file wins over one that was entered.
  for (const [name, variable] of project.enteredCredentials.get(owners.environment) ?? [])
    if (!scopes.globals.has(name)) scopes.globals.set(name, variable);
  scopes.recordings = project.recordings.of(owners.environment);
  const onVariablesChanged = project.captured.attach(scopes, owners);
  const fromLua = [...buffer.workspace.lua.variables, ...(buffer.info.variables ?? [])];
  defineLuaVariables(scopes, fromLua);
  // Load the file's own variables again, without those that Lua overrides.
  if (fromLua.length > 0) loadInheritedVariables(scopes, inheritance);
  return { scopes, environmentName, onVariablesChanged };
}

/** An environment that may not be read yet is named after its file. */
export function environmentName(ref: EnvironmentRef, gate: Gate): string {
  try {
    return environmentAt(ref, gate).name;
  } catch (error) {
    if (!(error instanceof PermissionError)) throw error;
    return ref.name || basename(ref.path).replace(/\..*/, "");
  }
}

export interface EnvironmentChoice {
  ref: EnvironmentRef;
  name: string;
  /** Its path within the project. */
  detail: string;
  active: boolean;
}

export async function listEnvironments(buffer: BufferContext): Promise<EnvironmentChoice[]> {
  const { root } = buffer.project;
  const active = activeEnvironment(buffer);
  const refs = await findEnvironments(buffer.folders[0] ?? root, root, buffer.gate);
  if (active && active.name !== "" && !refs.some(({ path }) => path === active.path)) refs.push(active);
  return refs.map((ref) => {
    const detail = relative(root, ref.path);
    let name = detail;
    try {
      name = environmentName(ref, buffer.gate);
    } catch {
      // A broken file is listed by its path; choosing it says what is wrong.
    }
    return {
      ref,
      name: oneLine(name),
      detail: buffer.gate.allows(readAccess("environment", ref.path))
        ? detail
        : `${detail}, ${NEEDS_PERMISSION}`,
      active: ref.path === active?.path && ref.name === active.name,
    };
  });
}
