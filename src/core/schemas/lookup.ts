// Finds the schema that applies to a request. A lookup never prompts the user or uses the network.

import { basename, relative } from "node:path";
import { messageOf, PerseusError } from "../base/errors";
import { isInside } from "../base/files/project";
import { maskerFor } from "../base/mask";
import { oneLine } from "../base/text";
import { protocolOf } from "../request/model/protocol";
import type { Request } from "../request/model/request";
import type { ParsedText } from "../request/text/parse";
import { importPathsIn } from "../request/tree/import-paths";
import {
  expandNote,
  locateTarget,
  nearestSchemaNote,
  protoNote,
  type SchemaNote,
  schemaTargetOnLine,
} from "../request/tree/schema-note";
import { expandOrKeep, Substituter } from "../request/variables/substitute";
import { fillRequest } from "../send/resolve/fill";
import { buildTarget, displayUrl } from "../wire/http/target";
import { splitSocketUrl } from "../wire/http/unix-socket";
import { assistantContextOf, withCompletionsOf, withMaskingAndLocations } from "./assistants";
import { isRemote, type SchemaLookupContext, unapprovedPath } from "./context";
import { candidatesFor, discoveryOf, hasUsualName } from "./discovery";
import { isGraphqlConfig, nearestGraphqlConfig, projectNamesIn } from "./graphql-config";
import { loaderFor, NoSchemaError, type SchemaLoader, unavailableMessage } from "./loader";
import type { SchemaLookup } from "./state";

/** Limits the wait for a file that keeps changing. */
const MAX_ROUNDS = 10;
const MAX_GRAPHQL_PROJECTS = 30;
const NOTE_ADVICE = "A note such as // @schema openapi.yaml names one.";

interface Address {
  source: string;
  fragment: string;
  /** The path as written in the `@schema` note. */
  written?: string;
  secrets: string[];
}

function broken(message: string): SchemaLookup {
  return { state: "broken", label: "broken schema", lines: [message], failure: { message } };
}

function nameOf({ root }: SchemaLookupContext, source: string): string {
  return !isRemote(source) && isInside(root, source) ? relative(root, source) : source;
}

/**
 * A file with a name such as `swagger.config.json` may not be a schema, so it is ignored rather than reported
 * as broken.
 */
function isNotASchema({ outcome, isRecognised }: SchemaLoader, source: string): boolean {
  if (!outcome || "loaded" in outcome) return outcome?.loaded.isDiscoverable === false;
  const isSurelySchema = isRemote(source) || /^(?:openapi|swagger)\.\w+$/i.test(basename(source));
  return outcome.error instanceof NoSchemaError || !(isRecognised || isSurelySchema);
}

