// A parsed JSON file, and how to apply an edit to it without parsing the whole file again.
import { type Encoding, encodeText } from "../files/text-file";
import { fingerprint } from "../text";
import type { Splice } from "./rewrite";
import type { ContainerEnds } from "./scan";
import { asObject, type Json } from "./value";

export interface JsonFile {
  path: string;
  /** Differs whenever the bytes do. */
  revision: string;
  bytes: Buffer;
  text: string;
  encoding: Encoding;
  value: Json;
  ends: ContainerEnds;
}

function withValueAt(value: Json, [key, ...rest]: string[], inner: Json): Json {
  if (key === undefined) return inner;
  if (Array.isArray(value)) return value.with(+key, withValueAt(value[+key] ?? null, rest, inner));
  const fields = asObject(value);
  return { ...fields, [key]: withValueAt(fields[key] ?? null, rest, inner) };
}

function shiftEnds(ends: ContainerEnds, { start, end, text }: Splice): ContainerEnds {
  const shift = text.length - (end - start);
  const moved: ContainerEnds = new Map();
  for (const [from, to] of ends) {
    if (from >= end) moved.set(from + shift, to + shift);
    else if (from < start) moved.set(from, to > start ? to + shift : to);
  }
  return moved;
}

function spliceUtf8({ bytes, text }: JsonFile, splice: Splice): Buffer {
  const size = (from: number, to?: number): number => Buffer.byteLength(text.slice(from, to));
  const oldSize = size(splice.start, splice.end);
  // Counting bytes is slow, so count from the nearer end. Only `bytes` has the byte order mark.
  const bomSize = bytes[0] === 0xef ? 3 : 0;
  const start =
    splice.start < text.length / 2
      ? bomSize + size(0, splice.start)
      : bytes.length - size(splice.end) - oldSize;
  return Buffer.concat([bytes.subarray(0, start), Buffer.from(splice.text), bytes.subarray(start + oldSize)]);
}

/** Values outside the splice keep their object identity. */
export function applySplice(file: JsonFile, splice: Splice): JsonFile {
  const text = file.text.slice(0, splice.start) + splice.text + file.text.slice(splice.end);
  const bytes = file.encoding.name === "utf-8" ? spliceUtf8(file, splice) : encodeText(text, file.encoding);
  return {
    ...file,
    revision: fingerprint(bytes),
    bytes,
    text,
    // The splice replaces one whole value, so parsing it proves that the file is still valid JSON.
    value: withValueAt(file.value, splice.path, JSON.parse(splice.text)),
    ends: shiftEnds(file.ends, splice),
  };
}
