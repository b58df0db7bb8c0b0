// One file of a collection, whether or not it can be read.

import { fileError, formatError, messageOf, PerseusError, systemCode } from "../../../base/errors";
import { isAbsent } from "../../../base/files/file-tree";
import { readBytes } from "../../../base/files/text-file";
import { asText, isObject, type JsonObject } from "../../../base/json/value";
import { fingerprint, positionAt } from "../../../base/text";
import { decodeYamlFile, type YamlFile } from "../../../base/yaml/file";
import type { ReadError } from "../../../request/tree/node";
import { stemOf } from "./layout";

export interface V3File {
  path: string;
  revision: string;
  /** Absent if the file is missing or broken, and then `value` is empty. */
  yaml?: YamlFile;
  value: JsonObject;
  readError?: ReadError;
  /** A WebSocket's saved messages. `revision` covers them too. */
  messages?: V3File[];
  /** What can still be read from a broken file, so that it keeps its name and position. */
  recovered?: { name?: string; order?: string };
}

export function readErrorOf(path: string, error: PerseusError): ReadError {
  const [message, line] = [messageOf(error), error.line ?? 0];
  return { message: message.includes(path) ? message : `${path}:${line + 1}: ${message}`, file: path, line };
}

export function outsideLinkError(path: string): PerseusError {
  return new PerseusError(
    "file",
    `${path} is a link out of the collection, and is not followed. Put a copy in its place.`,
  );
}

export function unreadableFile(path: string, error: PerseusError, old?: V3File): V3File {
  const revision = fingerprint(error.message);
  return old?.revision === revision
    ? old
    : { path, revision, value: {}, readError: readErrorOf(path, error) };
}

function recoverFields(text: string): V3File["recovered"] {
  return {
    name: /^name: +(?! )(['"]?)([^'"\\|>\r\n]+?)\1(?<! ) *\r?$/m.exec(text)?.[2],
    order: /^order: +(-?[\d.]+) *\r?$/m.exec(text)?.[1],
  };
}

/** Pasted text can hide a no-break space in `auth`, which would then count as an unknown field. */
function checkKeys(fields: JsonObject, { path, text }: YamlFile): JsonObject {
  const plain = (key: string): string => key.normalize("NFKC").replace(/[\s\p{Cf}]/gu, "");
  const suspicious = Object.keys(fields).find((key) => /[^ -~]/.test(key) && /^[\w$]+$/.test(plain(key)));
  if (suspicious === undefined) return fields;
  const { line } = positionAt(text, Math.max(0, text.indexOf(suspicious)));
  const cause = `the field "${plain(suspicious)}" has an invisible or wide character. Type it again.`;
  throw formatError(path, line, cause);
}

function requireFields(yaml: YamlFile, mayBeEmpty: boolean): JsonObject {
  const { value, path } = yaml;
  if (isObject(value)) return checkKeys(value, yaml);
  if (value === null && mayBeEmpty) return {};
  const cause = value === null ? "the file is empty" : "the file holds no fields";
  const example = mayBeEmpty ? "$kind: collection" : "$kind: http-request";
  throw formatError(path, 0, `${cause}. Start it with "${example}".`);
}

export function decodeV3File(path: string, bytes: Buffer, isDefinition: boolean, old?: V3File): V3File {
  if (old && old.revision === fingerprint(bytes)) return old;
  try {
    const yaml = decodeYamlFile(bytes, path);
    return { path, revision: yaml.revision, yaml, value: requireFields(yaml, isDefinition) };
  } catch (error) {
    if (!(error instanceof PerseusError)) throw error;
    const recovered = recoverFields(bytes.toString());
    return { path, revision: fingerprint(bytes), value: {}, readError: readErrorOf(path, error), recovered };
  }
}

/** Returns `old` if nothing differs. Only a definition may be missing. */
export function loadV3File(path: string, isDefinition: boolean, old?: V3File): V3File {
  if (isDefinition && isAbsent(path)) return old?.revision === "" ? old : { path, revision: "", value: {} };
  try {
    return decodeV3File(path, readBytes(path), isDefinition, old);
  } catch (error) {
    if (!(error instanceof PerseusError || systemCode(error))) throw error;
    return unreadableFile(path, fileError("read", path, error), old);
  }
}

/** A long `order` value is a bigint, since a double cannot distinguish all 16-digit numbers. */
export function orderOf({ value, recovered }: V3File): number | bigint | undefined {
  const text = (recovered?.order ?? asText(value.order)).trim();
  if (/^-?\d{16,}$/.test(text)) return BigInt(text);
  return text !== "" && Number.isFinite(Number(text)) ? Number(text) : undefined;
}

interface SortKey {
  order?: number | bigint;
  stem: string;
  path: string;
}

/** The key of the request, folder or example at `path`. A new one has no file yet. */
export function sortKey(path: string, file?: V3File, stem = stemOf(path)): SortKey {
  return { path, stem, order: file && orderOf(file) };
}

const compare = <T>(a: T, b: T): number => Number(a > b) - Number(a < b);

/** Entries without an `order` come last. Ties go by file name, the same on every system. */
export function byOrder(a: SortKey, b: SortKey): number {
  return (
    compare(a.order ?? Infinity, b.order ?? Infinity) ||
    compare(a.stem.toLowerCase(), b.stem.toLowerCase()) ||
    compare(a.path, b.path)
  );
}
