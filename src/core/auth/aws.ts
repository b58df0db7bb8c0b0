import aws4 from "aws4";
import { hashPayload } from "../bodies/payload";
import { PerseusError } from "../common/errors";
import { groupBy } from "../common/lists";
import { findHeader, type Outgoing, withHeader } from "../http/message";
import type { Authenticator, Params } from "./authenticator";

/** Proxies may change these, which would break the signature. */
const UNSIGNED_HEADERS =
  /^(user-agent|accept|accept-encoding|connection|content-length|transfer-encoding|host)$/;

async function sign(outgoing: Outgoing, params: Params): Promise<Outgoing> {
  const { method, target, payload = [] } = outgoing;
  const host = findHeader(outgoing.headers, "host") ?? new URL(target.origin).host;
  const signQuery = params("addAuthDataToQuery") === "true";
  const headers: Record<string, string> = { host };
  for (const [name, group] of groupBy(outgoing.headers, (header) => header.name.toLowerCase())) {
    if (!UNSIGNED_HEADERS.test(name)) headers[name] = group.map(({ value }) => value).join(",");
  }
  const isAws = /\.amazonaws\.com(\.cn)?$/.test(host);
  const request: aws4.Request = {
    host,
    method,
    path: target.path,
    headers,
    signQuery,
    // aws4 reads both from an AWS host name; elsewhere Postman's defaults apply.
    service: params("service") || (isAws ? undefined : "execute-api"),
    region: params("region") || undefined,
  };
  const credentials = {
    accessKeyId: params("accessKey"),
    secretAccessKey: params("secretKey"),
    sessionToken: params("sessionToken") || undefined,
  };
  // The hash stands in for the body, which may be a file of any size.
  if (payload.length > 0 && !("x-amz-content-sha256" in headers)) {
    request.headers = { ...headers, "X-Amz-Content-Sha256": await hashPayload(payload, "sha256") };
  }

  const signed = aws4.sign(request, credentials);
  const added = Object.entries(signed.headers ?? {}).filter(([name]) => /^(X-Amz-|Authorization)/.test(name));
  const addressed = signQuery
    ? { ...outgoing, target: { ...target, path: signed.path ?? target.path } }
    : outgoing;
  return added.reduce((result, [name, value]) => withHeader(result, name, String(value)), addressed);
}

export function awsV4(params: Params): Authenticator {
  if (!params("accessKey") || !params("secretKey")) {
    throw new PerseusError("auth", "[Auth: awsv4] needs accessKey and secretKey. Add both rows.");
  }
  return { sign: (outgoing) => sign(outgoing, params) };
}
