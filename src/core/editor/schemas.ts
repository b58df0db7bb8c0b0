// Looks up or loads the schema of a buffer's request.

import { REQUEST_TEXT_FORMAT } from "../formats/formats";
import { type ParsedText, parse } from "../request/text/parse";
import { renderRequest } from "../request/text/render";
import type { Inheritance } from "../request/tree/inheritance";
import type { Job } from "../request/tree/job";
import { nearestSchemaNote } from "../request/tree/schema-note";
import type { Scopes } from "../request/variables/scopes";
import type { SchemaLookupContext } from "../schemas/context";
import { discoveryOf } from "../schemas/discovery";
import { lookUpSchema, lookUpSchemaAndWait } from "../schemas/lookup";
import { warningResponseCheck } from "../schemas/response-check";
import type { SchemaLookup, SchemaState } from "../schemas/state";
import { editorGate } from "../trust/policy";
import { type BufferContext, jobAt } from "./buffer-context";
import { type ResponseCheckFactory, type User, userSession } from "./sending";

const NO_REQUEST: SchemaState = { state: "none", lines: ["Only a request has a schema. Open one."] };

function lookupContextOf(
  { project, folders, owner }: BufferContext,
  scopes: Scopes,
  inheritance: Inheritance,
): SchemaLookupContext {
  const { root, schemas: fetched, servers } = project;
  return { root, folders, inheritance, scopes, fetched, servers, owner };
}

/** A folder has no request to assist with, but errors in its schema note are still reported. */
function stateOf(
  { kind }: BufferContext,
  { state, assistant, label, lines, failure, loading }: SchemaLookup,
): SchemaState {
  return kind === "request"
    ? { state, assistant, label, lines, failure, loading }
    : { state, lines, failure, loading };
}

function canHaveSchema({ kind, inheritance }: BufferContext, { request }: ParsedText): boolean {
  const own = { ...inheritance, descriptions: [] };
  return (
    kind === "request" || (kind === "group" && nearestSchemaNote(request.description, own) !== undefined)
  );
}

/** Fast enough for every keystroke: loads in the background, and never prompts or fetches. */
export function schemaFor(buffer: BufferContext, parsed: ParsedText, scopes: Scopes): SchemaState {
  if (!canHaveSchema(buffer, parsed)) return NO_REQUEST;
  return stateOf(buffer, lookUpSchema(lookupContextOf(buffer, scopes, buffer.inheritance), parsed));
}

/** Unlike `jobAt`, this accepts an incomplete request. */
function lenientJobAt(buffer: BufferContext, text: string, line: number): { job: Job; parsed: ParsedText } {
  if (buffer.textFormat !== REQUEST_TEXT_FORMAT) {
    const job = jobAt(buffer, text, line);
    return { job, parsed: parse(renderRequest(job.request)) };
  }
  const parsed = parse(text, buffer.kind);
  const { node, inheritance, folders } = buffer;
  const { request } = parsed;
  return {
    job: { ...node?.sendBehavior(request), name: "", trail: [], request, inheritance, folders },
    parsed,
  };
}

/**
 * For `:Perseus schema`: searches again, also on the request's server, fetches remote schemas, and asks about
 * files outside the project.
 */
export async function loadSchema(
  buffer: BufferContext,
  text: string,
  line: number,
  user: User,
): Promise<SchemaState> {
  const { job, parsed } = lenientJobAt(buffer, text, line);
  if (!canHaveSchema(buffer, parsed)) return NO_REQUEST;
  const session = await userSession(buffer, user, editorGate(buffer, user.ask), job);
  const context = lookupContextOf(buffer, session.scopes, job.inheritance);
  if (!nearestSchemaNote(job.request.description, job.inheritance))
    discoveryOf(context.root).refresh(context.folders, true);
  const [{ fetchAndLoadSchema, askForAddressVariables }, { askRequestServer }] = await Promise.all([
    import("../schemas/acquire"),
    import("./request-server"),
  ]);
  const fetchContext = { context, job, session, signal: user.signal, attemptedFetches: new Map() };
  await askForAddressVariables(fetchContext);
  const failures = await askRequestServer(buffer, fetchContext, await lookUpSchemaAndWait(context, parsed));
  const found = await fetchAndLoadSchema(fetchContext, parsed);
  return stateOf(buffer, { ...found, lines: [...failures, ...found.lines] });
}

export function responseCheckFor(buffer: BufferContext): ResponseCheckFactory {
  return ({ scopes }) =>
    warningResponseCheck((job) => lookupContextOf(buffer, { ...scopes, gate: buffer.gate }, job.inheritance));
}