/** Returns undefined for a discovered file that turns out not to be a schema. */
function lookUpAddress(
  context: SchemaLookupContext,
  parsed: ParsedText,
  { source, fragment, written, secrets }: Address,
  isExplicit: boolean,
): SchemaLookup | undefined {
  const mask = maskerFor(secrets);
  const shown = (text: string): string => oneLine(mask(text));
  const pointer = importPathsIn(fragment).length > 0 ? "" : fragment;
  const name = shown(nameOf(context, source) + (pointer && `#${pointer}`));
  const short = shown(
    isRemote(source) ? mask(source).replace(/^\w+:\/\/|\?.*/g, "") : basename(mask(source)),
  );
  const copy = isRemote(source) ? context.fetched?.find(source) : undefined;
  const outside = isRemote(source) ? undefined : unapprovedPath(context, source, written);
  const common = { isExplicit, secrets, ...(isRemote(source) && { url: source, urls: [source] }) };
  if (isRemote(source) ? !copy : outside) {
    const message = shown(unavailableMessage(context, outside ?? source));
    const [state, word] = outside
      ? (["unapproved", "allowed"] as const)
      : (["unfetched", "fetched"] as const);
    const unapproved = outside ? [outside] : [];
    return {
      ...common,
      state,
      label: `schema not ${word}`,
      lines: [message],
      failure: { message },
      unapproved,
    };
  }

  const loader = loaderFor(context, source, fragment);
  const { outcome } = loader;
  if (!outcome)
    return {
      ...common,
      state: "loading",
      label: `loading ${short}`,
      lines: [`Loading ${name}.`],
      loading: loader.done,
    };
  if (!isExplicit && isNotASchema(loader, source)) return undefined;
  const unavailable = (): string[] => [...loader.stamps].flatMap(([each, stamp]) => (stamp ? [] : each));
  const dependencies = (): Pick<SchemaLookup, "urls" | "endpoints" | "unapproved"> => ({
    endpoints: isGraphqlConfig(source) ? [...loader.stamps.keys()].filter(isRemote) : undefined,
    urls: [...loader.stamps.keys()].filter(isRemote),
    unapproved: unavailable().flatMap((each) =>
      isRemote(each) ? [] : (unapprovedPath(context, each) ?? []),
    ),
  });
  try {
    if ("error" in outcome) throw outcome.error;
    const { title, createAssistant } = outcome.loaded;
    const assistant = withMaskingAndLocations(
      createAssistant(assistantContextOf(context, isExplicit)),
      loader,
      mask,
    );
    const matchedOperation = assistant.matchedOperation(parsed);
    const when = copy ? `, fetched ${new Date(copy.fetchedAt).toLocaleString("sv").slice(0, 16)}` : "";
    const lines = [
      `${title}: ${name}${when}`,
      matchedOperation ? shown(`Applies: ${matchedOperation}`) : "The request matches nothing in it.",
      ...unavailable().map((each) => shown(unavailableMessage(context, each))),
    ];
    const label = matchedOperation
      ? shown(`${short}: ${matchedOperation}`)
      : isExplicit
        ? `${short}: no match`
        : undefined;
    return { ...common, ...dependencies(), state: "ready", assistant, matchedOperation, label, lines };
  } catch (error) {
    return { ...common, ...dependencies(), ...broken(shown(messageOf(error))) };
  }
}

function byNote(context: SchemaLookupContext, parsed: ParsedText, note: SchemaNote): SchemaLookup {
  const origin = note.from ? `the note on ${note.from}` : "its own note";
  if (note.target.toLowerCase() === "none")
    return { state: "none", isExplicit: true, lines: [`No schema: ${origin} says @schema none.`] };
  const substituter = new Substituter(context.scopes);
  let found: SchemaLookup;
  try {
    const address = locateTarget(expandNote(note, substituter), context.folders);
    const source = context.servers?.describedBy(address.source)?.url ?? address.source;
    found = lookUpAddress(
      context,
      parsed,
      { ...address, source, secrets: [...substituter.secrets] },
      true,
    ) as SchemaLookup;
  } catch (error) {
    found = broken(maskerFor(substituter.secrets)(messageOf(error)));
  }
  const { lines, outline } = parsed;
  const line = note.from
    ? undefined
    : outline.notes.find((each) => schemaTargetOnLine(lines[each] ?? "") === note.target);
  return {
    ...found,
    isExplicit: true,
    hasUndefinedVariable: substituter.undefinedNames.size > 0,
    lines: [...found.lines, `Named by ${origin}.`],
    failure: found.failure && { ...found.failure, line },
  };
}

/** Prefers longer paths. Base paths are ignored in matching, so a short path may match by chance. */
function matchScore({ matchedOperation = "" }: SchemaLookup): number {
  const segments = matchedOperation.split("/").slice(1);
  return segments.length * 100 + segments.filter((segment) => !segment.includes("{")).length;
}

