// REST Client's $dotenv, and the plain variables that kulala.nvim and rest.nvim take from a `.env`.

import { dirname, join } from "node:path";
import { isFile } from "../../../base/files/inspect";
import { foldersUpToRoot } from "../../../base/files/project";
import { dotenvFiles, readDotenv } from "../../../request/variables/dotenv";
import type { Scopes, Variable, VariableSupplier } from "../../../request/variables/scopes";
import { variableError } from "./error";

/** The nearest `.env` between `file` and the project's root. It only fills in what no scope defines. */
export function dotenvVariables(file: string): VariableSupplier {
  return (name, { scopes }) => {
    const { loadContext } = scopes;
    if (!file || !loadContext || loadContext.skipsDotenv || !/^[\w.-]+$/.test(name)) return undefined;
    const path = foldersUpToRoot(dirname(file), loadContext.root)
      .map((folder) => join(folder, ".env"))
      .find(isFile);
    // The project's .env is already part of the environment.
    if (!path || path === join(loadContext.root, ".env")) return undefined;
    const value = readDotenv(scopes, "environment", path).get(name);
    return value === undefined ? undefined : { value, origin: path, secret: true };
  };
}

/** `--env-var` wins over any file. If no file has the key, as in CI, the environment's value is used. */
export function fromDotenv(name: string, key: string, file: string, scopes: Scopes): Variable {
  const given = scopes.environment.get(key) ?? scopes.globals.get(key);
  const { loadContext } = scopes;
  const files =
    !loadContext || loadContext.skipsDotenv || given?.isOverride
      ? []
      : dotenvFiles(file ? dirname(file) : loadContext.root, loadContext.root, loadContext.environmentName);
  // The project's .env is already part of the environment.
  for (const path of files.filter((each) => each !== join(loadContext?.root ?? "", ".env"))) {
    const value = readDotenv(scopes, "file", path).get(key);
    if (value !== undefined) return { value, origin: path, secret: true };
  }
  if (given) {
    if (given.isOverride) scopes.secrets.addUserSecret(given.value);
    return { ...given, secret: true };
  }
  if (loadContext?.skipsDotenv)
    throw variableError(name, `has no value under --no-dotenv. Give it with --env-var ${key}=VALUE.`);
  throw variableError(
    name,
    files.length > 0
      ? `is not in ${files.join(" or ")}. Add a line ${key}=VALUE.`
      : `needs a .env file, and there is none. Write ${key}=VALUE into one beside this file.`,
  );
}
