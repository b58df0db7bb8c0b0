// Tokens that the client signs itself: Postman's JWT Bearer, and Atlassian's ASAP.
import { type KeyObject, randomUUID } from "node:crypto";
import { unescape as percentDecode } from "node:querystring";
import { CompactSign } from "jose";
import { PerseusError } from "../../base/errors";
import { asText, isObject, type Json, type JsonObject } from "../../base/json/value";
import { withHeader } from "../http/message";
import { JWT_ALGORITHMS, JWT_TOKEN_LOCATIONS, KEY_PAIR_ALGORITHMS } from "./algorithms";
import {
  type AuthContext,
  type Authenticator,
  type AuthParams,
  readChoice,
  secondsNow,
} from "./authenticator";
import { privateKeyOf } from "./private-key";
import { withQueryCredential } from "./query";

const CURVES: Record<string, string> = { ES256: "P-256", ES384: "P-384", ES512: "P-521" };
const ASAP_LIFETIME_SECONDS = 3600;

function readJsonObject(params: AuthParams, type: string, key: string): JsonObject {
  try {
    const value: Json = JSON.parse(params(key).trim() || "{}");
    if (isObject(value)) return value;
  } catch {
    // The parser's error is not shown, because it may quote a secret.
  }
  throw new PerseusError(
    "auth",
    `${key} in [Auth: ${type}] is not a JSON object once its variables are filled in. Write it as {"a":"1"}.`,
  );
}

/** The claims as compact JSON. Parsing would round a 64-bit id, so then only white space is removed. */
function claimsText(params: AuthParams): string {
  const claims = readJsonObject(params, "jwt", "payload");
  return /[:,[]\s*-?\d{16}/.test(params("payload"))
    ? params("payload").replace(/("(?:[^"\\]|\\.)*")|\s+/g, "$1")
    : JSON.stringify(claims);
}

async function signToken(
  type: string,
  header: JsonObject & { alg: string },
  claims: string,
  key: KeyObject | Uint8Array,
  secrets: string[],
): Promise<string> {
  const { alg, crit } = header;
  // Accept every critical extension: only the server needs to understand them.
  const known = Object.fromEntries((Array.isArray(crit) ? crit : []).map((name) => [asText(name), true]));
  try {
    const token = await new CompactSign(Buffer.from(claims))
      .setProtectedHeader(header)
      .sign(key, { crit: known });
    secrets.push(token, token.slice(token.lastIndexOf(".") + 1));
    return token;
  } catch (error) {
    if (/"(crit|b64)"|Extension Header/.test(String(error)))
      throw new PerseusError(
        "auth",
        `header in [Auth: ${type}] has a wrong crit or b64. Correct or remove it.`,
      );
    const wanted = CURVES[alg] ? `an EC key on the curve ${CURVES[alg]}` : "an RSA key of 2048 bits or more";
    throw new PerseusError("auth", `${alg} needs ${wanted}. Change it or privateKey in [Auth: ${type}].`);
  }
}

function hmacSecret(params: AuthParams, algorithm: string): Uint8Array {
  const secret = Buffer.from(
    params("secret"),
    params("isSecretBase64Encoded") === "true" ? "base64" : "utf8",
  );
  if (secret.length > 0) return secret;
  throw new PerseusError("auth", `[Auth: jwt] needs a secret for ${algorithm}. Fill in that row.`);
}

export async function jwt(params: AuthParams, { secrets }: AuthContext): Promise<Authenticator> {
  const alg = readChoice(params, "jwt", "algorithm", JWT_ALGORITHMS);
  const place = readChoice(params, "jwt", "addTokenTo", JWT_TOKEN_LOCATIONS);
  const key = alg.startsWith("HS") ? hmacSecret(params, alg) : privateKeyOf(params("privateKey"), "jwt");
  const header = { ...readJsonObject(params, "jwt", "header"), alg };
  const token = await signToken("jwt", header, claimsText(params), key, secrets);
  return {
    sign: (outgoing) =>
      place === "header"
        ? withHeader(outgoing, "Authorization", `${params("headerPrefix", "Bearer")} ${token}`.trim())
        : withQueryCredential(outgoing, params("queryParamKey") || "token", token, secrets),
  };
}

/** Atlassian issues keys as data URIs that include the key id. */
function asapKey(params: AuthParams, kid: string): KeyObject {
  const text = percentDecode(params("privateKey"));
  const [, named, base64] =
    /^"?data:application\/pkcs8;kid=([^;]+);base64,([^"]+)"?$/.exec(text.trim()) ?? [];
  if (named !== undefined && named !== kid)
    throw new PerseusError(
      "auth",
      "privateKey in [Auth: asap] names a different kid. Use the same kid in both.",
    );
  const pem = base64 ? `-----BEGIN PRIVATE KEY-----${base64}-----END PRIVATE KEY-----` : text;
  return privateKeyOf(pem, "asap");
}

export function asap(params: AuthParams, { secrets }: AuthContext): Authenticator {
  const alg = readChoice(params, "asap", "alg", KEY_PAIR_ALGORITHMS);
  const given = readJsonObject(params, "asap", "claims");
  const claim = (name: string): Json => given[name] || params(name);
  const missing = ["kid", "iss", "aud"].filter((name) => !claim(name));
  if (missing.length > 0)
    throw new PerseusError("auth", `[Auth: asap] has no ${missing.join(", ")}. Add a row for each.`);
  const kid = asText(claim("kid"));
  const key = asapKey(params, kid);
  return {
    // A server accepts each jti only once, so every attempt gets a new token.
    async sign(outgoing) {
      const now = secondsNow();
      const lifetime = Number.parseInt(params("exp"), 10) || ASAP_LIFETIME_SECONDS;
      const claims = {
        ...given,
        iat: given.iat || now,
        iss: claim("iss"),
        sub: claim("sub") || claim("iss"),
        jti: given.jti || randomUUID(),
        aud: claim("aud"),
        exp: Number.parseInt(asText(given.exp), 10) || now + lifetime,
      };
      const token = await signToken("asap", { alg, kid }, JSON.stringify(claims), key, secrets);
      return withHeader(outgoing, "Authorization", `Bearer ${token}`);
    },
  };
}
