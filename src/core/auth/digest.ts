// RFC 7616, and RFC 2069 for servers that name no qop.
import { createHash, randomBytes } from "node:crypto";
import { hashPayload } from "../bodies/payload";
import { headerValues, type Outgoing, withHeader } from "../http/message";
import type { Authenticator, Params } from "./authenticator";

const HASHES = new Map([
  ["SHA-512-256", "sha512-256"],
  ["SHA-256", "sha256"],
  ["MD5", "md5"],
]);

type Challenge = Partial<Record<string, string>>;

function hashOf({ algorithm }: Challenge): string | undefined {
  return HASHES.get((algorithm || "MD5").toUpperCase().replace(/-SESS$/, ""));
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
  return challenges.filter((challenge) => challenge.scheme === "digest" && hashOf(challenge));
}

async function answer(
  challenge: Challenge,
  params: Params,
  outgoing: Outgoing,
  count: number,
): Promise<string> {
  const { realm = "", nonce = "", opaque, algorithm } = challenge;
  const hashName = hashOf(challenge) ?? "md5";
  const hash = (...parts: string[]): string => createHash(hashName).update(parts.join(":")).digest("hex");
  const offered = (challenge.qop ?? "").split(",").map((each) => each.trim());
  const qop = ["auth", "auth-int"].find((each) => offered.includes(each));
  const cnonce = params("clientNonce") || randomBytes(16).toString("hex");
  const nc = count.toString(16).padStart(8, "0");
  const { path } = outgoing.target;

  const identity = hash(params("username"), realm, params("password"));
  const secret = /-sess$/i.test(algorithm ?? "") ? hash(identity, nonce, cnonce) : identity;
  const bodyHash = qop === "auth-int" ? [await hashPayload(outgoing.payload ?? [], hashName)] : [];
  const response = hash(
    secret,
    nonce,
    ...(qop ? [nc, cnonce, qop] : []),
    hash(outgoing.method, path, ...bodyHash),
  );

  const userhash = challenge.userhash === "true" ? "true" : undefined;
  const username = userhash ? hash(params("username"), realm) : params("username");
  const fields = (values: Challenge, write: (value: string) => string): string[] =>
    Object.entries(values).flatMap(([name, value]) =>
      value === undefined ? [] : [`${name}=${write(value)}`],
    );
  return `Digest ${[
    ...fields(
      { username, realm, nonce, uri: path, cnonce: qop && cnonce, response, opaque },
      (value) => `"${value.replace(/["\\]/g, "\\$&")}"`,
    ),
    ...fields({ algorithm, qop, nc: qop && nc, userhash }, String),
  ].join(", ")}`;
}

export function digest(params: Params): Authenticator {
  // Postman can store a challenge with the request, and then answers it unasked.
  const stored = Object.fromEntries(
    ["realm", "nonce", "qop", "opaque", "algorithm"].map((key) => [key, params(key) || undefined]),
  );
  let challenge: Challenge | undefined = stored.realm && stored.nonce ? stored : undefined;
  let count = 0;
  return {
    sign: async (outgoing) =>
      challenge
        ? withHeader(outgoing, "Authorization", await answer(challenge, params, outgoing, ++count))
        : outgoing,
    challenged(head) {
      [challenge] = headerValues(head.headers, "www-authenticate").flatMap(digestChallenges);
      count = 0;
      return challenge !== undefined && params("disableRetryRequest") !== "true";
    },
  };
}
