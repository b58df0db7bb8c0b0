// A value with its location in a file, so that a `$ref` can be followed lazily.

import { dirname, resolve } from "node:path";
import { unescape as percentDecode } from "node:querystring";
import { formatError, PerseusError } from "../errors";
import { isObject, type Json, type JsonObject } from "../json/value";
import { splitOnce } from "../text";
import { isOwnAddress, lineOf, type StructuredFile } from "./file";

const MAX_REF_CHAIN = 50;

/** Returns the file at a path or URL. Throws if it is missing, invalid, not fetched or not permitted. */
export type Opener = (source: string) => StructuredFile;

export interface LocatedValue {
  /** Undefined if there is nothing at that place. */
  value: Json | undefined;
  file: StructuredFile;
  /** The keys from the file's root. */
  path: readonly string[];
  open: Opener;
}

export function rootOf(file: StructuredFile, open: Opener): LocatedValue {
  return { value: file.value, file, path: [], open };
}

export function childOf(at: LocatedValue, ...keys: string[]): LocatedValue {
  const step = (value: Json | undefined, key: string): Json | undefined =>
    typeof value === "object" && value !== null && Object.hasOwn(value, key)
      ? (value as JsonObject)[key]
      : undefined;
  return { ...at, value: keys.reduce(step, at.value), path: [...at.path, ...keys] };
}

/** The members of an object, or the elements of a list. */
export function childrenOf(at: LocatedValue): [key: string, child: LocatedValue][] {
  const keys = isObject(at.value) || Array.isArray(at.value) ? Object.keys(at.value) : [];
  return keys.map((key) => [key, childOf(at, key)]);
}

export function isUrl(source: string): boolean {
  return /^https?:\/\//i.test(source);
}

/** Resolves an address relative to the file at `source`. */
export function resolveAddress(address: string, source: string): string {
  if (!isUrl(source) && !isUrl(address)) return resolve(dirname(source), percentDecode(address));
  const base = isUrl(source) ? source : undefined;
  const url = URL.canParse(address, base) ? new URL(address, base).href : "";
  if (!isUrl(url)) throw new PerseusError("file", `"${address}" is not an http(s) URL. Correct it.`);
  return url;
}

/** An error at the line of the `$ref` in `at`. */
export function refError(at: LocatedValue, message: string): PerseusError {
  return formatError(at.file.source, lineOf(at.file, [...at.path, "$ref"]), message);
}

function openFrom(from: LocatedValue, address: string): StructuredFile {
  try {
    return from.open(resolveAddress(address, from.file.source));
  } catch (error) {
    // A parse error already names its own file and line.
    if (!(error instanceof PerseusError) || error.code !== "file") throw error;
    throw refError(from, `the $ref "${address}" leads nowhere. ${error.message}`);
  }
}

/** Resolves `ref` relative to `from`. The result's value is undefined if the target does not exist. */
export function resolveRef(from: LocatedValue, ref: string): LocatedValue {
  const [address, pointer = ""] = splitOnce(ref, "#");
  const root = rootOf(isOwnAddress(from.file, address) ? from.file : openFrom(from, address), from.open);
  const keys = percentDecode(pointer).split("/").slice(1);
  return childOf(root, ...keys.map((key) => key.replaceAll("~1", "/").replaceAll("~0", "~")));
}

/** Follows a chain of `$ref`s to its end. Throws if a target does not exist. */
export function followRefs(at: LocatedValue): LocatedValue {
  let current = at;
  for (let steps = 0; isObject(current.value) && typeof current.value.$ref === "string"; steps++) {
    const ref = current.value.$ref;
    const next = resolveRef(current, ref);
    if (next.value === undefined || steps > MAX_REF_CHAIN)
      throw refError(current, `the $ref "${ref}" leads nowhere. Correct it.`);
    current = next;
  }
  return current;
}
