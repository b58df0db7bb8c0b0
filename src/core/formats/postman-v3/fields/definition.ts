// Reads and writes the definition.yaml of a collection or folder.

import { asObject, type JsonObject, sameJson } from "../../../base/json/value";
import type { Group } from "../../../request/model/request";
import { isBlank, readDescription, writeDescription } from "../../postman/fields/rows";
import { authNotices, readAuth, writeAuth } from "./auth";
import { withFileFields } from "./field-order";
import { rejectUnsupported, toSupportedAuth, type UnsupportedPart, unsupportedError } from "./limits";
import { readChecks, writeChecks } from "./scripts";
import { readVariables, vaultNotices, writeVariables } from "./variables";

/** Postman reads no settings here, and variables only at the root. */
export function readDefinition(file: JsonObject, isRoot: boolean): Group {
  return {
    description: readDescription(file.description),
    auth: readAuth(file.auth),
    settings: [],
    variables: isRoot ? readVariables(file.variables, "collection") : [],
    ...readChecks(file),
  };
}

export function definitionNotices(file: JsonObject, isRoot: boolean): string[] {
  const isIgnored = !isRoot && readVariables(file.variables, "collection").length > 0;
  return [
    ...authNotices(file.auth),
    ...(isRoot ? vaultNotices(file.variables, "collection") : []),
    ...(isIgnored ? ["As in Postman, a folder's variables are ignored. Move them to the collection."] : []),
    ...(isBlank(asObject(file.settings))
      ? []
      : ["As in Postman, a definition's settings are ignored. Move them to its requests."]),
  ];
}

/** Throws for what the file cannot hold. `file` is empty if there is none yet. */
export function writeDefinition(file: JsonObject, group: Group, isRoot: boolean): JsonObject {
  const old = readDefinition(file, isRoot);
  if (group.settings.length > 0)
    throw unsupportedError("settings of a folder or collection", "Put them into its requests.");
  if (!isRoot && group.variables.length > 0)
    throw unsupportedError("variables of a folder", "Put them into the collection.");
  const oldNotes = old.variables.map(({ description }) => description);
  if (group.variables.some(({ description }) => description && !oldNotes.includes(description)))
    throw unsupportedError("a note on a collection's variable", "Move it to the collection's description.");
  const unsupported: UnsupportedPart[] = [];
  const auth = sameJson(old.auth, group.auth) ? old.auth : toSupportedAuth(group.auth, unsupported);
  rejectUnsupported(unsupported);
  const written = withFileFields(writeChecks(file, group, "definition"), {
    description: writeDescription(file.description, group.description),
    variables: isRoot ? writeVariables(file.variables, group.variables, "collection") : file.variables,
    auth: writeAuth(file.auth, auth, "definition"),
  });
  return written === file ? file : withFileFields(written, { $kind: file.$kind ?? "collection" });
}
