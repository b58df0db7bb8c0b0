// Downloads a schema through the same code that sends requests.

import { messageOf, PerseusError } from "../base/errors";
import { errorMaskerFor } from "../base/mask";
import { oneLine } from "../base/text";
import type { Body } from "../request/bodies/kinds";
import { row } from "../request/fields/rows";
import { splitQuery } from "../request/fields/url";
import { newRequest } from "../request/model/request";
import { NO_INHERITANCE } from "../request/tree/inheritance";
import type { Job } from "../request/tree/job";
import { distinctiveSecretsIn } from "../request/variables/secrets";
import type { Session } from "../send/exchange/session";
import { execute } from "../send/execute";
import { splitSocketUrl } from "../wire/http/unix-socket";
import { discardBody } from "../wire/response/body";
import { isGrpcReflectionUrl, type SchemaLookupContext } from "./context";
import {
  deadlineFor,
  type Getter,
  MAX_SCHEMA_BYTES,
  standaloneGetter,
  textOfResponse,
} from "./finder/client";
import { formatOneLineJson } from "./finder/copy";
import { inlineDescriptionIn } from "./finder/page";
import { addressOf } from "./lookup";

/**
 * These headers concern the request's own body or response. Others are copied, since they may hold
 * credentials.
 */
const UNSHARED_HEADER =
  /^(?:content-|accept|if-|range$|expect$|transfer-encoding$|idempotency-|x-http-method)/i;
const FILE_NAME = /\.(?:json|ya?ml|graphqls?|gql|proto|txt)$/i;

export interface FetchContext {
  context: SchemaLookupContext;
  /** The request that needs the schema. */
  job: Job;
  session: Session;
  signal: AbortSignal;
  deadline?: { ms: number; error: Error };
}

function originOf(url = ""): string | undefined {
  const { url: plain, socket = "" } = splitSocketUrl(url);
  // `URL` cannot parse an IPv6 zone.
  return URL.canParse(plain) ? new URL(plain).origin + socket : /^\w+:\/\/[^/]*/.exec(url)?.[0];
}

/** Only the request's own origin gets its auth, headers and settings. */
function jobFor({ context, job }: FetchContext, url: string, body: Body | null): Job {
  const { request, inheritance } = job;
  const isSameOrigin = originOf(url) === originOf(addressOf(context, request)?.source);
  const headers = isSameOrigin ? request.headers.filter(({ key }) => !UNSHARED_HEADER.test(key)) : [];
  return {
    name: "schema",
    trail: [],
    folders: job.folders,
    proxy: isSameOrigin ? job.proxy : undefined,
    inheritance: isSameOrigin ? { ...inheritance, scripts: [] } : NO_INHERITANCE,
    request: newRequest({
      method: body ? "POST" : "GET",
      // Braces are encoded, so that a `$ref` cannot expand the user's variables.
      ...splitQuery(url.replace(/[{}]/g, encodeURIComponent)),
      headers: [...headers, row("Accept", body ? "application/json" : "application/json, */*")],
      ...(isSameOrigin && { auth: request.auth, settings: request.settings }),
      body,
    }),
  };
}

/** For finding a description on the request's server. Auth that cannot be used yet is left out. */
export function getterFor(options: FetchContext): Getter {
  const { session } = options;
  const limited = { ...session.options, max_response_bytes: MAX_SCHEMA_BYTES };
  const unchecked = { ...session, options: limited, checkResponse: undefined };
  const deadline = deadlineFor(session.options);
  let isAuthUsable = true;
  return async (url, signal) => {
    if (isAuthUsable) {
      const job = jobFor(options, url.href, null);
      const request = {
        ...job.request,
        settings: [...job.request.settings, row("followRedirects", "false")],
      };
      const { exchange } = await execute({ ...job, request }, unchecked, { signal, deadline });
      if (!["auth", "variable"].includes(exchange.failure?.code ?? "")) return exchange;
      isAuthUsable = false;
    }
    return standaloneGetter(session)(url, signal);
  };
}

