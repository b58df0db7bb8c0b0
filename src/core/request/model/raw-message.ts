// Conventions for requests written as raw HTTP messages. They apply before and after variables are filled in.

import { hideVariables, splitWords } from "../../base/variable-syntax";
import { mediaType } from "../fields/media-type";
import { headerValue, row } from "../fields/rows";
import type { Auth, Request } from "./request";

export function authOf(type: string, params: Record<string, string>): Auth {
  return { type, params: Object.entries(params).map(([key, value]) => row(key, value)) };
}

function awsAuth([accessKey = "", secretKey = "", ...options]: readonly string[]): Auth {
  const option = (name: string, key = name): Record<string, string> => {
    const value = options.find((each) => each.startsWith(`${name}:`))?.slice(name.length + 1);
    return value ? { [key]: value } : {};
  };
  return authOf("awsv4", {
    accessKey,
    secretKey,
    ...option("token", "sessionToken"),
    ...option("region"),
    ...option("service"),
  });
}

/** An Authorization such as `Basic user password` asks the client to do the encoding or signing. */
export function authFromHeader(header: string): Auth | undefined {
  const [scheme = "", ...words] = splitWords(header);
  const type = scheme.toLowerCase();
  if (type === "aws" && words.length > 1) return awsAuth(words);
  // Cognito is not supported. It becomes an auth type that fails, since the raw header would leak the
  // password.
  if (type === "cognito" && words.length > 1) return authOf(type, {});
  // A finished Digest header is a list of name=value.
  const form = { basic: /^(\s*\S+\s+)([^\s:]*)(:|\s+)/, digest: /^(\s*\S+\s+)([^\s:=]+)(:|\s+(?![\s=]))/ };
  const match =
    type === "basic" || type === "digest" ? form[type].exec(hideVariables(header).trimEnd()) : null;
  if (!match) return undefined;
  const [lead, { length: start } = "", { length } = ""] = match;
  return authOf(type, {
    username: header.slice(start, start + length),
    password: header.slice(lead.length).trimEnd(),
  });
}

export function withAuthFromHeader(request: Request): Request {
  const header = request.headers.find(({ key }) => key.toLowerCase() === "authorization");
  const auth = header && authFromHeader(header.value);
  return auth ? { ...request, auth, headers: request.headers.filter((other) => other !== header) } : request;
}

/**
 * The host may be given only in the Host header. As in REST Client, ports 443 and 8443 mean TLS. JetBrains
 * allows a scheme there, which belongs to the URL and not to the header that is sent.
 */
export function withHostInUrl(request: Request): Request {
  const host = headerValue(request.headers, "host");
  if (!host) return request;
  const authority = /^\w+:\/\/(?:[^/]*@)?([^/]*)/.exec(host)?.[1];
  const headers = request.headers.map((each) =>
    authority && each.key.toLowerCase() === "host" ? { ...each, value: authority } : each,
  );
  // If the header is a variable, the URL has started with it since the request was read.
  const path = request.url.startsWith(`${host}/`) ? request.url.slice(host.length) : request.url;
  const scheme = !authority && /:8?443$/.test(host) ? "https://" : "";
  return { ...request, headers, url: path.startsWith("/") ? scheme + host.replace(/\/$/, "") + path : path };
}

/** In newline-delimited JSON, the last record also ends with a newline. */
export function withNdjsonNewline(request: Request): Request {
  const { body, headers } = request;
  const isRecords = mediaType(headerValue(headers, "content-type") ?? "") === "application/x-ndjson";
  return isRecords && body?.kind === "text" && !body.text.endsWith("\n")
    ? { ...request, body: { ...body, text: `${body.text}\n` } }
    : request;
}