function byDiscovery(context: SchemaLookupContext, parsed: ParsedText): SchemaLookup {
  const discovery = discoveryOf(context.root);
  discovery.refresh(context.folders);
  const { files = [], searching } = discovery;
  const all = candidatesFor(context.root, context.folders[0] ?? context.root, files).flatMap(
    ({ source, isFallback }) => {
      const found = lookUpAddress(context, parsed, { source, fragment: "", secrets: [] }, false);
      if (!found) return [];
      // An unparsable file without a usual schema name may be a template, so it is listed but is no error.
      const isDoubtful = found.state === "broken" && !hasUsualName(source);
      const shown: SchemaLookup = isDoubtful ? { state: "none", lines: found.lines } : found;
      return [{ ...shown, isFallback }];
    },
  );
  const ready = all.filter(({ assistant }) => assistant);
  const [best] = ready
    .filter(({ matchedOperation }) => matchedOperation)
    .sort((a, b) => Number(a.isFallback) - Number(b.isFallback) || matchScore(b) - matchScore(a));
  const waits = [searching, ...all.map(({ loading }) => loading)].filter(Boolean);
  const common = {
    loading: waits.length > 0 ? Promise.all(waits).then(() => {}) : undefined,
    urls: (best ? [best] : all).flatMap(({ urls = [] }) => urls),
    unapproved: (best ? [best] : all).flatMap(({ unapproved = [] }) => unapproved),
  };
  const [first, ...others] = [...new Set([best ?? [], ready].flat())].flatMap(
    ({ assistant }) => assistant ?? [],
  );
  const assistant = first && withCompletionsOf(first, others);
  if (best) return { ...best, ...common, assistant, lines: [...best.lines, "Found in the project."] };

  const lines = all.flatMap((each) => each.lines);
  const unready =
    all.find(({ state }) => state === "loading") ??
    all.find(({ state }) => state !== "ready" && state !== "none");
  if (unready) return { ...unready, ...common, assistant, lines };
  if (assistant) return { ...common, state: "ready", assistant, lines };
  if (searching) return { ...common, state: "loading", lines: ["Looking for the project's descriptions."] };
  const cause = "No schema: no OpenAPI description was found among the project's files.";
  return { state: "none", lines: [...(lines.length > 0 ? lines : [cause]), NOTE_ADVICE] };
}

/** The request's URL, if it can be resolved. */
export function addressOf({ scopes }: SchemaLookupContext, request: Request): Address | undefined {
  const substituter = new Substituter(scopes);
  try {
    const bare = { ...request, headers: [], auth: null, settings: [], body: null };
    const filled = fillRequest(bare, (text) => substituter.expand(text));
    const source = displayUrl({ ...buildTarget(filled), socket: splitSocketUrl(filled.url).socket });
    return { source, fragment: "", secrets: [...substituter.secrets] };
  } catch {
    return undefined;
  }
}

/** Uses the description of the request's server, if the project remembers that server. */
function byServer(context: SchemaLookupContext, parsed: ParsedText): SchemaLookup | undefined {
  const { servers } = context;
  const address = servers?.all().length ? addressOf(context, parsed.request) : undefined;
  const server = address && servers?.at(address.source);
  const found = server && lookUpAddress(context, parsed, { ...address, source: server.url }, false);
  return found && { ...found, lines: [...found.lines, "Remembered for the request's server."] };
}

function byGraphqlProject(
  context: SchemaLookupContext,
  parsed: ParsedText,
  source: string,
  fragment: string,
): SchemaLookup {
  const found = lookUpAddress(context, parsed, { source, fragment, secrets: [] }, false) as SchemaLookup;
  if (found.state !== "broken") return { ...found, failure: undefined };
  const { outcome } = loaderFor(context, source, fragment);
  const error = outcome && "error" in outcome ? outcome.error : undefined;
  // A config is written for other tools. Only a syntax error is reported, not what Perseus cannot follow.
  if (error instanceof PerseusError && error.code === "format") return found;
  const state = found.unapproved?.length ? "unapproved" : found.urls?.length ? "unfetched" : "none";
  const label = { unapproved: "schema not allowed", unfetched: "schema not fetched", none: undefined }[state];
  return { ...found, state, label, failure: undefined };
}

/** Of a config's several projects, uses the one in which the query has the fewest problems. */
function byGraphqlConfig(context: SchemaLookupContext, parsed: ParsedText): SchemaLookup | undefined {
  const source = nearestGraphqlConfig(context);
  if (!source) return undefined;
  const names = unapprovedPath(context, source) ? [""] : projectNamesIn(source);
  const all = names
    .slice(0, MAX_GRAPHQL_PROJECTS)
    .map((name) => byGraphqlProject(context, parsed, source, name));
  if (all.length === 1) return all[0];
  const counts = all.map(({ assistant }) => assistant?.check(parsed).length ?? Infinity);
  const best = all[counts.indexOf(Math.min(...counts))] as SchemaLookup;
  const waits = all.flatMap(({ loading }) => loading ?? []);
  return {
    ...(all.find(({ loading }) => loading) ?? best),
    lines: [...best.lines, ...all.flatMap((each) => (each === best || each.assistant ? [] : each.lines))],
    loading: waits.length > 0 ? Promise.all(waits).then(() => {}) : undefined,
    urls: all.flatMap(({ urls = [] }) => urls),
    endpoints: all.flatMap(({ endpoints = [] }) => endpoints),
    unapproved: all.flatMap(({ unapproved = [] }) => unapproved),
  };
}

