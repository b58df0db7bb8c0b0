import { existsSync } from "node:fs";
import { relative } from "node:path";
import { oneLine } from "../base/text";
import { findHttpEnvironments, httpEnvironmentNames } from "../formats/http/environments";
import { findEnvironments } from "../formats/postman/discover";
import type { Inheritance } from "../request/tree/inheritance";
import { define, emptyScopes } from "../request/variables/scopes";
import type { Session } from "../send/exchange/session";
import { isHttp, type Place } from "./place";
import {
  type EnvironmentRef,
  environmentAt,
  loadDotenv,
  loadEnvironment,
  loadSurroundings,
} from "./sources/variables";

function httpEnvironmentsOf({ folders, project }: Place): string | undefined {
  return findHttpEnvironments(folders[0] ?? project.root, project.root);
}

/** The chosen environment. A .http file takes the one of that name from the file nearest to it. */
export function activeEnvironment(place: Place): EnvironmentRef | undefined {
  const chosen = place.project.preferences.read().environment;
  const nearest = isHttp(place) ? httpEnvironmentsOf(place) : undefined;
  if (nearest && (!chosen || chosen.name !== undefined)) {
    return { path: nearest, name: httpEnvironmentNames(nearest).find((name) => name === chosen?.name) ?? "" };
  }
  const isPresent =
    chosen?.name === undefined
      ? chosen && existsSync(chosen.path)
      : httpEnvironmentNames(chosen.path).includes(chosen.name);
  return isPresent ? chosen : undefined;
}

/** The variables that a place sees, from the user's files and from what scripts have set. */
export async function variablesOf(
  place: Place,
  inheritance: Inheritance = place.inheritance,
): Promise<Pick<Session, "scopes" | "environmentName" | "onVariablesChanged">> {
  const scopes = emptyScopes();
  const environment = activeEnvironment(place);
  define(scopes.collection, inheritance.collectionVariables, "the collection");
  loadSurroundings(scopes, inheritance);
  const environmentName =
    (environment && loadEnvironment(scopes.environment, environment, place.project)) || undefined;
  await loadDotenv(scopes, place.project.root);
  const owners = {
    globals: "",
    collection: place.file ?? "",
    environment: environment ? `${environment.path}${environment.name ? `#${environment.name}` : ""}` : "",
  };
  return { scopes, environmentName, onVariablesChanged: place.project.captured.attach(scopes, owners) };
}

export interface EnvironmentChoice {
  ref: EnvironmentRef;
  name: string;
  /** Its path within the project. */
  detail: string;
  active: boolean;
}

export async function listEnvironments(place: Place): Promise<EnvironmentChoice[]> {
  const { root } = place.project;
  const active = activeEnvironment(place);
  const httpFile = httpEnvironmentsOf(place);
  const refs: EnvironmentRef[] = [
    ...(httpFile ? httpEnvironmentNames(httpFile).map((name) => ({ path: httpFile, name })) : []),
    ...(await findEnvironments(root)).filter((path) => existsSync(path)).map((path) => ({ path })),
  ];
  if (active && active.name !== "" && !refs.some(({ path }) => path === active.path)) refs.push(active);
  return refs.map((ref) => {
    const detail = relative(root, ref.path);
    let name = detail;
    try {
      name = environmentAt(ref).name;
    } catch {
      // A broken file is listed by its path; choosing it says what is wrong.
    }
    return {
      ref,
      name: oneLine(name),
      detail,
      active: ref.path === active?.path && ref.name === active.name,
    };
  });
}
