// OAuth 1 (RFC 5849), with Postman's additional signature methods and the body hash extension.
import { createHmac, randomBytes, sign } from "node:crypto";
import { buffer } from "node:stream/consumers";
import { PerseusError } from "../../base/errors";
import { splitOnce } from "../../base/text";
import { hashPayload, type Payload, readPayload } from "../../request/bodies/payload";
import { type OutgoingRequest, withHeader, withoutHeader } from "../http/message";
import { OAUTH1_METHODS } from "./algorithms";
import {
  type AuthContext,
  type Authenticator,
  type AuthParams,
  readChoice,
  secondsNow,
} from "./authenticator";
import type { ParameterList } from "./oauth2-params";
import { privateKeyOf } from "./private-key";
import { withoutParameters } from "./query";
import { OAUTH1_PARAMETERS } from "./replaced";
import { canHashBody, mediaTypeOf, signedOrigin } from "./signing";

function encodeByte(byte: number): string {
  const char = String.fromCharCode(byte);
  return /[\w.~-]/.test(char) ? char : `%${byte.toString(16).toUpperCase().padStart(2, "0")}`;
}

function encode(text: string): string {
  return Array.from(Buffer.from(text), encodeByte).join("");
}

/** Re-encodes a part of a query or form as OAuth requires. It works on bytes, which need not be UTF-8. */
function reencode(part: string): string {
  return part.replace(/%([\da-f]{2})|[^\w.~-]/gi, (char, hex) =>
    encodeByte(hex ? Number.parseInt(hex, 16) : char === "+" ? 0x20 : char.charCodeAt(0)),
  );
}

function splitFields(form: string): string[] {
  return form.split("&").filter(Boolean);
}

function reencodeField(field: string): string {
  const [name, value] = splitOnce(field, "=");
  return value === undefined ? reencode(name) : `${reencode(name)}=${reencode(value)}`;
}

function asField([name, value]: ParameterList[number]): string {
  return `${name}=${encode(value)}`;
}

function baseString(outgoing: OutgoingRequest, fields: readonly string[]): string {
  const { method, target } = outgoing;
  const sorted = fields
    .map((field) => splitOnce(reencodeField(field), "="))
    // A space sorts before every character of an encoded name, so names are compared first.
    .map(([name, value = ""]) => `${name} ${value}`)
    .sort()
    .map((pair) => pair.replace(" ", "="));
  const [path] = splitOnce(target.path, "?");
  return [method.toUpperCase(), signedOrigin(outgoing).origin + path, sorted.join("&")].map(encode).join("&");
}

/** The fields are Latin-1: one character for each byte. */
async function formFields(payload: Payload): Promise<string[]> {
  async function* copies(): AsyncGenerator<Buffer> {
    for await (const chunk of readPayload(payload)) yield Buffer.from(chunk);
  }
  const form = (await buffer(copies())).toString("latin1");
  return splitFields(form).filter((field) => !OAUTH1_PARAMETERS.test(splitOnce(field, "=")[0]));
}

function signerFor(method: string, params: AuthParams): (base: string) => string {
  const [kind, hash = ""] = method.split("-");
  const secrets = `${encode(params("consumerSecret"))}&${encode(params("tokenSecret"))}`;
  if (kind === "PLAINTEXT") return () => secrets;
  if (kind === "HMAC") return (base) => createHmac(hash, secrets).update(base).digest("base64");
  const key = privateKeyOf(params("privateKey"), "oauth1");
  if (key.asymmetricKeyType !== "rsa")
    throw new PerseusError("auth", `${method} needs an RSA key. Change privateKey in [Auth: oauth1].`);
  return (base) => sign(hash, Buffer.from(base), key).toString("base64");
}

function protocolParameters(params: AuthParams, method: string, bodyHash: string): ParameterList {
  const core = Object.entries({
    oauth_consumer_key: params("consumerKey"),
    oauth_token: params("token"),
    oauth_signature_method: method,
    oauth_timestamp: params("timestamp").trim() || String(secondsNow()),
    oauth_nonce: params("nonce").trim() || randomBytes(12).toString("hex"),
    oauth_version: params("version"),
  });
  const extensions = Object.entries({
    oauth_body_hash: bodyHash,
    oauth_callback: params("callback"),
    oauth_verifier: params("verifier"),
  });
  const isSet = ([, value]: ParameterList[number]): boolean => value.trim() !== "";
  const keepsEmpty = params("addEmptyParamsToSign") === "true";
  return [...(keepsEmpty ? core : core.filter(isSet)), ...extensions.filter(isSet)];
}

function authorizationHeader(pairs: ParameterList, params: AuthParams): string {
  const write = params("disableHeaderEncoding") === "true" ? String : encode;
  const realm: ParameterList = params("realm").trim() ? [["realm", params("realm")]] : [];
  return `OAuth ${[...realm, ...pairs].map(([name, value]) => `${name}="${write(value)}"`).join(",")}`;
}

function withQuery(outgoing: OutgoingRequest, fields: readonly string[]): OutgoingRequest {
  if (fields.length === 0) return outgoing;
  const path = `${splitOnce(outgoing.target.path, "?")[0]}?${fields.join("&")}`;
  return { ...outgoing, target: { ...outgoing.target, path } };
}

function withForm(outgoing: OutgoingRequest, fields: readonly string[]): OutgoingRequest {
  const headers = withoutHeader(outgoing.headers, "content-length");
  return { ...outgoing, headers, payload: [Buffer.from(fields.join("&"), "latin1")] };
}

export function oauth1(params: AuthParams, context: AuthContext): Authenticator {
  const method = readChoice(params, "oauth1", "signatureMethod", OAUTH1_METHODS);
  const signatureOf = signerFor(method, params);
  const hash = params("includeBodyHash") === "true" ? method.split("-")[1] : undefined;
  return {
    async sign(given) {
      const { payload } = given;
      const target = withoutParameters(given.target, OAUTH1_PARAMETERS);
      const typed = splitFields(splitOnce(target.path, "?")[1] ?? "");
      const query = context.isUrlEncodingOff ? typed : typed.map(reencodeField);
      const isForm = mediaTypeOf(given) === "application/x-www-form-urlencoded";
      const form = isForm && payload ? await formFields(payload) : undefined;
      const isHashed = hash && !form && canHashBody(given, "oauth1", context);
      const bodyHash = isHashed ? Buffer.from(await hashPayload(payload ?? [], hash), "hex") : undefined;
      const pairs = protocolParameters(params, method, bodyHash?.toString("base64") ?? "");

      const signature = signatureOf(baseString(given, [...query, ...(form ?? []), ...pairs.map(asField)]));
      pairs.push(["oauth_signature", signature]);
      context.secrets.push(signature, encode(signature));
      if (params("token").trim()) context.secrets.push(encode(params("token")));

      const bare = withQuery(
        { ...given, target, headers: withoutHeader(given.headers, "authorization") },
        query,
      );
      const outgoing = form ? withForm(bare, form) : bare;
      if (params("addParamsToHeader") === "true")
        return withHeader(outgoing, "Authorization", authorizationHeader(pairs, params));
      return form && /^(POST|PUT)$/.test(given.method)
        ? withForm(outgoing, [...form, ...pairs.map(asField)])
        : withQuery(outgoing, [...query, ...pairs.map(asField)]);
    },
  };
}
