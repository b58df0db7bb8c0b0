import { asObject, asText, isObject, type Json, sameJson, withFields } from "../../../base/json/value";
import type { Body } from "../../../request/bodies/kinds";
import { textSchema } from "../../../request/bodies/text";
import type { Part } from "../../../request/fields/rows";
import type { InactiveBodies } from "../../../request/model/request";
import { partRows, readGraphql, readBody as readVersion2, writeGraphql } from "../../postman/fields/body";
import { isBlank, plainRows, type RowCodec, storedOrNewText, writeRows } from "../../postman/fields/rows";
import { pairList } from "../../postman/fields/url";
import { readPairs, writePairs } from "./rows";

const TYPES = { form: "urlencoded", multipart: "formdata", binary: "file", graphql: "graphql" };

/** Postman ignores a `fileName` here, and wants a `src` that is text. */
const parts: RowCodec<Part> = {
  read: (entry) => partRows.read(entry).map((part) => ({ ...part, filename: "" })),
  write(entry, part) {
    const written = partRows.write(entry, { ...part, filename: asText(entry.fileName) });
    const complete = withFields(written, { src: written.src === null ? "" : written.src });
    return isBlank(entry) ? { type: complete.type, ...complete } : complete;
  },
};

function isVersion2(stored: Json | undefined): boolean {
  if (!isObject(stored)) return Boolean(stored);
  return stored.content === undefined && (stored.mode !== undefined || stored.raw !== undefined);
}

export interface StoredBody {
  body: Body | null;
  inactiveBodies?: InactiveBodies;
  /** Why Postman would reject it. */
  invalidReason?: string;
}

function readContent(type: string, content: Json | undefined): Body | null | undefined {
  const disabled = false;
  switch (type) {
    case "none":
      return null;
    case TYPES.form:
      return { kind: "form", disabled, rows: readPairs(content, plainRows) };
    case TYPES.multipart:
      return { kind: "multipart", disabled, parts: readPairs(content, parts) };
    case TYPES.binary:
      return { kind: "binary", disabled, path: asText(isObject(content) ? content.src : content) };
    case TYPES.graphql:
      return readGraphql(isObject(content) ? content : { query: content });
  }
  const language = textSchema.shape.language.safeParse(type).data;
  return language && { kind: "text", disabled, language, text: asText(content) };
}

export function readBody(stored: Json | undefined, contentType: string | undefined): StoredBody {
  if (isVersion2(stored)) {
    const { mode, type, options } = asObject(stored);
    const filled = isObject(stored)
      ? { ...stored, mode: mode ?? "raw", options: options ?? { raw: { language: type } } }
      : stored;
    return {
      ...readVersion2(filled, contentType),
      invalidReason: "The file's body is written as in version 2",
    };
  }
  const { type, content } = asObject(stored);
  if (type == null && content == null) return { body: null };
  const body = readContent(asText(type).toLowerCase(), content);
  if (body !== undefined) return { body };
  return {
    body: readVersion2(asText(content), contentType).body,

    invalidReason: `The file's body has the unknown type "${asText(type)}", and is read as text`,
  };
}

function storedTypeOf(body: Body): string {
  if (body.kind !== "text") return TYPES[body.kind];
  return body.language === "none" ? "text" : body.language;
}

function writeContent(stored: Json | undefined, body: Body): Json | undefined {
  switch (body.kind) {
    case "text":
      return storedOrNewText(stored, body.text) ?? "";
    case "form":
      return writePairs(stored, body.rows, plainRows) ?? [];
    case "multipart":
      return writeRows(isObject(stored) ? undefined : pairList(stored), body.parts, parts) ?? [];
    case "binary":
      return withFields(asObject(stored), { src: body.path });
    case "graphql":
      return withFields(asObject(stored), { ...writeGraphql(asObject(stored), body), query: body.query });
  }
}

/** Any edit also repairs a body that Postman would reject. */
export function writeBody(stored: Json | undefined, old: Body | null, body: Body | null): Json | undefined {
  if (sameJson(old, body)) return stored;
  if (!body) return undefined;
  const entry = isVersion2(stored) ? {} : asObject(stored);
  const content = writeContent(old?.kind === body.kind ? entry.content : undefined, body);
  return withFields(entry, { type: storedTypeOf(body), content });
}
