import { fitsCodePage } from "../files/code-page";
import { decodeText, type Encoding, encodeText, readBytes } from "../files/text-file";
import type { Json } from "../json/value";
import { fingerprint } from "../text";
import { parseYaml } from "./parse";
import { rewriteYaml } from "./rewrite";
import type { Style } from "./scalars";

/** One state of a YAML file in the user's repo. */
export interface YamlFile {
  path: string;
  /** Differs whenever the bytes do. */
  revision: string;
  text: string;
  encoding: Encoding;
  value: Json;
}

/** Gives `known` back if it has these bytes. */
export function decodeYamlFile(bytes: Buffer, path: string, known?: YamlFile): YamlFile {
  const revision = fingerprint(bytes);
  if (known?.revision === revision) return known;
  const { text, encoding } = decodeText(bytes, path);
  return { path, revision, text, encoding, value: parseYaml(text, path) };
}

/** Reads the disk each time; it fits a `FileCache` as its loader. */
export function readYamlFile(path: string, known?: YamlFile): YamlFile {
  return decodeYamlFile(readBytes(path), path, known);
}

/** The bytes that make `file` hold `value`, in its own encoding; undefined if none would change. */
export function editedYamlBytes(
  file: YamlFile,
  value: Json,
  choices: Partial<Style> = {},
): Buffer | undefined {
  const { path, encoding } = file;
  const canEncode = (text: string): boolean => !encoding.isCodePage || fitsCodePage(text, encoding.name);
  const text = rewriteYaml(file.text, file.value, value, { ...choices, path, canEncode });
  return text === file.text ? undefined : encodeText(text, encoding);
}
