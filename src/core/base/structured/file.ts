// Read-only JSON and YAML, as schemas and API descriptions are written.
import { PerseusError } from "../errors";
import { FileCache } from "../files/cache";
import { readText } from "../files/text-file";
import { parseJson } from "../json/parse";
import type { Json } from "../json/value";
import { fingerprint } from "../text";

// Reading is synchronous, so this loads by `require`, when the first YAML file is met.
const yaml = (): typeof import("js-yaml") => require("js-yaml");

export interface StructuredFile {
  /** An absolute path, or an http(s) URL. */
  source: string;
  /** Differs whenever the text does. */
  revision: string;
  text: string;
  value: Json;
}

function parseYaml(text: string, source: string): Json {
  const { load, CORE_SCHEMA, mergeTag, YAMLException } = yaml();
  try {
    return load(text, { schema: CORE_SCHEMA.withTags(mergeTag), json: true }) as Json;
  } catch (error) {
    if (!(error instanceof YAMLException)) throw error;
    const line = error.mark?.line ?? 0;
    throw new PerseusError(
      "format",
      `${source}:${line + 1}: broken YAML, ${error.reason}. Mend that line first.`,
      line,
    );
  }
}

/** Throws an error that names the line. */
export function parseStructured(text: string, source: string): StructuredFile {
  const isJson = /\.json$/i.test(source) || (!/\.ya?ml$/i.test(source) && /^\s*\{/.test(text));
  return { source, revision: fingerprint(text), text, value: (isJson ? parseJson : parseYaml)(text, source) };
}

const files = new FileCache<StructuredFile>((path) => parseStructured(readText(path), path), 2000);

/** The same object for as long as the file is unchanged, so what is made from it can be memoized. */
export function readStructured(path: string): StructuredFile {
  return files.get(path);
}
