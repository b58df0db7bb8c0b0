// What a request's file cannot hold. The editor keeps some of it; the rest is an error or a reported loss.
// Each `fit…` function returns its value without those parts.

import { basename } from "node:path";
import { PerseusError } from "../../../base/errors";
import { type Body, hasContent } from "../../../request/bodies/kinds";
import { hasChecks, noChecks } from "../../../request/checks/rows";
import { enabled, type QueryRow, type Row } from "../../../request/fields/rows";
import { hasSeparator, joinMessages, splitMessages } from "../../../request/model/messages";
import { protocolOf } from "../../../request/model/protocol";
import type { Auth, InactiveBodies, Request } from "../../../request/model/request";
import type { StoredRequest } from "../../../request/tree/node";
import type { UnstorableParts } from "../../contract/unstorable";
import { hasExtraHeaders } from "../../postman/new-item";
import { V3_AUTH_TYPES } from "./auth";
import { isStorableSetting } from "./settings";

export function unstorableParts(
  request: Request,
  inactiveBodies: InactiveBodies,
  protocol: string = protocolOf(request) ?? "http",
): UnstorableParts {
  const { body, settings } = request;
  return {
    body: body?.disabled ? body : null,
    inactiveBodies: inactiveBodies.filter((each) => each.kind !== body?.kind && hasContent(each)),
    settings: settings.filter((each) => !isStorableSetting(each, protocol)),
  };
}

/** Puts the kept parts back into a request that was read from its file. Newer content in the file wins. */
export function restoreUnstorable(stored: StoredRequest, kept: UnstorableParts): StoredRequest {
  const { request } = stored;
  const body = request.body ?? kept.body;
  const isInFile = (each: Row): boolean =>
    !each.disabled && request.settings.some(({ key }) => key === each.key);
  const others = [...(kept.body ? [kept.body] : []), ...kept.inactiveBodies, ...stored.inactiveBodies];
  return {
    request: {
      ...request,
      body,
      settings: [...request.settings, ...kept.settings.filter((each) => !isInFile(each))],
    },
    inactiveBodies: [...new Map(others.map((each) => [each.kind, each])).values()].filter(
      ({ kind }) => kind !== body?.kind,
    ),
  };
}

/** Something that the file cannot hold, and what the user can do about it. */
export interface UnsupportedPart {
  what: string;
  remedy: string;
}

const isEnabledWithoutNote = ({ disabled, description }: QueryRow): boolean =>
  !disabled && description === "";

export function toSupportedAuth(auth: Auth | null, unsupported: UnsupportedPart[]): Auth | null {
  if (!auth) return null;
  if (!V3_AUTH_TYPES.includes(auth.type)) {
    unsupported.push({
      what: `the auth type "${auth.type}"`,
      remedy: `Choose from: ${V3_AUTH_TYPES.join(", ")}.`,
    });
    return { type: "none", params: [] };
  }
  const params =
    auth.type === "none" ? [] : enabled(auth.params).map((each) => ({ ...each, description: "" }));
  if (params.length < auth.params.length)
    unsupported.push({ what: "an auth row that is not used", remedy: "Enable or delete it." });
  if (auth.params.some(({ description }) => description))
    unsupported.push({ what: "a note on an auth row", remedy: "Move it to the description at the top." });
  return { type: auth.type, params };
}

function fitBody(body: Body | null, unsupported: UnsupportedPart[]): Body | null {
  if (!body || body.disabled) return null;
  if (body.kind === "binary" && body.content) {
    if (!body.path) unsupported.push({ what: "a binary body without a file", remedy: "Name a file." });
    return { ...body, content: undefined };
  }
  if (body.kind !== "multipart") return body;
  if (body.parts.some(({ file, value, filename }) => filename && !(file && filename === basename(value))))
    unsupported.push({ what: "a part's own file name", remedy: "Remove ;filename= and rename the file." });
  if (body.parts.some(hasExtraHeaders))
    unsupported.push({ what: "a part's headers other than its name and type", remedy: "Remove them." });
  return { ...body, parts: body.parts.map(({ rawHeaders, ...part }) => ({ ...part, filename: "" })) };
}

function checkGraphql({ method, body, query, pathVariables }: Request, unsupported: UnsupportedPart[]): void {
  const add = (what: string): unknown =>
    unsupported.push({
      what: `${what} in a graphql-request`,
      remedy: "Undo that, or save it as a new request.",
    });
  if (method !== "POST") add("a method other than POST");
  if (body?.kind !== "graphql" || body.disabled) add("anything but an enabled GraphQL body");
  if (!query.every(isEnabledWithoutNote)) add("a query row that is disabled or has a note");
  if (pathVariables.length > 0) add("path variables");
}

/** A websocket-request has no auth, and neither kind has a body other than text. */
function fitMessaging(request: Request, protocol: string, unsupported: UnsupportedPart[]): Request {
  const add = (what: string, remedy: string): unknown =>
    unsupported.push({ what: `${what} in a ${protocol}-request`, remedy });
  const isSocket = protocol === "websocket";
  let { body, auth } = request;
  if (body && !body.disabled && body.kind !== "text") {
    add("a body other than text", "Type the message.");
    body = null;
  }
  if (body?.kind === "text" && !body.disabled && hasSeparator(body.text)) {
    const messages = splitMessages(body.text);
    const texts = messages.map(({ text }) => text);
    if (messages.some(({ waits }) => waits > 0)) {
      add("wait-for-server", "Remove wait-for-server after ===.");
      body = { ...body, text: joinMessages(texts) };
    }
    // A stream of gRPC messages needs no separator.
    if (!isSocket) body = { ...body, text: texts.join("\n") };
  }
  if (isSocket && auth) {
    if (auth.type !== "none") add("auth", "Write it as a header.");
    auth = null;
  }
  if (isSocket && hasChecks(request))
    add("captures and asserts", "Keep the request in a .http file instead.");
  if (request.pathVariables.length > 0) add("path variables", "Write their values into the URL.");
  if (!isSocket && request.query.length > 0) add("a query", "Remove it.");
  return {
    ...request,
    ...(isSocket && noChecks()),
    body,
    auth,
    pathVariables: [],
    query: isSocket ? request.query : [],
  };
}

/** Reduces a request to what the file can hold. `unsupported` lists the rest, except for `unstorableParts`. */
export function toSupportedRequest(
  given: Request,
  protocol: string = protocolOf(given) ?? "http",
): { request: Request; unsupported: UnsupportedPart[] } {
  const unsupported: UnsupportedPart[] = [];
  const request = ["websocket", "grpc"].includes(protocol)
    ? fitMessaging(given, protocol, unsupported)
    : given;
  if (protocol === "graphql") checkGraphql(request, unsupported);
  const settings = request.settings.filter((each) => isStorableSetting(each, protocol));
  if (!settings.every(isEnabledWithoutNote))
    unsupported.push({ what: "a note on a setting", remedy: "Move it to the description at the top." });
  const fitted = {
    ...request,
    auth: toSupportedAuth(request.auth, unsupported),
    settings: settings.map((each) => ({ ...each, description: "" })),
    body: fitBody(request.body, unsupported),
  };
  return { request: fitted, unsupported };
}

export function unsupportedError(what: string, remedy: string): PerseusError {
  return new PerseusError("format", `Postman v3 cannot hold ${what}. ${remedy}`);
}

export function rejectUnsupported([first]: readonly UnsupportedPart[]): void {
  if (first) throw unsupportedError(first.what, first.remedy);
}