async function download(options: FetchContext, url: string, body: Body | null): Promise<string> {
  const { session, signal, deadline } = options;
  const unchecked = { ...session, checkResponse: undefined, editRequest: undefined };
  const { response, failure } = (await execute(jobFor(options, url, body), unchecked, { signal, deadline }))
    .exchange;
  try {
    if (failure || !response)
      throw new PerseusError(failure?.code ?? "network", failure?.message ?? "No answer.");
    const { status, statusText } = response;
    const remedy = status === 401 || status === 403 ? "Check the request's auth" : "Check the URL";
    if (status >= 300)
      throw new PerseusError("network", `It answered ${`${status} ${statusText}`.trim()}. ${remedy}.`);
    const whole = textOfResponse(response);
    // Some frameworks serve a description only inside a script or page.
    const text = (/^\s*(?:<|window\.)/.test(whole) && inlineDescriptionIn(whole)) || whole;
    if (/^\s*(?:<|$)/.test(text))
      throw new PerseusError(
        "format",
        `It answered with ${text.trim() ? "a web page" : "nothing"}. Name the URL of the schema itself.`,
      );
    return text;
  } finally {
    discardBody(response?.body);
  }
}

/** Returns the first successful result. If all attempts fail, throws the first error. */
async function firstSuccess(attempts: (() => Promise<string>)[]): Promise<string> {
  const errors: unknown[] = [];
  for (const attempt of attempts) {
    try {
      return await attempt();
    } catch (error) {
      // Another attempt can help only if the server responded.
      if (error instanceof PerseusError && ["cancelled", "timeout", "auth"].includes(error.code)) throw error;
      errors.push(error);
    }
  }
  throw errors[0];
}

async function introspect(options: FetchContext, url: string, query: string): Promise<string> {
  const text = await download(options, url, { kind: "graphql", disabled: false, query, variables: "" });
  if (/"__schema"\s*:\s*\{/.test(text)) return text;
  const reason = /"message"\s*:\s*("(?:[^"\\]|\\.){0,200})/.exec(text)?.[1];
  throw new PerseusError(
    "format",
    `It did not answer the introspection query${reason ? `: ${reason}"` : ""}. Name an SDL file with @schema.`,
  );
}

/** For a GraphQL request the URL is introspected, unless it looks like the URL of a file. */
async function attemptsFor(
  options: FetchContext,
  url: string,
  isRootSchema: boolean,
): Promise<(() => Promise<string>)[]> {
  const { context, job } = options;
  const get = (): Promise<string> => download(options, url, null);
  const isOwnUrl = url === addressOf(context, job.request)?.source;
  const path = url.replace(/\?.*/s, "");
  const isGraphql = job.request.body?.kind === "graphql" || /\/graphql\/?$/i.test(path);
  if (!isRootSchema || !isGraphql || (!isOwnUrl && FILE_NAME.test(path))) return [get];
  const { INTROSPECTION_QUERIES } = await import("../assist/graphql/introspection");
  const introspections = INTROSPECTION_QUERIES.map((query) => () => introspect(options, url, query));
  return isOwnUrl ? introspections : [...introspections, get];
}

/** A `$ref` may come from a server, so it must not reach any Unix socket but the request's own. */
function refuseOtherSocket({ context, job }: FetchContext, url: string): void {
  if (splitSocketUrl(url).socket && originOf(url) !== originOf(addressOf(context, job.request)?.source))
    throw new PerseusError(
      "request",
      "It names a socket that is not the request's. Keep the schema in a file.",
    );
}

/** Fetches one URL and stores it. On failure, the previous copy is kept. */
export async function fetchSchema(
  options: FetchContext,
  url: string,
  isRootSchema: boolean,
  secrets: string[],
): Promise<void> {
  const { job, session, signal } = options;
  const used = [...secrets];
  try {
    if (isGrpcReflectionUrl(url)) {
      const { reflectedText } = await import("./reflect");
      options.context.fetched?.store(url, await reflectedText(job, session, signal, used));
      return;
    } else refuseOtherSocket(options, url);
    const text = await firstSuccess(await attemptsFor(options, url, isRootSchema));
    options.context.fetched?.store(url, await formatOneLineJson(text, url));
  } catch (error) {
    const code = error instanceof PerseusError ? error.code : "internal";
    const mask = errorMaskerFor([...used, ...distinctiveSecretsIn(options.context.scopes)]);
    throw new PerseusError(
      code,
      oneLine(mask(`Cannot fetch ${url}: ${messageOf(error).replace(/^It /, "it ")}`)),
    );
  }
}