/** Uses the server's introspection result if it was fetched, else the project's config, else its files. */
function byIntrospection(context: SchemaLookupContext, parsed: ParsedText): SchemaLookup {
  const address = addressOf(context, parsed.request);
  const introspected =
    address && context.fetched ? lookUpAddress(context, parsed, address, false) : undefined;
  if (introspected && introspected.state !== "unfetched") return introspected;
  const configured = byGraphqlConfig(context, parsed);
  // A copy of the server's schema would not follow the files, so it is offered only if they do not fit.
  if (configured?.loading || configured?.assistant?.check(parsed).length === 0) return configured;
  const discovered = configured?.assistant ? configured : byDiscovery(context, parsed);
  const isConfigured =
    configured && configured.state !== "none" && (configured.assistant || !discovered.matchedOperation);
  const found = isConfigured ? configured : discovered;
  const unused = isConfigured ? [] : (configured?.lines ?? []);
  const advice = address
    ? ":Perseus schema asks the request's server for its GraphQL schema."
    : "The request's URL is not complete, so its server cannot be asked for a GraphQL schema.";
  const state = introspected && found.state === "none" ? introspected.state : found.state;
  const lines =
    found.state === "none"
      ? [advice, "Or name an SDL file, a folder or a glob in a note: // @schema schema.graphql"]
      : [...found.lines, advice];
  return {
    ...found,
    state,
    lines: [...unused, ...lines],
    urls: [...(introspected?.urls ?? []), ...(found.urls ?? [])],
    url: introspected?.url,
    secrets: introspected?.secrets,
  };
}

/** Uses a `.proto` file, or else the server's reflection result. No other kind of schema applies. */
function forGrpc(context: SchemaLookupContext, parsed: ParsedText): SchemaLookup {
  const { request } = parsed;
  const note = protoNote(request.description, context.inheritance, (text) =>
    expandOrKeep(text, context.scopes),
  );
  if (note) return byNote(context, parsed, note);
  const noteAdvice = "Or name a .proto file in a note: // @schema shop.proto";
  const address = context.fetched && addressOf(context, request);
  if (!address)
    return { state: "none", lines: ["No schema: the request's server has not been asked.", noteAdvice] };
  const { url, socket } = splitSocketUrl(address.source);
  const origin = url.replace(/^http(s?:\/\/[^/?]*).*/s, "grpc$1");
  const source = socket ? `${origin}:${socket}` : origin;
  const found = lookUpAddress(context, parsed, { ...address, source }, false) as SchemaLookup;
  if (found.state !== "unfetched") return found;
  // Sending uses reflection automatically, so this is not a failure.
  const lines = [":Perseus schema asks the request's server for its services, by reflection.", noteAdvice];
  return { ...found, lines, label: undefined, failure: undefined };
}

export function isGrpc({ scopes }: SchemaLookupContext, { method, url }: Request): boolean {
  return protocolOf({ method: expandOrKeep(method, scopes), url: expandOrKeep(url, scopes) }) === "grpc";
}

export function lookUpSchema(context: SchemaLookupContext, parsed: ParsedText): SchemaLookup {
  if (isGrpc(context, parsed.request)) return forGrpc(context, parsed);
  const { description, body } = parsed.request;
  const note = nearestSchemaNote(description, context.inheritance);
  if (note) return byNote(context, parsed, note);
  try {
    if (body?.kind === "graphql") return byIntrospection(context, parsed);
    return byServer(context, parsed) ?? byDiscovery(context, parsed);
  } catch (error) {
    return broken(messageOf(error));
  }
}

/** Like `lookUpSchema`, but waits until loading has finished. */
export async function lookUpSchemaAndWait(
  context: SchemaLookupContext,
  parsed: ParsedText,
): Promise<SchemaLookup> {
  let found = lookUpSchema(context, parsed);
  for (let round = 0; found.loading && round < MAX_ROUNDS; round++) {
    await found.loading;
    found = lookUpSchema(context, parsed);
  }
  return found;
}
