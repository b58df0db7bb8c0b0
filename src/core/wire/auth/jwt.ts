// Tokens that the client signs itself: Postman's JWT Bearer, and Atlassian's ASAP.
import { type KeyObject, randomUUID } from "node:crypto";
import { unescape as percentDecode } from "node:querystring";
import { CompactSign } from "jose";
import { PerseusError } from "../../base/errors";
import { asText, isObject, type Json, type JsonObject } from "../../base/json/value";
import { withHeader } from "../http/message";
import { type AuthContext, type Authenticator, choice, type Params, secondsNow } from "./authenticator";
import { JWT_ALGORITHMS, JWT_PLACES, KEY_PAIR_ALGORITHMS } from "./choices";
import { privateKeyOf } from "./private-key";
import { withQueryCredential } from "./query";

const CURVES: Record<string, string> = { ES256: "P-256", ES384: "P-384", ES512: "P-521" };
const ASAP_LIFETIME_SECONDS = 3600;

function objectIn(params: Params, type: string, key: string): JsonObject {
  try {
    const value: Json = JSON.parse(params(key).trim() || "{}");
    if (isObject(value)) return value;
  } catch {
    // Named below, without the parser's quotation of what may be a secret.
  }
  throw new PerseusError(
    "auth",
    `${key} in [Auth: ${type}] is no JSON object once its variables are filled in. Write it as {"a":"1"}.`,
  );
}

/** The claims without their layout. Parsing would round a 64-bit id, so such a text is only squeezed. */
function claimsText(params: Params): string {
  const claims = objectIn(params, "jwt", "payload");
  return /[:,[]\s*-?\d{16}/.test(params("payload"))
    ? params("payload").replace(/("(?:[^"\\]|\\.)*")|\s+/g, "$1")
    : JSON.stringify(claims);
}

async function signed(
  type: string,
  header: JsonObject & { alg: string },
  claims: string,
  key: KeyObject | Uint8Array,
  secrets: string[],
): Promise<string> {
  const { alg, crit } = header;
  // Whether an extension is understood is for the server to say.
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

function secretOf(params: Params, algorithm: string): Uint8Array {
  const secret = Buffer.from(
    params("secret"),
    params("isSecretBase64Encoded") === "true" ? "base64" : "utf8",
  );
  if (secret.length > 0) return secret;
  throw new PerseusError("auth", `[Auth: jwt] needs a secret for ${algorithm}. Fill in that row.`);
}

export async function jwt(params: Params, { secrets }: AuthContext): Promise<Authenticator> {
  const alg = choice(params, "jwt", "algorithm", JWT_ALGORITHMS);
  const place = choice(params, "jwt", "addTokenTo", JWT_PLACES);
  const key = alg.startsWith("HS") ? secretOf(params, alg) : privateKeyOf(params("privateKey"), "jwt");
  const header = { ...objectIn(params, "jwt", "header"), alg };
  const token = await signed("jwt", header, claimsText(params), key, secrets);
  return {
    sign: (outgoing) =>
      place === "header"
        ? withHeader(outgoing, "Authorization", `${params("headerPrefix", "Bearer")} ${token}`.trim())
        : withQueryCredential(outgoing, params("queryParamKey") || "token", token, secrets),
  };
}

/** Atlassian hands a key out as a data URI that also names it. */
function asapKey(params: Params, kid: string): KeyObject {
  const text = percentDecode(params("privateKey"));
  const [, named, base64] =
    /^"?data:application\/pkcs8;kid=([^;]+);base64,([^"]+)"?$/.exec(text.trim()) ?? [];
  if (named !== undefined && named !== kid)
    throw new PerseusError("auth", "privateKey in [Auth: asap] names another kid. Make the two agree.");
  const pem = base64 ? `-----BEGIN PRIVATE KEY-----${base64}-----END PRIVATE KEY-----` : text;
  return privateKeyOf(pem, "asap");
}

export function asap(params: Params, { secrets }: AuthContext): Authenticator {
  const alg = choice(params, "asap", "alg", KEY_PAIR_ALGORITHMS);
  const given = objectIn(params, "asap", "claims");
  const claim = (name: string): Json => given[name] || params(name);
  const missing = ["kid", "iss", "aud"].filter((name) => !claim(name));
  if (missing.length > 0)
    throw new PerseusError("auth", `[Auth: asap] has no ${missing.join(", ")}. Add a row for each.`);
  const kid = asText(claim("kid"));
  const key = asapKey(params, kid);
  return {
    // A server accepts each jti once.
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
      const token = await signed("asap", { alg, kid }, JSON.stringify(claims), key, secrets);
      return withHeader(outgoing, "Authorization", `Bearer ${token}`);
    },
  };
}
