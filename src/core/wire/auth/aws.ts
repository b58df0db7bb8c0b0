// AWS Signature Version 4.
import aws4 from "aws4";
import { PerseusError } from "../../base/errors";
import { groupBy } from "../../base/lists";
import { splitOnce } from "../../base/text";
import { hashPayload } from "../../request/bodies/payload";
import { findHeader, type OutgoingRequest, withHeader } from "../http/message";
import { type AuthContext, type Authenticator, type AuthParams, addNoticeOnce } from "./authenticator";
import { withAddedParameters, withoutParameters } from "./query";
import { AWS_HEADERS, AWS_PARAMETERS } from "./replaced";

/** Proxies may change these, which would break the signature. */
const UNSIGNED_HEADERS =
  /^(user-agent|accept|accept-encoding|connection|content-length|transfer-encoding|host)$/;
const BODY_HASH = "X-Amz-Content-Sha256";

/** If aws4 meets one of these characters, it encodes the whole target again, and `%2F` becomes `%252F`. */
function encodeUnsafe(text: string): string {
  return text.replace(/[^\w;,/?:@&=+$.!~*'()%-]|%(?![\da-f]{2})/gi, encodeURIComponent);
}

/** AWS signs the path as it is written but decodes the query, so only the path is encoded here. */
function prepareForSigning(outgoing: OutgoingRequest): OutgoingRequest {
  const target = withoutParameters(outgoing.target, AWS_PARAMETERS);
  return {
    ...outgoing,
    target: { ...target, path: target.path.replace(/^[^?]*/, encodeUnsafe) },
    headers: outgoing.headers.filter(({ name }) => !AWS_HEADERS.test(name)),
  };
}

function signerFor(
  { method, target, headers: rows }: OutgoingRequest,
  params: AuthParams,
): aws4.RequestSigner {
  const host = findHeader(rows, "host") ?? new URL(target.origin).host;
  const headers: Record<string, string> = { host };
  for (const [name, group] of groupBy(rows, (header) => header.name.toLowerCase())) {
    if (!UNSIGNED_HEADERS.test(name)) headers[name] = group.map(({ value }) => value).join(",");
  }
  const isAws = /\.amazonaws\.com(\.cn)?$/.test(host);
  const signQuery = params("addAuthDataToQuery") === "true";
  const request = {
    host,
    method,
    path: encodeUnsafe(target.path),
    headers,
    signQuery,
    extraHeadersToIgnore: { [BODY_HASH.toLowerCase()]: signQuery },
    // aws4 reads both from an AWS host name; elsewhere Postman's defaults apply.
    service: params("service") || (isAws ? undefined : "execute-api"),
    region: params("region") || undefined,
  };
  const signer = new aws4.RequestSigner(request, {
    accessKeyId: params("accessKey"),
    secretAccessKey: params("secretKey"),
    sessionToken: params("sessionToken") || undefined,
  });
  // By default, aws4 would take the time from a Date header.
  signer.datetime = new Date().toISOString().replace(/[:-]|\.\d+/g, "");
  return signer;
}

async function sign(
  outgoing: OutgoingRequest,
  params: AuthParams,
  secrets: string[],
): Promise<OutgoingRequest> {
  const { target, payload = [] } = outgoing;
  const signer = signerFor(outgoing, params);
  const { request } = signer;
  // aws4 gets the hash instead of the body, which may be a huge file. A presigned S3 URL signs no body.
  if (payload.length > 0 && !(request.signQuery && signer.service === "s3"))
    request.headers = { ...request.headers, [BODY_HASH]: await hashPayload(payload, "sha256") };
  try {
    signer.sign();
  } catch (error) {
    if (!(error instanceof URIError)) throw error;
    throw new PerseusError(
      "auth",
      "Cannot sign for S3: the path does not decode as UTF-8. Write a literal % as %25.",
    );
  }

  const signed = String(request.signQuery ? request.path : request.headers?.Authorization);
  secrets.push(...(/(?<=Signature=)\w{64}/.exec(signed) ?? []));

  if (!request.signQuery) {
    const added = Object.entries(request.headers ?? {}).filter(([name]) =>
      /^(X-Amz-|Authorization)/.test(name),
    );
    return added.reduce((result, [name, value]) => withHeader(result, name, String(value)), outgoing);
  }
  const queryOf = (path = ""): URLSearchParams => new URLSearchParams(splitOnce(path, "?")[1]);
  const own = queryOf(target.path);
  const added = [...queryOf(request.path)].filter(([key]) => key.startsWith("X-Amz-") && !own.has(key));
  return { ...outgoing, target: withAddedParameters(target, added) };
}

export function awsV4(params: AuthParams, context: AuthContext): Authenticator {
  if (!params("accessKey") || !params("secretKey")) {
    throw new PerseusError("auth", "[Auth: awsv4] needs accessKey and secretKey. Add both rows.");
  }
  return {
    sign(outgoing) {
      if (findHeader(outgoing.headers, "x-amz-security-token") && !params("sessionToken"))
        addNoticeOnce(
          context,
          "The header X-Amz-Security-Token is left out. Give it as sessionToken in [Auth: awsv4].",
        );
      return sign(prepareForSigning(outgoing), params, context.secrets);
    },
  };
}
