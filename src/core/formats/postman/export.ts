// A scope of variables as a Postman file, for --export-environment and --export-globals.
import { resolve } from "node:path";
import { readJsonFile } from "../../base/json/file";
import { printJson } from "../../base/json/print";
import { rewriteJson } from "../../base/json/rewrite";
import { asObject, asText, type Json, type JsonObject, sameJson, withFields } from "../../base/json/value";
import type { Variable } from "../../request/variables/scopes";
import { editEntries, emptyEnvironment } from "./environment";

/** The stored entries with the scope's values. What came from `.env` stays out. */
export function exportEntries(
  scope: Map<string, Variable>,
  stored: Json[],
  fieldsOfNew: JsonObject = { type: "any", enabled: true },
): Json[] {
  const isActive = (entry: Json): boolean => asObject(entry).enabled !== false && !asObject(entry).disabled;
  const keyOf = (entry: Json): string => asText(asObject(entry).key);
  const kept = stored.flatMap((entry) => {
    const variable = scope.get(keyOf(entry));
    if (!isActive(entry) || variable?.origin === ".env" || sameJson(variable?.value, asObject(entry).value))
      return [entry];
    return variable ? [withFields(asObject(entry), { value: variable.value })] : [];
  });
  const present = new Set(stored.filter(isActive).map(keyOf));
  const added = [...scope].filter(([key, { origin }]) => origin !== ".env" && !present.has(key));
  return [...kept, ...added.map(([key, { value }]) => ({ key, value, ...fieldsOfNew }))];
}

/** Prints a scope as a Postman file. If it was read from one, that file's text is the starting point. */
export function printScope(scope: Map<string, Variable>, name: string, source: string | undefined): string {
  if (!source || !/\.json$/i.test(source))
    return `${printJson({ ...emptyEnvironment(name, name), values: exportEntries(scope, []) })}\n`;
  const file = readJsonFile(resolve(source));
  return rewriteJson(
    file.text,
    file.value,
    editEntries(file, (stored) => exportEntries(scope, stored)),
  );
}
