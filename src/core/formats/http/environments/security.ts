// Converts JetBrains' Security.Auth configuration to our OAuth 2 parameters.

import { asObject, asText, isObject, type Json, type JsonObject } from "../../../base/json/value";
import type { Variable, VariableLookup, VariableSupplier } from "../../../request/variables/scopes";
import { variableError } from "../variables/error";

const TLS_KEYS = [
  "verifyHostCertificate",
  "clientCertificate",
  "clientCertificateKey",
  "hasCertificatePassphrase",
];
const CALL = /^\$auth\.(token|idToken)\((.+)\)$/;
const FIELDS = {
  "Token URL": "accessTokenUrl",
  "Auth URL": "authUrl",
  "Device Auth URL": "deviceAuthUrl",
  "Redirect URL": "redirect_uri",
  "Client ID": "clientId",
  "Client Secret": "clientSecret",
  Scope: "scope",
  Username: "username",
  Password: "password",
};
const GRANTS = new Map([
  ["client credentials", { type: "client_credentials", needs: ["Token URL"] }],
  ["password", { type: "password_credentials", needs: ["Token URL", "Username"] }],
  ["authorization code", { type: "authorization_code_with_pkce", needs: ["Token URL", "Auth URL"] }],
  ["device authorization", { type: "device_code", needs: ["Token URL", "Device Auth URL"] }],
]);
const SUPPORTED = [
  ...Object.keys(FIELDS),
  "Type",
  "Grant Type",
  "Client Credentials",
  "Custom Request Parameters",
  "Custom Headers",
  "Use ID Token",
];

/** One file's part of one environment. */
export interface EnvironmentLayer {
  values: JsonObject;
  path: string;
  secret: boolean;
}

function configsIn({ values }: EnvironmentLayer): JsonObject {
  return asObject(asObject(values.Security).Auth);
}

function deepMerge(base: JsonObject, overrides: JsonObject): JsonObject {
  const joined = Object.entries(overrides).map(([key, value]) => {
    const other = base[key];
    return [key, isObject(value) && isObject(other) ? deepMerge(other, value) : value];
  });
  return { ...base, ...Object.fromEntries(joined) };
}

/** PKCE is always on, and a token is always fetched when needed. */
function isSupported([key, value]: [string, Json | undefined]): boolean {
  if (key === "PKCE") return typeof value === "boolean";
  return key === "Acquire Automatically" ? value === true : SUPPORTED.includes(key);
}

function customRows(config: JsonObject, text: (value?: Json) => string): Record<string, string> {
  const parameters = Object.entries(asObject(config["Custom Request Parameters"])).flatMap(([key, given]) => {
    const { Value: values, Use: use } = isObject(given) ? given : { Value: given, Use: undefined };
    return [values].flat().map((value) => ({ key, value: text(value), use: asText(use).toLowerCase() }));
  });
  const headers = Object.entries(asObject(config["Custom Headers"])).map(([key, value]) => ({
    key,
    value: text(value),
    send_as: "request_header",
  }));
  const forToken = JSON.stringify([...parameters.filter(({ use }) => use !== "in auth request"), ...headers]);
  return {
    authRequestParams: JSON.stringify(parameters.filter(({ use }) => use !== "in token request")),
    tokenRequestParams: forToken,
    refreshRequestParams: forToken,
  };
}

function oauth2Rows(name: string, config: JsonObject, lookup: VariableLookup): Record<string, string> {
  const text = (value?: Json): string => lookup.expand(asText(value));
  const grantName = text(config["Grant Type"]);
  const grant = GRANTS.get(grantName.toLowerCase());
  if (!grant)
    throw variableError(
      name,
      `has the "Grant Type" "${grantName}". Use Client Credentials, Password, Authorization Code or Device Authorization.`,
    );
  const missing = grant.needs.find((key) => !text(config[key]));
  if (missing) throw variableError(name, `has no "${missing}". Add it in Security.Auth.`);
  const place = text(config["Client Credentials"]).toLowerCase() || "basic";
  if (!["basic", "in body", "none"].includes(place))
    throw variableError(name, `has "Client Credentials": "${place}". Use basic, in body or none.`);
  return {
    ...Object.fromEntries(Object.entries(FIELDS).map(([field, key]) => [key, text(config[field])])),
    ...customRows(config, text),
    ...(place === "none" && { clientSecret: "" }),
    grant_type: grant.type,
    client_authentication: place === "basic" ? "header" : "body",
  };
}

function tokenVariable(name: string, layers: readonly EnvironmentLayer[], lookup: VariableLookup): Variable {
  const [, kind, argument = ""] = CALL.exec(name) ?? [];
  const id = argument.trim().replace(/^(["'])(.+)\1$/, "$2");
  if (!kind)
    throw variableError(name, 'cannot be read. Write {{$auth.token("id")}} or {{$auth.idToken("id")}}.');
  const configs = layers.map((layer) => configsIn(layer)[id]).filter(isObject);
  if (configs.length === 0) {
    const ids = new Set(layers.flatMap((layer) => Object.keys(configsIn(layer))));
    throw variableError(
      name,
      `is not in this environment's Security.Auth. Choose from: ${[...ids].join(", ")}.`,
    );
  }
  const config = configs.reduce(deepMerge);
  const origin = `Security.Auth "${id}"`;
  const isIdToken = kind === "idToken" || config["Use ID Token"] === true;
  const type = asText(config.Type) || "OAuth2";
  if (/^mock$/i.test(type)) {
    const key = isIdToken ? "ID Token" : "Token";
    if (!config[key]) throw variableError(name, `has no "${key}". Add it in Security.Auth.`);
    return { value: asText(config[key]), origin, secret: true };
  }
  if (!/^oauth2$/i.test(type)) throw variableError(name, `has the "Type" "${type}". Use OAuth2 or Mock.`);
  const ignored = Object.entries(config).flatMap((entry) => (isSupported(entry) ? [] : `"${entry[0]}"`));
  return {
    value: "<token fetched when sending>",
    origin,
    notices: ignored.length > 0 ? [`Ignored in ${origin}: ${ignored.join(", ")}.`] : [],
    grant: { origin, isIdToken, params: oauth2Rows(name, config, lookup) },
  };
}

/** `layers` are ordered from lowest to highest priority. */
export function authVariables(layers: readonly EnvironmentLayer[]): VariableSupplier {
  const hasAny = layers.some((layer) => Object.keys(configsIn(layer)).length > 0);
  return (name, lookup) =>
    hasAny && name.startsWith("$auth.") ? tokenVariable(name, layers, lookup) : undefined;
}

export function isConfiguration(key: string, value: Json | undefined): boolean {
  return ["Security", "SSLConfiguration"].includes(key) && isObject(value);
}

/** Warnings about configuration that is not applied. */
export function unsupportedNotices(layers: readonly EnvironmentLayer[]): string[] {
  const keysOf = (key: string): string[] => [
    ...new Set(layers.flatMap(({ values }) => Object.keys(asObject(values[key])))),
  ];
  const tls = keysOf("SSLConfiguration").filter((key) => !TLS_KEYS.includes(key));
  const security = keysOf("Security").filter((key) => key !== "Auth");
  return [
    ...tls.map((key) => `The environment's SSLConfiguration.${key} is not applied.`),
    ...security.map((key) => `The environment's Security.${key} is not applied.`),
  ];
}
