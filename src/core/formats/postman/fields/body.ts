// Reads and writes the body of a Postman request, which may also hold the content of inactive modes.

import { asObject, asText, isObject, type Json, type JsonObject, withFields } from "../../../base/json/value";
import type { Body } from "../../../request/bodies/kinds";
import { hasContent } from "../../../request/bodies/kinds";
import type { Language } from "../../../request/bodies/text";
import { textSchema } from "../../../request/bodies/text";
import { languageOfType } from "../../../request/fields/media-type";
import { type Part, part } from "../../../request/fields/rows";
import type { InactiveBodies } from "../../../request/model/request";
import {
  isBlank,
  plainRows,
  type RowCodec,
  readRow,
  readRows,
  storedOrNewText,
  unlessEmpty,
  writeRow,
  writeRows,
} from "./rows";
import { pairList } from "./url";

const STORED_MODES: Record<Body["kind"], string> = {
  text: "raw",
  form: "urlencoded",
  multipart: "formdata",
  binary: "file",
  graphql: "graphql",
};
const KINDS = Object.keys(STORED_MODES) as Body["kind"][];

type Graphql = Extract<Body, { kind: "graphql" }>;

function pathsOf(src: Json | undefined): string[] {
  if (!Array.isArray(src)) return [asText(src)];
  return src.length > 0 ? src.map(asText) : [""];
}

/** An entry with several files is one row for each. */
export const partRows: RowCodec<Part> = {
  read(entry) {
    if (!isObject(entry)) return [];
    const read = part("", "", {
      ...readRow(entry),
      contentType: asText(entry.contentType),
      filename: asText(entry.fileName),
    });
    if (entry.type !== "file") return [read];
    return pathsOf(entry.src).map((value, nth) => ({
      ...read,
      file: true,
      value,
      description: nth ? "" : read.description,
    }));
  },
  write(entry, { file, contentType, filename, ...fields }) {
    const keep = (stored: Json | undefined, text: string): Json | undefined =>
      asText(stored) === text ? stored : text || undefined;
    const wasFile = entry.type === "file";
    const isSameKind = !isBlank(entry) && wasFile === file;
    const written = writeRow(entry, fields, { type: "text" });
    const paths = pathsOf(entry.src);
    const src = wasFile && paths.length === 1 && paths[0] === fields.value ? entry.src : fields.value || null;
    return withFields(written, {
      value: file ? (wasFile ? entry.value : undefined) : wasFile ? fields.value : written.value,
      type: isSameKind ? entry.type : file ? "file" : "text",
      src: file ? src : wasFile ? undefined : entry.src,
      contentType: keep(entry.contentType, contentType),
      fileName: keep(entry.fileName, filename),
    });
  },
};

function storedBody(stored: Json | undefined): JsonObject {
  return typeof stored === "string" && stored ? { mode: "raw", raw: stored } : asObject(stored);
}

function readLanguage(body: JsonObject, contentType: string | undefined): Language {
  const { language } = asObject(asObject(body.options).raw);
  const named = textSchema.shape.language.safeParse(language).data;
  return named ?? languageOfType(contentType) ?? "none";
}

export function readGraphql({ query, variables, operationName }: JsonObject): Graphql {
  const named = typeof operationName === "string" ? { operationName } : {};
  return { kind: "graphql", disabled: false, query: asText(query), variables: asText(variables), ...named };
}

/** Returns the fields to change. */
export function writeGraphql(stored: JsonObject, body: Graphql): JsonObject {
  return {
    query: storedOrNewText(stored.query, body.query),
    variables: storedOrNewText(stored.variables, body.variables),
    operationName: body.operationName ?? stored.operationName,
  };
}

