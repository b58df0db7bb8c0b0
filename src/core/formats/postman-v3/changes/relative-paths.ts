// Updates the relative paths in a collection's files when files move.

import { dirname, isAbsolute } from "node:path";
import { exists } from "../../../base/files/inspect";
import { relativeWithSlashes } from "../../../base/files/windows-path";
import { asObject, asText, isObject, type Json, type JsonObject, withFields } from "../../../base/json/value";
import { workspaceOf } from "../tree/layout";
import { resolveStoredPath } from "../tree/resources";
import { afterMove, type PathMove } from "./plan";

/** These fields name a folder, relative to the file. */
const FOLDER_FIELDS = ["examples", "messages"];
/** These fields may name an upload or a script, at any depth. */
const FILE_FIELDS = ["src", "path"];

/** The path from `folder` to `target`, in the same style as the path `like`. */
export function relativePathTo(folder: string, target: string, like = "./"): string {
  if (isAbsolute(like)) return target;
  const route = relativeWithSlashes(folder, target);
  const lead = /^\.\.?[/\\]/.test(like) && !route.startsWith("../") ? "./" : "";
  return lead + route + (like.length > 2 && like.endsWith("/") ? "/" : "");
}

function mapFileFields(value: Json, map: (path: string) => string, field = ""): Json {
  if (typeof value === "string") return FILE_FIELDS.includes(field) ? map(value) : value;
  if (Array.isArray(value)) {
    const items = value.map((item) => mapFileFields(item, map, field));
    return items.every((item, i) => item === value[i]) ? value : items;
  }
  if (!isObject(value)) return value;
  const fields = Object.entries(value).map(([key, each]) => [key, each && mapFileFields(each, map, key)]);
  return withFields(value, Object.fromEntries(fields));
}

/** Returns a function that updates a file's paths for `move`. `file` is that file's own old and new path. */
export function pathUpdater(root: string, move: PathMove): (value: JsonObject, file: PathMove) => JsonObject {
  const baseFolders = [workspaceOf(root) ?? dirname(root), root].map((folder): PathMove => [folder, folder]);
  return (value, file) => {
    const own: PathMove = [dirname(file[0]), dirname(file[1])];
    const update = (path: string, [from, to]: PathMove): string => {
      const target = afterMove(resolveStoredPath(from, path), move);
      return target === resolveStoredPath(to, path) ? path : relativePathTo(to, target, path);
    };
    const withFiles = mapFileFields(value, (path) => {
      const base = [...baseFolders, own].find(([from]) => exists(resolveStoredPath(from, path)));
      const target = base && resolveStoredPath(base[0], path);
      // A form's field may be called "path" too, and hold anything.
      const isMoved = target && target !== move[0] && afterMove(target, move) !== target;
      return isMoved ? update(path, base) : path;
    });
    const folders = FOLDER_FIELDS.flatMap((field) => {
      const path = value[field];
      return typeof path === "string" && path ? [[field, update(path, own)]] : [];
    });
    const schema = asObject(value.schema);
    const location = asText(schema.location);
    const isRelativeToFile = location !== "" && exists(resolveStoredPath(own[0], location));
    return withFields(withFiles as JsonObject, {
      ...Object.fromEntries(folders),
      ...(isRelativeToFile && { schema: withFields(schema, { location: update(location, own) }) }),
    });
  };
}
