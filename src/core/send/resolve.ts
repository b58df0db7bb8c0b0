// The one step from a request as written to a request for the wire. The editor, the runner,
// the preview and the curl export all take it.
import { encodeBody } from "../bodies/encode";
import { filesOf } from "../bodies/payload";
import type { Inheritance } from "../collection/inheritance";
import { PerseusError } from "../common/errors";
import type { Options } from "../common/options";
import { buildHeaders, checkHeaders, TOKEN } from "../http/headers";
import type { Outgoing } from "../http/message";
import { type Settings, settingsFor } from "../http/settings";
import { buildTarget } from "../http/target";
import type { Json } from "../json/value";
import {
  type Auth,
  type Body,
  enabled,
  headerValue,
  type QueryRow,
  type Request,
  row,
} from "../request/model";
import { maskerFor } from "../variables/mask";
import type { Scopes } from "../variables/scopes";
import { type Substituter, substituting } from "../variables/substitute";
import { storedProxy } from "./stored-proxy";

/** A request with its surroundings. */
export interface Job {
  name: string;
  /** The collection's name and the folders' down to the request. */
  trail: string[];
  id?: string;
  request: Request;
  inheritance: Inheritance;
  /** Where relative paths start, in the order they are tried. */
  folders: string[];
  /** The zero-based line that it starts on, in a .http file. */
  line?: number;
  /** A script that changes the method also changes whether the body is sent, as in Postman. */
  prunesBody?: boolean;
  /** No variable is filled in, as in a request that a script sends. */
  isLiteral?: boolean;
  /** Postman's `request.proxy`, which has no place in the text. */
  proxy?: Json;
  /** Remarks from reading the request. */
  notices?: string[];
}

export interface Resolved {
  /** The request with only its enabled parts, substituted. */
  request: Request;
  /** Without auth and cookies, which differ for each hop. */
  outgoing: Outgoing;
  auth: Auth | null;
  settings: Settings;
  notices: string[];
  secrets: string[];
  /** What the request takes from this machine. */
  reads: { processEnv: string[]; files: string[] };
}

function substituteRequest(request: Request, expand: (text: string) => string): Request {
  const rows = <T extends QueryRow>(list: T[]): T[] =>
    enabled(list).map((each) => ({
      ...each,
      key: expand(each.key),
      value: each.value && expand(each.value),
    }));
  const content = (body: Body): Body => {
    switch (body.kind) {
      case "text":
        return { ...body, text: expand(body.text) };
      case "form":
        return { ...body, rows: rows(body.rows) };
      case "multipart": {
        // A variable's line break must not start a new header of the part.
        const expandLine = (line: string): string => expand(line).replace(/[\r\n]/g, encodeURIComponent);
        const parts = rows(body.parts).map((part) => ({
          ...part,
          contentType: expand(part.contentType),
          filename: expand(part.filename),
          rawHeaders: part.rawHeaders?.replace(/[^\r\n]+/g, expandLine),
        }));
        return { ...body, parts };
      }
      case "binary":
        return { ...body, path: expand(body.path), content: body.content && expand(body.content) };
      case "graphql":
        return { ...body, query: expand(body.query), variables: expand(body.variables) };
    }
  };
  return {
    description: request.description,
    method: expand(request.method).toUpperCase(),
    url: expand(request.url),
    query: rows(request.query),
    headers: rows(request.headers),
    pathVariables: rows(request.pathVariables),
    auth: request.auth && { ...request.auth, params: rows(request.auth.params) },
    settings: rows(request.settings),
    body: request.body && !request.body.disabled ? content(request.body) : null,
  };
}

async function build(
  job: Job,
  request: Request,
  substituter: Substituter,
  options: Options,
): Promise<Resolved> {
  const { method, headers, body } = request;
  if (!TOKEN.test(method) || method === "CONNECT") {
    throw new PerseusError(
      "request",
      `Cannot send with the method ${JSON.stringify(method)}. Write one such as GET or POST.`,
    );
  }
  const notices = [...(job.notices ?? [])];
  const settings = settingsFor(options, request.settings);
  const expand = (text: string): string => (job.isLiteral ? text : substituter.expand(text));
  settings.proxy = storedProxy(job.proxy, expand, { notices, secrets: substituter.secrets });
  const { userInfo, ...target } = buildTarget(request, settings.encodeUrl);
  const encoded = body
    ? await encodeBody(body, headerValue(headers, "content-type"), job.folders, notices)
    : undefined;
  const outgoing = {
    method,
    target,
    headers: buildHeaders(headers, encoded ?? {}, settings, notices),
    payload: encoded?.payload,
  };
  checkHeaders(outgoing.headers);
  if (substituter.undefinedNames.size > 0) {
    notices.push(
      `Not defined, and sent as typed: ${[...substituter.undefinedNames].map((name) => `{{${name}}}`).join(", ")}.`,
    );
  }

  const usesUserInfo =
    userInfo &&
    (request.auth?.type ?? "none") === "none" &&
    headerValue(headers, "authorization") === undefined;
  const auth = usesUserInfo
    ? { type: "basic", params: [row("username", userInfo[0]), row("password", userInfo[1])] }
    : request.auth;
  const files = [...substituter.outsideFiles, ...filesOf(outgoing.payload ?? []).map(({ path }) => path)];
  return {
    request,
    outgoing,
    auth,
    settings,
    notices,
    secrets: [...substituter.secrets],
    reads: { processEnv: [...substituter.processEnvNames], files },
  };
}

export async function resolve(job: Job, scopes: Scopes, options: Options): Promise<Resolved> {
  const { request: own, inheritance } = job;
  const inherited = {
    ...own,
    auth: own.auth ?? inheritance.auth?.auth ?? null,
    settings: [...inheritance.settings, ...own.settings],
  };
  const [request, substituter] = await substituting(
    scopes,
    (each) =>
      [substituteRequest(inherited, (text) => (job.isLiteral ? text : each.expand(text))), each] as const,
  );
  try {
    return await build(job, request, substituter, options);
  } catch (error) {
    // A message may quote a host or path that a secret went into.
    if (error instanceof PerseusError) error.message = maskerFor(substituter.secrets)(error.message);
    throw error;
  }
}
