import { replaceFile } from "../files/atomic-write";
import { FileCache } from "../files/cache";
import { decodeText, type Encoding, encodeText, readBytes } from "../files/text-file";
import { canonicalPath } from "../files/windows-path";
import { fingerprint } from "../text";
import { parseJson } from "./parse";
import { rewriteJson } from "./rewrite";
import type { Json } from "./value";

/** One state of a JSON file in the user's repo. */
export interface JsonFile {
  path: string;
  /** Differs whenever the bytes do. */
  revision: string;
  text: string;
  encoding: Encoding;
  value: Json;
}

const cache = new FileCache<JsonFile>((path, known) => {
  const bytes = readBytes(path);
  const revision = fingerprint(bytes);
  if (known?.revision === revision) return known;
  const { text, encoding } = decodeText(bytes, path);
  return { path, revision, text, encoding, value: parseJson(text, path) };
});

export function readJsonFile(path: string): JsonFile {
  return cache.get(canonicalPath(path));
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
    const text = edited === file.value ? file.text : rewriteJson(file.text, file.value, edited);
    if (text === file.text) return undefined;
    const bytes = encodeText(text, file.encoding);
    // Parsing again proves that what goes to disk is JSON.
    result = { ...file, text, revision: fingerprint(bytes), value: JSON.parse(text) };
    return bytes;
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
  cache.suggest(path, result);
  return result;
}
