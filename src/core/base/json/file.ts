// Reading and editing JSON files through a cache.
import { replaceFile } from "../files/atomic-write";
import { FileCache } from "../files/cache";
import { decodeText, readBytes } from "../files/text-file";
import { canonicalPath } from "../files/windows-path";
import { fingerprint } from "../text";
import { applySplice, type JsonFile } from "./file-state";
import { parseJson } from "./parse";
import { spliceFor } from "./rewrite";
import type { ContainerEnds } from "./scan";
import type { Json } from "./value";

const cache = new FileCache<JsonFile>((path, known) => {
  const bytes = readBytes(path);
  if (known?.bytes.equals(bytes)) {
    // V8 flattens a concatenated string on its first read. Pay for that now, not during the next save.
    known.text.charCodeAt(0);
    return known;
  }
  const { text, encoding } = decodeText(bytes, path);
  const ends: ContainerEnds = new Map();
  return {
    path,
    revision: fingerprint(bytes),
    bytes,
    text,
    encoding,
    value: parseJson(text, path, ends),
    ends,
  };
});

export function readJsonFile(path: string): JsonFile {
  return cache.getAndRevalidate(canonicalPath(path));
}

/**
 * Applies `edit` to the file as it is on disk now, and writes only the bytes that differ.
 * `edit` may run more than once. Returns the state that was written.
 */
export async function editJsonFile(given: string, edit: (file: JsonFile) => Json): Promise<JsonFile> {
  const path = canonicalPath(given);
  let result = cache.get(path);
  const rewrite = (file: JsonFile): Buffer | undefined => {
    result = file;
    const edited = edit(file);
    if (edited === file.value) return undefined;
    const splice = spliceFor(file.text, file.value, edited, file.ends);
    if (splice.text === file.text.slice(splice.start, splice.end)) return undefined;
    result = applySplice(file, splice);
    return result.bytes;
  };

  // A first pass needs no lock, so that saving without an edit works on a read-only file too.
  const first = result;
  const bytes = rewrite(first);
  if (!bytes && cache.get(path, true) === first) return result;
  const planned = result;
  await replaceFile(path, () => {
    const current = cache.get(path, true);
    result = planned;
    return current === first ? bytes : rewrite(current);
  });
  cache.seedNextLoad(path, result);
  return result;
}
