import { FileCache } from "../../base/files/cache";
import { readHead } from "../../base/files/text-file";
import { readJsonFile } from "../../base/json/file";
import type { Json, JsonObject } from "../../base/json/value";
import { unwrapCollection } from "../postman/tree";

const SNIFF_BYTES = 4096;
const USUAL_NAME = /\.postman_collection(\.json)?$/i;
const VERSION_HINT = /"(requests|item|_postman_id)"\s*:|"schema"\s*:\s*"[^"]*\/collection\/v2\./;

/** The v1 collection in a file's value. */
export function version1In(value: Json): JsonObject | undefined {
  const stored = unwrapCollection(value);
  return Array.isArray(stored.requests) && !("item" in stored) ? stored : undefined;
}

/** A v2 file is recognised by its first lines. Any other file is parsed, and `read` reuses the result. */
const isVersion1Cache = new FileCache((path): boolean => {
  try {
    const head = readHead(path, SNIFF_BYTES);
    const hint = VERSION_HINT.exec(head);
    if (!/^\s*\{/.test(head) || (hint && hint[1] !== "requests")) return false;
    return version1In(readJsonFile(path).value) !== undefined;
  } catch {
    return false;
  }
}, 256);

export function isVersion1(path: string): boolean {
  return isVersion1Cache.get(path);
}

/** Only files with a usual name are read. */
export function findVersion1(files: readonly string[]): string[] {
  return files.filter((path) => USUAL_NAME.test(path) && isVersion1(path));
}
