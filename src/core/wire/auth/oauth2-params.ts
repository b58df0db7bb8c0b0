// Reads the rows of [Auth: oauth2] that hold several values, and computes a grant's cache key.
import { PerseusError } from "../../base/errors";
import { asList, asObject, asText, isObject, type Json, parseJsonOrString } from "../../base/json/value";
import { fingerprint } from "../../base/text";
import type { AuthParams } from "./authenticator";

/** Names may repeat. */
export type ParameterList = [name: string, value: string][];
type ParametersByPlace = Record<"body" | "header" | "url", ParameterList>;

const EXTRAS = ["authRequestParams", "tokenRequestParams", "refreshRequestParams"] as const;
const KEY_ROWS = [
  "grant_type",
  "accessToken",
  "accessTokenUrl",
  "authUrl",
  "clientId",
  "clientSecret",
  "scope",
  "audience",
  "resource",
  "username",
  "password",
];

function readList(params: AuthParams, key: string): Json[] {
  try {
    const list: Json = JSON.parse(params(key).trim() || "[]");
    if (typeof list === "object" && asList(list).every(isObject)) return asList(list);
  } catch {
    // The parser's error is not shown, because it may quote a secret.
  }
  throw new PerseusError(
    "auth",
    `${key} in [Auth: oauth2] is not a JSON list once its variables are filled in. Write it as [{"key":"a","value":"1"}].`,
  );
}

/** Postman's extra parameters for one step of the flow, grouped by where they are sent. */
export function extraParameters(params: AuthParams, key: (typeof EXTRAS)[number]): ParametersByPlace {
  const places: ParametersByPlace = { body: [], header: [], url: [] };
  for (const row of readList(params, key).map(asObject)) {
    if (row.enabled === false || row.disabled === true || !row.key) continue;
    const place =
      row.send_as === "request_header" ? "header" : row.send_as === "request_url" ? "url" : "body";
    places[place].push([asText(row.key), asText(row.value)]);
  }
  return places;
}

/** The scope, audience and resource fields. Postman stores the last two as objects of values. */
export function scopeParameters(params: AuthParams): ParameterList {
  return ["scope", "audience", "resource"].flatMap((key) => {
    const stored = parseJsonOrString(params(key));
    const values =
      isObject(stored) || Array.isArray(stored) ? Object.values(stored).map(asText) : [params(key)];
    return values.filter(Boolean).map((value): ParameterList[number] => [key, value]);
  });
}

/** `overrides` replace the pairs that have the same name. */
export function withOverrides(
  pairs: ParameterList,
  overrides: ParameterList,
  normalize = (name: string) => name,
): ParameterList {
  const names = new Set(overrides.map(([name]) => normalize(name)));
  return [...pairs.filter(([name]) => !names.has(normalize(name))), ...overrides];
}

/**
 * The key under which a grant's token is stored. Rows outside KEY_ROWS count only when they are set, so that
 * keys stored by earlier versions stay valid.
 */
export function grantKey(params: AuthParams): string {
  const optional = [
    ...EXTRAS.flatMap((key) =>
      Object.entries(extraParameters(params, key)).map(
        ([place, pairs]) => [`${key} ${place}`, pairs] as const,
      ),
    ),
    ...["redirect_uri", "refreshTokenUrl", "deviceAuthUrl"].map((key) => [key, params(key)] as const),
    ["client_authentication", params("client_authentication") === "body" ? "body" : ""] as const,
  ].filter(([, value]) => value.length > 0);
  return fingerprint(JSON.stringify([...KEY_ROWS.map((key) => params(key)), ...optional]));
}
