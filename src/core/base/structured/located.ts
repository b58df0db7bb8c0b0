// A value with its place in a file, so that a `$ref` can be followed when it is needed, and not before.

import { dirname, resolve } from "node:path";
import { unescape as percentDecode } from "node:querystring";
import { PerseusError } from "../errors";
import type { Json, JsonObject } from "../json/value";
import { isObject } from "../json/value";
import { splitOnce } from "../text";
import type { StructuredFile } from "./file";

const MAX_REF_CHAIN = 50;

/** Gives the file at a path or URL, or throws: it is missing, broken, not fetched, or not to be read unasked. */
export type Opener = (source: string) => StructuredFile;

export interface Located {
  /** Undefined if there is nothing at that place. */
  value: Json | undefined;
  file: StructuredFile;
  /** The keys from the file's root. */
  path: readonly string[];
  open: Opener;
}

export function rootOf(file: StructuredFile, open: Opener): Located {
  return { value: file.value, file, path: [], open };
}

export function childOf(at: Located, ...keys: string[]): Located {
  const step = (value: Json | undefined, key: string): Json | undefined =>
    typeof value === "object" && value !== null && Object.hasOwn(value, key)
      ? (value as JsonObject)[key]
      : undefined;
  return { ...at, value: keys.reduce(step, at.value), path: [...at.path, ...keys] };
}

/** The members of an object, or the elements of a list. */
export function childrenOf(at: Located): [key: string, child: Located][] {
  const keys = isObject(at.value) || Array.isArray(at.value) ? Object.keys(at.value) : [];
  return keys.map((key) => [key, childOf(at, key)]);
}

export function isUrl(source: string): boolean {
  return /^https?:\/\//i.test(source);
}

/** What a reference written at `from` points to. Its value is undefined if the pointer leads nowhere. */
export function targetOf(from: Located, ref: string): Located {
  const [address, pointer = ""] = splitOnce(ref, "#");
  const { source } = from.file;
  const isRemote = isUrl(source) || isUrl(address);
  const other = isRemote
    ? new URL(address, isUrl(source) ? source : undefined).href
    : resolve(dirname(source), percentDecode(address));
  const root = rootOf(address === "" ? from.file : from.open(other), from.open);
  const keys = percentDecode(pointer).split("/").slice(1);
  return childOf(root, ...keys.map((key) => key.replaceAll("~1", "/").replaceAll("~0", "~")));
}

/** The value itself, or the end of its chain of `$ref`s. Throws if that leads nowhere. */
export function follow(at: Located): Located {
  let current = at;
  for (let steps = 0; isObject(current.value) && typeof current.value.$ref === "string"; steps++) {
    const ref = current.value.$ref;
    const next = targetOf(current, ref);
    if (next.value === undefined || steps > MAX_REF_CHAIN)
      throw new PerseusError(
        "format",
        `${current.file.source}: the $ref "${ref}" leads nowhere. Correct it.`,
      );
    current = next;
  }
  return current;
}
