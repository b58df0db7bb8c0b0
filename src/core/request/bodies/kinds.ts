// The list of body kinds, and the functions that work on any body.

import * as z from "zod/mini";
import { languageOfType, mediaType } from "../fields/media-type";
import { normalizeName } from "../fields/quoting";
import type { Row } from "../fields/rows";
import { binaryBody, binarySchema } from "./binary";
import { formBody, formSchema } from "./form";
import { graphqlBody, graphqlSchema } from "./graphql";
import type { BodyKind, EncodeContext, EncodedBody, Mode } from "./kind";
import { multipartBody, multipartSchema } from "./multipart";
import { textBody, textSchema } from "./text";

export const bodySchema = z.discriminatedUnion("kind", [
  textSchema,
  formSchema,
  multipartSchema,
  binarySchema,
  graphqlSchema,
]);
export type Body = z.infer<typeof bodySchema>;

const KINDS: { [K in Body["kind"]]: BodyKind<Extract<Body, { kind: K }>> } = {
  text: textBody,
  form: formBody,
  multipart: multipartBody,
  binary: binaryBody,
  graphql: graphqlBody,
};

export function kindOf({ kind }: Pick<Body, "kind">): BodyKind<Body> {
  return KINDS[kind] as BodyKind<Body>;
}

export interface BodyMode extends Mode<Body> {
  kind: Body["kind"];
}

/** The modes that the menu shows come first. */
export const MODES: readonly BodyMode[] = (Object.keys(KINDS) as Body["kind"][])
  .flatMap((kind) => kindOf({ kind }).modes.map((mode) => ({ ...mode, kind })))
  .sort((a, b) => Number(!a.title) - Number(!b.title));
const RAW = MODES[0] as BodyMode;

export function findMode(name: string): BodyMode | undefined {
  const wanted = normalizeName(name);
  return MODES.find((mode) => normalizeName(mode.name) === wanted || mode.aliases?.includes(wanted));
}

export function unknownMode(name: string): string {
  return `Unknown body type "${name.trim()}". Choose from: ${MODES.map((mode) => mode.name).join(", ")}.`;
}

export function modeOf(body: Body): BodyMode {
  const has = ([key, value]: [string, unknown]): boolean => body[key as keyof Body] === value;
  return (
    MODES.find(({ kind, fields = {} }) => kind === body.kind && Object.entries(fields).every(has)) ?? RAW
  );
}

/** The mode of a body that came without a `[Body]` line. */
export function guessMode(contentType: string | undefined, text: string): BodyMode {
  const start = text.trimStart();
  if (contentType === undefined)
    return findMode(/^[{[]/.test(start) ? "json" : start.startsWith("<") ? "xml" : "raw") ?? RAW;
  const fits = (mode: BodyMode): boolean =>
    mode.contentType === mediaType(contentType) && kindOf(mode).recognizes?.(start) !== false;
  return findMode(languageOfType(contentType) ?? "") ?? MODES.find(fits) ?? RAW;
}

/** Puts a body of the mode's kind into that mode. The default is an empty body. */
export function bodyInMode(mode: BodyMode, body = kindOf(mode).empty()): Body {
  return { ...body, ...mode.fields } as Body;
}

/** Returns a text body, in the language that its Content-Type or its content suggests. */
export function guessTextBody(contentType: string | undefined, text: string): Body {
  const mode = guessMode(contentType, text);
  return bodyInMode(mode.kind === "text" ? mode : RAW, { ...textBody.empty(), text });
}

export function hasContent(body: Body): boolean {
  return kindOf(body).hasContent(body);
}

/** Returns undefined if the body is not made of rows. */
export function bodyRowsOf(body: Body): Row[] | undefined {
  const { layout } = kindOf(body);
  return layout.type === "rows" ? layout.rowsOf(body) : undefined;
}

export function mapFiles(body: Body, map: (path: string) => string): Body {
  return kindOf(body).mapFiles?.(body, map) ?? body;
}

export function withoutFiles(body: Body | null): Body | null {
  const remove = body && kindOf(body).withoutFiles;
  return remove ? remove(body) : body;
}

/** Of two bodies of one kind, the one from `newer` is kept. */
export function mergeBodies(older: readonly Body[], newer: readonly Body[]): Body[] {
  return [...new Map([...older, ...newer].map((body) => [body.kind, body])).values()];
}

/** The files that a body names, as typed. */
export function filePaths(body: Body | null): string[] {
  const paths: string[] = [];
  if (body)
    mapFiles(body, (path) => {
      paths.push(path);
      return path;
    });
  return paths;
}

/** Returns a warning if a server would misread the body under this Content-Type. */
export function contentTypeMismatch(contentType: string, body: Body): string | undefined {
  if (kindOf(body).fitsType?.(mediaType(contentType)) !== false) return undefined;
  const mode = modeOf(body);
  return `This Content-Type is sent, but the body is encoded as ${mode.name}. Remove it to send ${mode.contentType}.`;
}

/** Encodes a body whose variables are filled in. The mode decides the encoding, not the Content-Type. */
export async function encodeBody(body: Body, context: EncodeContext): Promise<EncodedBody> {
  const { contentType = modeOf(body).contentType, notices } = context;
  const mismatch = contentType !== undefined && contentTypeMismatch(contentType, body);
  if (mismatch && !hasContent(body)) return { payload: [], contentType };
  if (mismatch) notices.push(mismatch);
  return kindOf(body).encode(body, { ...context, contentType });
}
