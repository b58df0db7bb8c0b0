// Digest auth: RFC 7616, and RFC 2069 for servers that name no qop.
import { createHash, randomBytes } from "node:crypto";
import { PerseusError } from "../../base/errors";
import { hashPayload } from "../../request/bodies/payload";
import { headerValues, type OutgoingRequest, withHeader } from "../http/message";
import type { AuthContext, Authenticator, AuthParams } from "./authenticator";

const HASHES = new Map([
  ["SHA-512-256", "sha512-256"],
  ["SHA-256", "sha256"],
  ["MD5", "md5"],
]);

type Challenge = Partial<Record<string, string>>;

function hashNameOf({ algorithm }: Challenge): string | undefined {
  return HASHES.get((algorithm || "MD5").toUpperCase().replace(/-SESS$/, ""));
}

function unsupportedAlgorithm({ algorithm }: Challenge): string {
  return `The digest algorithm "${algorithm}" is not one of ${[...HASHES.keys()].join(", ")}.`;
}

/** One header may hold several challenges, of several schemes. */
function digestChallenges(header: string): Challenge[] {
  const challenges: Challenge[] = [];
  for (const [, name = "", quoted, bare] of header.matchAll(
    /([\w*-]+)(?:\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^\s,]*)))?/g,
  )) {
    const value = quoted?.replace(/\\(.)/g, "$1") ?? bare;
    if (value === undefined) challenges.push({ scheme: name.toLowerCase() });
    else Object.assign(challenges.at(-1) ?? {}, { [name.toLowerCase()]: value });
  }
  return challenges.filter((challenge) => challenge.scheme === "digest");
}

async function authorizationFor(
  challenge: Challenge,
  params: AuthParams,
  outgoing: OutgoingRequest,
  count: number,
  secrets: string[],
): Promise<string> {
  const { realm = "", nonce = "", opaque, algorithm = "MD5" } = challenge;
  const hashName = hashNameOf(challenge);
  if (!hashName)
    throw new PerseusError("auth", `${unsupportedAlgorithm(challenge)} Change the row in [Auth: digest].`);
  const hash = (...parts: string[]): string => createHash(hashName).update(parts.join(":")).digest("hex");
  const offered = (challenge.qop ?? "").split(",").map((each) => each.trim());
  const qop = ["auth", "auth-int"].find((each) => offered.includes(each));
  const cnonce = params("clientNonce") || randomBytes(16).toString("hex");
  const nc = count.toString(16).padStart(8, "0");
  const { path } = outgoing.target;

  const identity = hash(params("username"), realm, params("password"));
  const isSession = /-sess$/i.test(algorithm);
  const secret = isSession ? hash(identity, nonce, cnonce) : identity;
  const bodyHash = qop === "auth-int" ? [await hashPayload(outgoing.payload ?? [], hashName)] : [];
  const response = hash(
    secret,
    nonce,
    ...(qop ? [nc, cnonce, qop] : []),
    hash(outgoing.method, path, ...bodyHash),
  );

  const userhash = challenge.userhash === "true" ? "true" : undefined;
  const username = userhash ? hash(params("username"), realm) : params("username");
  secrets.push(response, ...(userhash ? [username] : []));
  const fields = (values: Challenge, write: (value: string) => string): string[] =>
    Object.entries(values).flatMap(([name, value]) =>
      value === undefined ? [] : [`${name}=${write(value)}`],
    );
  return `Digest ${[
    ...fields(
      { username, realm, nonce, uri: path, cnonce: qop || isSession ? cnonce : undefined, response, opaque },
      (value) => `"${value.replace(/["\\]/g, "\\$&")}"`,
    ),
    ...fields({ algorithm, qop, nc: qop && nc, userhash }, String),
  ].join(", ")}`;
}

export function digest(params: AuthParams, { notices, secrets }: AuthContext): Authenticator {
  // Postman can store a challenge with the request, and then answers it in the first attempt.
  const stored = Object.fromEntries(
    ["realm", "nonce", "qop", "opaque", "algorithm"].map((key) => [key, params(key) || undefined]),
  );
  let challenge: Challenge | undefined = stored.realm && stored.nonce ? stored : undefined;
  let count = Number.parseInt(params("nonceCount"), 16) || 1;
  return {
    sign: async (outgoing) =>
      challenge
        ? withHeader(
            outgoing,
            "Authorization",
            await authorizationFor(challenge, params, outgoing, count++, secrets),
          )
        : outgoing,
    shouldRetry({ status, headers }) {
      if ((status !== 401 && status !== 403) || params("disableRetryRequest") === "true") return false;
      // As in Postman, the stored rows supply what the server's challenge omits.
      const offered = headerValues(headers, "www-authenticate")
        .flatMap(digestChallenges)
        .map((each): Challenge => ({ algorithm: stored.algorithm, qop: stored.qop, ...each }));
      const usable = offered.filter(hashNameOf);
      if (usable.length === 0) {
        if (offered[0])
          notices.push(`${unsupportedAlgorithm(offered[0])} The server's challenge is not answered.`);
        return false;
      }
      challenge =
        usable.find((each) => stored.algorithm && hashNameOf(each) === hashNameOf(stored)) ?? usable[0];
      count = 1;
      return true;
    },
  };
}
