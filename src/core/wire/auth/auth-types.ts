// The table of auth types: the rows that each accepts, and how its authenticator is made.
import { PerseusError } from "../../base/errors";
import { enabled } from "../../request/fields/rows";
import type { Auth } from "../../request/model/request";
import { withHeader } from "../http/message";
import {
  HAWK_ALGORITHMS,
  JWT_ALGORITHMS,
  JWT_TOKEN_LOCATIONS,
  KEY_PAIR_ALGORITHMS,
  OAUTH1_METHODS,
} from "./algorithms";
import {
  type AuthContext,
  type Authenticator,
  type AuthParams,
  basicAuthHeader,
  UNSIGNED,
  unsignedWithNotice,
} from "./authenticator";
import { withQueryCredential } from "./query";

interface AuthType {
  /** The row keys, under Postman's names, each with its allowed values if there are only a few. */
  params: Record<string, string[]>;
  /** If one of these rows is empty, the request is sent without credentials. */
  required?(params: AuthParams): string[];
  create(params: AuthParams, context: AuthContext): Authenticator | Promise<Authenticator>;
}

const BOOLEANS = ["true", "false"];

/** Rows that take any text. */
function textRows(...keys: string[]): AuthType["params"] {
  return Object.fromEntries(keys.map((key) => [key, []]));
}

export const AUTH_TYPES: Record<string, AuthType> = {
  none: { params: {}, create: () => UNSIGNED },
  bearer: {
    params: { token: [] },
    required: () => ["token"],
    create: (params) => ({
      sign: (outgoing) => withHeader(outgoing, "Authorization", `Bearer ${params("token")}`.trim()),
    }),
  },
  basic: {
    params: { username: [], password: [] },
    create(params, context) {
      const credentials = basicAuthHeader(params("username"), params("password"), context.secrets);
      return { sign: (outgoing) => withHeader(outgoing, "Authorization", credentials) };
    },
  },
  apikey: {
    params: { key: [], value: [], in: ["header", "query"] },
    required: () => ["key"],
    create(params, context) {
      const [key, value] = [params("key"), params("value")];
      if (params("in") !== "query") return { sign: (outgoing) => withHeader(outgoing, key, value.trim()) };
      return { sign: (outgoing) => withQueryCredential(outgoing, key, value, context.secrets) };
    },
  },
  digest: {
    params: { username: [], password: [] },
    required: () => ["username"],
    create: async (params, context) => (await import("./digest")).digest(params, context),
  },
  awsv4: {
    params: {
      ...textRows("accessKey", "secretKey", "sessionToken", "region", "service"),
      addAuthDataToQuery: ["true"],
    },
    create: async (params, context) => (await import("./aws")).awsV4(params, context),
  },
  oauth2: {
    params: {
      grant_type: [
        "client_credentials",
        "password_credentials",
        "authorization_code_with_pkce",
        "device_code",
      ],
      ...textRows("accessToken", "accessTokenUrl", "refreshTokenUrl", "authUrl", "deviceAuthUrl"),
      ...textRows("redirect_uri", "clientId", "clientSecret", "scope", "audience", "resource"),
      ...textRows("username", "password"),
      client_authentication: ["header", "body"],
      addTokenTo: ["header", "queryParams"],
      headerPrefix: ["Bearer"],
    },
    async create(params, context) {
      if (!params("accessToken") && !params("accessTokenUrl"))
        return unsignedWithNotice(context, "[Auth: oauth2] has neither accessToken nor accessTokenUrl");
      if (params("tokenType").toLowerCase() === "mac")
        return unsignedWithNotice(context, "[Auth: oauth2] cannot sign with the tokenType mac");
      if (!["", "header", "queryParams"].includes(params("addTokenTo")))
        return unsignedWithNotice(context, "addTokenTo in [Auth: oauth2] is neither header nor queryParams");
      return (await import("./oauth2")).oauth2(params, context);
    },
  },
  oauth1: {
    params: {
      ...textRows("consumerKey", "consumerSecret", "token", "tokenSecret"),
      signatureMethod: OAUTH1_METHODS,
      addParamsToHeader: BOOLEANS,
      ...textRows("privateKey", "callback", "verifier", "realm", "timestamp", "nonce"),
      version: ["1.0"],
      includeBodyHash: BOOLEANS,
      addEmptyParamsToSign: BOOLEANS,
      disableHeaderEncoding: BOOLEANS,
    },
    required: (params) => [
      "consumerKey",
      params("signatureMethod").startsWith("RSA") ? "privateKey" : "consumerSecret",
    ],
    create: async (params, context) => (await import("./oauth1")).oauth1(params, context),
  },
  jwt: {
    params: {
      algorithm: JWT_ALGORITHMS,
      ...textRows("secret", "privateKey", "payload", "header"),
      isSecretBase64Encoded: BOOLEANS,
      addTokenTo: JWT_TOKEN_LOCATIONS,
      headerPrefix: ["Bearer"],
      queryParamKey: ["token"],
    },
    create: async (params, context) => (await import("./jwt")).jwt(params, context),
  },
  hawk: {
    params: {
      ...textRows("authId", "authKey"),
      algorithm: HAWK_ALGORITHMS,
      includePayloadHash: BOOLEANS,
      ...textRows("extraData", "app", "delegation", "timestamp", "nonce"),
    },
    required: () => ["authId", "authKey"],
    create: async (params, context) => (await import("./hawk")).hawk(params, context),
  },
  ntlm: {
    params: { ...textRows("username", "password", "domain", "workstation"), disableRetryRequest: BOOLEANS },
    create: async (params, context) => (await import("./ntlm")).ntlm(params, context),
  },
  asap: {
    params: {
      ...textRows("kid", "iss", "aud", "privateKey", "sub", "exp", "claims"),
      alg: KEY_PAIR_ALGORITHMS,
    },
    create: async (params, context) => (await import("./jwt")).asap(params, context),
  },
  edgegrid: {
    params: textRows(
      ...["accessToken", "clientToken", "clientSecret"],
      ...["baseURL", "headersToSign", "maxBodySize", "timestamp", "nonce"],
    ),
    required: () => ["accessToken", "clientToken", "clientSecret"],
    create: async (params, context) => (await import("./edgegrid")).edgeGrid(params, context),
  },
};

export function isCredentialParam(type: string, key: string): boolean {
  return type === "apikey"
    ? key === "value"
    : /^(\w*token|(?!isSecret)\w*secret\w*|password|authKey|privateKey|verifier)$/i.test(key);
}

export function unsupportedAuth(type: string): string | undefined {
  if (Object.hasOwn(AUTH_TYPES, type)) return undefined;
  return `Auth type "${type}" is unsupported, so the request is not sent. Choose from: ${Object.keys(AUTH_TYPES).join(", ")}.`;
}

export async function authenticatorFor(auth: Auth | null, context: AuthContext): Promise<Authenticator> {
  if (!auth) return UNSIGNED;
  const refusal = unsupportedAuth(auth.type);
  if (refusal) throw new PerseusError("auth", refusal);
  const values = new Map(enabled(auth.params).map(({ key, value }) => [key, value]));
  for (const [key, value] of values) {
    if (isCredentialParam(auth.type, key) && value && !value.includes("{{")) context.secrets.push(value);
  }
  const params: AuthParams = (key, fallback = "") => values.get(key) ?? fallback;
  const { required, create } = AUTH_TYPES[auth.type] as AuthType;
  const missing = required?.(params).find((key) => !params(key));
  return missing
    ? unsignedWithNotice(context, `[Auth: ${auth.type}] has no ${missing}`)
    : create(params, context);
}