function readKind(body: JsonObject, kind: Body["kind"], contentType: string | undefined): Body {
  const disabled = Boolean(body.disabled);
  switch (kind) {
    case "text":
      return { kind, disabled, language: readLanguage(body, contentType), text: asText(body.raw) };
    case "form":
      return { kind, disabled, rows: readRows(pairList(body.urlencoded), plainRows) };
    case "multipart":
      return { kind, disabled, parts: readRows(body.formdata, partRows) };
    case "binary": {
      const { src, content } = isObject(body.file) ? body.file : { src: body.file, content: undefined };
      const inline = typeof content === "string" && content ? { content } : {};
      return { kind, disabled, path: asText(src), ...inline };
    }
    case "graphql":
      return { ...readGraphql(asObject(body.graphql)), disabled };
  }
}

function activeKind(body: JsonObject): Body["kind"] | undefined {
  const mode = asText(body.mode).toLowerCase();
  return mode === "" || mode === "none"
    ? undefined
    : (KINDS.find((kind) => STORED_MODES[kind] === mode) ?? "text");
}

export function readBody(
  stored: Json | undefined,
  contentType: string | undefined,
): { body: Body | null; inactiveBodies: InactiveBodies } {
  const body = storedBody(stored);
  const active = activeKind(body);
  const others = KINDS.filter((kind) => kind !== active && body[STORED_MODES[kind]] !== undefined);
  return {
    body: active ? readKind(body, active, contentType) : null,
    inactiveBodies: others.map((kind) => readKind(body, kind, contentType)).filter(hasContent),
  };
}

function writeContent(stored: JsonObject, body: Body, contentType: string | undefined): JsonObject {
  switch (body.kind) {
    case "text": {
      const written = withFields(stored, { raw: storedOrNewText(stored.raw, body.text) });
      const isImplied = readLanguage(stored, contentType) === body.language;
      // A new body names its language even if the Content-Type implies it.
      if (isImplied && (stored.raw !== undefined || written === stored || body.language === "none"))
        return written;
      const options = asObject(stored.options);
      const raw = withFields(asObject(options.raw), {
        language: body.language === "none" ? undefined : body.language,
      });
      return raw === options.raw || isBlank(raw)
        ? written
        : withFields(written, { options: withFields(options, { raw }) });
    }
    case "form": {
      const list = pairList(stored.urlencoded);
      const rows = writeRows(list, body.rows, {
        ...plainRows,
        write: (entry, row) => writeRow(entry, row, { type: "text" }),
      });
      return rows === list ? stored : withFields(stored, { urlencoded: rows });
    }
    case "multipart":
      return withFields(stored, { formdata: writeRows(stored.formdata, body.parts, partRows) });
    case "binary": {
      const file = isObject(stored.file) ? stored.file : { src: stored.file };
      const written = withFields(file, {
        src: storedOrNewText(file.src, body.path),
        content: body.content ?? file.content,
      });
      return written === file ? stored : withFields(stored, { file: written });
    }
    case "graphql": {
      const old = asObject(stored.graphql);
      const graphql = withFields(old, writeGraphql(old, body));
      return graphql === old ? stored : withFields(stored, { graphql });
    }
  }
}

/** Writes the active and the inactive bodies. The caller writes the `disabled` flag. */
export function writeBody(
  stored: Json | undefined,
  body: Body | null,
  inactiveBodies: InactiveBodies,
  contentType: string | undefined,
): Json | undefined {
  const old = storedBody(stored);
  const oldKind = activeKind(old);
  let written = old;
  if (body && body.kind !== oldKind) written = withFields(written, { mode: STORED_MODES[body.kind] });
  if (!body && oldKind) {
    // The user deleted the body; the other modes' content stays.
    const options = oldKind === "text" ? undefined : old.options;
    written = withFields(written, {
      mode: undefined,
      [STORED_MODES[oldKind]]: undefined,
      options,
      disabled: undefined,
    });
  }
  const inactive = inactiveBodies.filter(({ kind }) => kind !== (body?.kind ?? oldKind));
  for (const each of body ? [body, ...inactive] : inactive) {
    if (each === body || hasContent(each) || written[STORED_MODES[each.kind]] !== undefined) {
      written = writeContent(written, each, contentType);
    }
  }
  return written === old ? stored : unlessEmpty(written);
}
