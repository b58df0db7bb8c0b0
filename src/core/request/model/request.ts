import * as z from "zod/mini";

const rowShape = { key: z.string(), value: z.string(), disabled: z.boolean(), description: z.string() };
const rowSchema = z.object(rowShape);

/** A null value is a key with no `=`. */
const queryRowSchema = z.object({ ...rowShape, value: z.nullable(z.string()) });

/** With `file`, the value is a path. Empty `contentType` and `filename` mean the defaults. */
const partSchema = z.object({
  ...rowShape,
  file: z.boolean(),
  contentType: z.string(),
  filename: z.string(),
  /** The header lines of a part written by hand in a .http file, sent as they are. */
  rawHeaders: z.optional(z.string()),
});

const languageSchema = z.enum(["none", "text", "html", "javascript", "json", "xml"]);
const disabled = z.boolean();

export const bodySchema = z.discriminatedUnion("kind", [
  z.object({ kind: z.literal("text"), disabled, language: languageSchema, text: z.string() }),
  z.object({ kind: z.literal("form"), disabled, rows: z.array(rowSchema) }),
  z.object({ kind: z.literal("multipart"), disabled, parts: z.array(partSchema) }),
  z.object({
    kind: z.literal("binary"),
    disabled,
    path: z.string(),
    /** Base64, sent when there is no path. Stored, but with no place in the text. */
    content: z.optional(z.string()),
  }),
  z.object({
    kind: z.literal("graphql"),
    disabled,
    query: z.string(),
    variables: z.string(),
    /** Stored and sent, but with no place in the text. */
    operationName: z.optional(z.string()),
  }),
]);

const authSchema = z.object({ type: z.string(), params: z.array(rowSchema) });

export const requestSchema = z.object({
  description: z.string(),
  method: z.string(),
  /** The URL without its query. */
  url: z.string(),
  query: z.array(queryRowSchema),
  headers: z.array(rowSchema),
  pathVariables: z.array(rowSchema),
  /** Null inherits; the type "none" does not. */
  auth: z.nullable(authSchema),
  settings: z.array(rowSchema),
  body: z.nullable(bodySchema),
});

export type Row = z.infer<typeof rowSchema>;
export type QueryRow = z.infer<typeof queryRowSchema>;
export type Part = z.infer<typeof partSchema>;
export type Language = z.infer<typeof languageSchema>;
export type Body = z.infer<typeof bodySchema>;
export type Auth = z.infer<typeof authSchema>;
export type Request = z.infer<typeof requestSchema>;

/** The bodies of a request's other modes, at most one of a kind: kept, never sent. */
export type Shelf = Body[];

/** What a folder or collection passes on to its requests. */
export interface Group extends Pick<Request, "description" | "auth" | "settings"> {
  variables: Row[];
}

export function row(key: string, value: string): Row {
  return { key, value, disabled: false, description: "" };
}

export function part(key: string, value: string, extras: Partial<Part> = {}): Part {
  return { ...row(key, value), file: false, contentType: "", filename: "", ...extras };
}

export function newRequest(fields: Partial<Request> = {}): Request {
  return {
    description: "",
    method: "GET",
    url: "",
    query: [],
    headers: [],
    pathVariables: [],
    auth: null,
    settings: [],
    body: null,
    ...fields,
  };
}

export function enabled<T extends { disabled: boolean }>(rows: readonly T[]): T[] {
  return rows.filter((candidate) => !candidate.disabled);
}

/** The value of the last enabled header with this lower-case name. */
export function headerValue(headers: readonly Row[], name: string): string | undefined {
  return headers.findLast((header) => !header.disabled && header.key.toLowerCase() === name)?.value;
}

/** The files that a body names, as typed. */
export function filePaths(body: Body | null): string[] {
  if (body?.kind === "binary") return [body.path];
  return body?.kind === "multipart" ? body.parts.filter((each) => each.file).map((each) => each.value) : [];
}
