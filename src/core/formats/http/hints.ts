// Hints are `# @perseus …` comments that hold what .http syntax cannot. Other clients ignore them.

import * as z from "zod/mini";
import { syntaxError } from "../../base/errors";
import { parseJsonOrString } from "../../base/json/value";
import { splitOnce } from "../../base/text";
import { type Body, type BodyMode, findMode } from "../../request/bodies/kinds";
import { rawBody } from "../../request/bodies/text";
import { enabled, type Row, row } from "../../request/fields/rows";
import { authOf } from "../../request/model/raw-message";
import type { Auth } from "../../request/model/request";
import { normalAuthType } from "../../request/text/sections";

/** The white space around a text, and whether its lines end in CRLF: all, none, or those numbered. */
const spacingSchema = z.strictObject({
  before: z.optional(z.string()),
  after: z.optional(z.string()),
  crlf: z.optional(z.union([z.boolean(), z.array(z.number())])),
});
type Spacing = z.infer<typeof spacingSchema>;

export interface Hints {
  settings: Row[];
  auth?: Auth;
  /** The body's mode, where its Content-Type would suggest another. */
  mode?: BodyMode;
  /** Keyed by part number. A text body is number 1. */
  spacings: Map<number, Spacing>;
}

export function noHints(): Hints {
  return { settings: [], spacings: new Map() };
}

export function writeHints({ settings, auth, mode, spacings }: Hints): string[] {
  const params = enabled(auth?.params ?? []).map(({ key, value }) => [key, value]);
  return [
    ...settings.map(
      ({ key, value }) => `setting ${key}=${value.replace(/(?<!\s)[^\S\r\n]*[\r\n]\s*/g, " ")}`,
    ),
    ...(auth ? [`auth ${auth.type} ${JSON.stringify(Object.fromEntries(params))}`] : []),
    ...(mode ? [`body ${mode.name}`] : []),
    ...[...spacings].map(([nth, spacing]) => `spacing ${nth} ${JSON.stringify(spacing)}`),
  ].map((hint) => `# @perseus ${hint}`);
}

export function readHint(text: string, line: number, hints: Hints): void {
  const [topic, argument = ""] = splitOnce(text, " ");
  const [subject, detail] = splitOnce(argument, topic === "setting" ? "=" : " ");
  const json = parseJsonOrString(detail ?? "{}");
  const params = z.record(z.string(), z.string()).safeParse(json).data;
  const spacing = spacingSchema.safeParse(json).data;
  const mode = findMode(argument);
  if (topic === "setting" && detail !== undefined) hints.settings.push(row(subject, detail));
  else if (topic === "auth" && normalAuthType(subject) && params)
    hints.auth = authOf(normalAuthType(subject), params);
  else if (topic === "body" && mode) hints.mode = mode;
  else if (topic === "spacing" && spacing && Number(subject) > 0)
    hints.spacings.set(Number(subject), spacing);
  else
    throw syntaxError(
      line,
      "Cannot read this @perseus line. Write setting KEY=VALUE, auth TYPE {…}, body MODE or spacing N {…}.",
    );
}

/** Splits a text into lines and the spacing that reading them would lose. Parts are read untrimmed, with CRLF. */
export function splitSpacing(text: string, isPart: boolean): { lines: string[]; spacing?: Spacing } {
  const before = isPart ? "" : (/^\s*/.exec(text)?.[0] ?? "");
  const core = isPart ? text : text.trim();
  const after = text.slice(before.length + core.length);
  const ends = core.match(/\r?\n/g) ?? [];
  const numbers = ends.flatMap((end, i) => (end === "\n" ? [] : [i + 1]));
  const crlf = numbers.length === ends.length || (numbers.length > 0 && numbers);
  const spacing = {
    ...(before && { before }),
    ...(after && { after }),
    ...(ends.length > 0 && crlf !== isPart && { crlf }),
  };
  return { lines: core.split(/\r?\n/), spacing: Object.keys(spacing).length > 0 ? spacing : undefined };
}

function withSpacing(text: string, { before = "", after = "", crlf }: Spacing = {}): string {
  let nth = 0;
  const numbers = new Set(Array.isArray(crlf) ? crlf : []);
  const end = (typed: string): string =>
    crlf === undefined ? typed : crlf === true || numbers.has(++nth) ? "\r\n" : "\n";
  return before + text.replace(/\r?\n/g, end) + after;
}

const JSON_STRING = '"(?:[^"\\\\]|\\\\.)*"';
const GRAPHQL_JSON = new RegExp(
  `^\\{"query":(${JSON_STRING})(?:,"operationName":(${JSON_STRING}))?(?:,"variables":(.*))?\\}$`,
  "s",
);

function parseJsonString(json = ""): string | undefined {
  try {
    return JSON.parse(json);
  } catch {
    return undefined;
  }
}

/** JSON of any other shape stays a text body. */
function graphqlFromJson(text: string): Body | undefined {
  const [, query, name, variables = ""] = GRAPHQL_JSON.exec(text) ?? [];
  const [read, operationName] = [query, name].map(parseJsonString);
  if (read === undefined) return undefined;
  return { kind: "graphql", disabled: false, query: read, variables, ...(name && { operationName }) };
}

export function withHints(read: Body | null, { mode, spacings }: Hints): Body | null {
  const body = read ?? (spacings.size > 0 ? rawBody() : null);
  if (body?.kind === "multipart")
    return {
      ...body,
      parts: body.parts.map((each, i) => ({ ...each, value: withSpacing(each.value, spacings.get(i + 1)) })),
    };
  if (body?.kind !== "text") return body;
  const text = withSpacing(body.text, spacings.get(1));
  if (mode?.kind === "graphql") return graphqlFromJson(text) ?? { ...body, text };
  return { ...body, text, ...(mode?.kind === "text" && mode.fields) } as Body;
}
