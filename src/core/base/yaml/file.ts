import { fitsCodePage } from "../files/code-page";
import { decodeText, type Encoding, encodeText, readBytes } from "../files/text-file";
import type { Json } from "../json/value";
import { fingerprint } from "../text";
import { parseYaml } from "./parse";
import { rewriteYaml } from "./rewrite";

/** One state of a YAML file in the user's repo. */
export interface YamlFile {
  path: string;
  /** Differs whenever the bytes do. */
  revision: string;
  text: string;
  encoding: Encoding;
  value: Json;
}

/** Returns `known` if the bytes are unchanged. */
export function decodeYamlFile(bytes: Buffer, path: string, known?: YamlFile): YamlFile {
  const revision = fingerprint(bytes);
  if (known?.revision === revision) return known;
  const { text, encoding } = decodeText(bytes, path);
  return { path, revision, text, encoding, value: parseYaml(text, path) };
}

export function readYamlFile(path: string, known?: YamlFile): YamlFile {
  return decodeYamlFile(readBytes(path), path, known);
}

/** Returns the file's new bytes for `value`, in its own encoding, or undefined if nothing changes. */
export function yamlBytesIfChanged(file: YamlFile, value: Json): Buffer | undefined {
  const { path, encoding } = file;
  const canEncode = (text: string): boolean => !encoding.isCodePage || fitsCodePage(text, encoding.name);
  const text = rewriteYaml(file.text, file.value, value, { path, canEncode });
  return text === file.text ? undefined : encodeText(text, encoding);
}

/** Like `yamlBytesIfChanged`, but returns the old bytes if nothing changes. */
export function yamlBytesFor(file: YamlFile, value: Json): Buffer {
  return yamlBytesIfChanged(file, value) ?? encodeText(file.text, file.encoding);
}
