// Turns a request as written into a request for the wire. The editor, the runner, the preview and the curl
// export all use this one step.

import { PerseusError } from "../../base/errors";
import { errorMaskerFor } from "../../base/mask";
import { fastMerge } from "../../base/objects";
import type { Options } from "../../base/options";
import { encodeBody, hasContent } from "../../request/bodies/kinds";
import { payloadLength } from "../../request/bodies/payload";
import { bodySyntaxOf } from "../../request/bodies/text";
import type { Expand } from "../../request/fields/fill-rows";
import { headerValue } from "../../request/fields/rows";
import { overridesFormType, withoutFormTypeOverride } from "../../request/model/content-type";
import { type Protocol, protocolOf } from "../../request/model/protocol";
import type { Auth, Request } from "../../request/model/request";
import type { Job } from "../../request/tree/job";
import { type Grant, overrideNotices, type Scopes } from "../../request/variables/scopes";
import { distinctiveSecretsIn } from "../../request/variables/secrets";
import { retryWithValues, Substituter, withSubstituter } from "../../request/variables/substitute";
import { buildHeaders, checkHeaders, TOKEN } from "../../wire/http/headers";
import type { OutgoingRequest } from "../../wire/http/message";
import { type RequestSettings, settingsFor } from "../../wire/http/settings";
import { buildTarget } from "../../wire/http/target";
import { fillAsText, secretsAsFields } from "./as-text";
import { brokenJsonNotices } from "./broken-json";
import { withDefaultHeaders, withScriptHeaders } from "./default-headers";
import { urlNotices } from "./fill";
import { Includer } from "./includes";
import { openingRequest, type ResolvedMessage, withoutUpgrade } from "./messages";
import { checkScriptValues, warnOfListValues } from "./script-values";
import { storedProxy } from "./stored-proxy";
import { addTlsFiles } from "./tls-files";
import { socketOf } from "./unix-socket";

export interface ResolvedRequest {
  /** The request with only its enabled parts, substituted. */
  request: Request;
  /** Without auth and cookies, which differ for each hop. */
  outgoing: OutgoingRequest;
  /** If set, `outgoing` is the HTTP request that opens the connection: to an http(s) origin, without a body. */
  protocol?: Protocol;
  /** What a WebSocket or gRPC request sends: the body, or the job's messages. */
  messages?: ResolvedMessage[];
  auth: Auth | null;
  settings: RequestSettings;
  notices: string[];
  secrets: string[];
  /** The OAuth 2 tokens that the request needs, by the names of their variables. */
  grants: Map<string, Grant>;
}

/** Only a .http file's values are escaped for the body. A Postman collection's go in unchanged, as in newman. */
function expanderFor({ isLiteral, fillsBeforeParsing }: Job, substituter: Substituter): Expand {
  if (isLiteral) return (text) => text;
  return (text, syntax) =>
    syntax && fillsBeforeParsing ? substituter.expandEscaped(text, syntax) : substituter.expand(text);
}

async function build(
  job: Job,
  filled: Request,
  substituter: Substituter,
  includer: Includer,
  options: Options,
): Promise<Omit<ResolvedRequest, "secrets">> {
  const { loadContext, gate } = substituter.scopes;
  const presets = loadContext && job.presets?.(loadContext.root, gate);
  const request = withDefaultHeaders(
    job.replacesContentType ? withoutFormTypeOverride(filled) : filled,
    presets?.headers,
  );
  const { method, headers } = request;
  const isOmitted =
    job.omitsEmptyMultipart && request.body?.kind === "multipart" && !hasContent(request.body);
  const body = isOmitted ? null : request.body;
  if (!TOKEN.test(method) || method === "CONNECT") {
    throw new PerseusError(
      "request",
      `Cannot send with the method ${JSON.stringify(method)}. Write one such as GET or POST.`,
    );
  }
  const notices = [
    ...(job.notices ?? []),
    ...urlNotices(job.request, request),
    ...substituter.notices,
    ...includer.context.notices,
    ...(loadContext?.notices ?? []),
    ...(presets?.notices ?? []),
  ];
  if (job.replacesContentType && overridesFormType(filled))
    notices.push("The Content-Type from a script or variable is replaced by the form's own, as in Postman.");
  const settings = settingsFor(options, request.settings);
  const expand = expanderFor(job, substituter);
  const socket = socketOf(job, request, substituter.scopes);
  if (!socket) settings.proxy = storedProxy(job.proxy, expand, { notices, secrets: substituter.secrets });
  settings.redirectsAsPostman = job.redirectsAsPostman;
  const { origin, path, ipv6Zone } = buildTarget(request, settings.encodeUrl);
  addTlsFiles(
    settings,
    { ...(job.tlsFiles?.cert ? {} : loadContext?.defaults?.tlsFiles), ...job.tlsFiles },
    origin,
    job.folders,
    gate,
  );
  if (job.asksForUpgrade && origin.startsWith("http:") && !settings.priorKnowledge)
    notices.push(
      'Without TLS, "HTTP/2" is sent as HTTP/1.1. Write "HTTP/2 (Prior Knowledge)" to use it there.',
    );
  const encoded = body
    ? await encodeBody(body, {
        contentType: headerValue(headers, "content-type"),
        folders: job.folders,
        gate,
        joinsLines: settings.joinsLines,
        notices,
      })
    : undefined;
  if (encoded) encoded.payload = includer.splice(encoded.payload);
  const protocol = protocolOf(request);
  const plain = {
    method,
    target: { origin, path, ...(socket ? { socket } : ipv6Zone && { ipv6Zone }) },
    headers: buildHeaders(withoutUpgrade(protocol, headers), encoded ?? {}, settings, notices),
    payload: encoded?.payload,
    omitted: settings.omittedHeaders,
  };
  const outgoing = protocol ? openingRequest(protocol, plain) : plain;
  const whole = encoded && payloadLength(encoded.payload) > 0 ? [{ payload: encoded.payload }] : [];
  const messages =
    protocol &&
    (job.messages?.map(({ text, repliesToAwait }) => ({ payload: [Buffer.from(text)], repliesToAwait })) ??
      whole);
  checkHeaders(outgoing.headers);
  if (substituter.undefinedNames.size > 0) {
    notices.push(
      `Not defined, and sent as typed: ${[...substituter.undefinedNames].map((name) => `{{${name}}}`).join(", ")}.`,
    );
  }

  return {
    request,
    outgoing,
    protocol,
    messages,
    auth: request.auth,
    settings,
    notices,
    grants: substituter.grants,
  };
}

export async function resolve(job: Job, scopes: Scopes, options: Options): Promise<ResolvedRequest> {
  const { request: own, inheritance } = job;
  const defaults = job.isLiteral ? undefined : scopes.loadContext?.defaults;
  const inherited = {
    ...withDefaultHeaders(withScriptHeaders(own, scopes), defaults?.headers),
    auth: own.auth ?? inheritance.auth?.auth ?? null,
    settings: [...(defaults?.settings ?? []), ...inheritance.settings, ...own.settings],
  };
  const messageSyntax = own.body?.kind === "text" ? bodySyntaxOf(own.body) : undefined;
  const [request, messages, substituter, includer] = await withSubstituter(scopes, (each) => {
    const expand = expanderFor(job, each);
    const encode = (text: string, start?: string): string =>
      job.isLiteral ? text : each.expandEncoded(text, start);
    const files = new Includer(job.includes ?? [], { folders: job.folders, gate: scopes.gate, notices: [] });
    return [
      files.fill(inherited, expand, (marked) => fillAsText(marked, expand, encode, job)),
      job.messages?.map((message) => ({ ...message, text: expand(message.text, messageSyntax) })),
      each,
      files,
    ] as const;
  });
  if (job.fillsBeforeParsing?.body && own.body?.kind === "form")
    for (const secret of secretsAsFields(substituter.secrets)) substituter.secrets.add(secret);
  const secrets = (): string[] => [...substituter.secrets, ...distinctiveSecretsIn(scopes)];
  try {
    checkScriptValues(substituter);
    if (job.fillsBeforeParsing) warnOfListValues(substituter);
    const built = await retryWithValues(scopes, () =>
      build({ ...job, messages }, request, substituter, includer, options),
    );
    const isUsed = (name: string): boolean =>
      substituter.names.has(name) || inheritance.scripts.some(({ source }) => source.includes(name));
    const fillJson = (json: string): string => expanderFor(job, new Substituter(scopes))(json, "json");
    const notices = [
      ...built.notices,
      ...overrideNotices(scopes, isUsed),
      ...brokenJsonNotices(own, request, fillJson),
    ];
    return fastMerge(built, { secrets: secrets(), notices });
  } catch (error) {
    // A message may quote a host or path that a secret went into.
    if (error instanceof PerseusError) error.message = errorMaskerFor(secrets())(error.message);
    throw error;
  }
}
