import { PerseusError } from "../../base/errors";
import { enabled } from "../../request/fields/rows";
import type { Auth } from "../../request/model/request";
import { withHeader } from "../http/message";
import { type AuthContext, type Authenticator, type Params, secretBasic } from "./authenticator";
import { withQueryCredential } from "./query";

interface AuthType {
  /** Its row keys, under Postman's names, each with the values that it takes if they are few. */
  params: Record<string, string[]>;
  create(params: Params, context: AuthContext): Authenticator | Promise<Authenticator>;
}

const UNSIGNED: Authenticator = { sign: (outgoing) => outgoing };

/** Postman sends such a request without credentials; so do we, but not silently. */
function incomplete(context: AuthContext, what: string): Authenticator {
  context.notices.push(`${what}, so the request has no credentials.`);
  return UNSIGNED;
}

export const AUTH_TYPES: Record<string, AuthType> = {
  none: { params: {}, create: () => UNSIGNED },
  bearer: {
    params: { token: [] },
    create: (params, context) =>
      params("token")
        ? { sign: (outgoing) => withHeader(outgoing, "Authorization", `Bearer ${params("token")}`.trim()) }
        : incomplete(context, "[Auth: bearer] has no token"),
  },
  basic: {
    params: { username: [], password: [] },
    create(params, context) {
      const credentials = secretBasic(params("username"), params("password"), context.secrets);
      return { sign: (outgoing) => withHeader(outgoing, "Authorization", credentials) };
    },
  },
  apikey: {
    params: { key: [], value: [], in: ["header", "query"] },
    create(params, context) {
      const [key, value] = [params("key"), params("value")];
      if (!key) return incomplete(context, "[Auth: apikey] has no key");
      if (params("in") !== "query") return { sign: (outgoing) => withHeader(outgoing, key, value.trim()) };
      return { sign: (outgoing) => withQueryCredential(outgoing, key, value, context.secrets) };
    },
  },
  digest: {
    params: { username: [], password: [] },
    create: async (params, context) =>
      params("username")
        ? (await import("./digest")).digest(params, context)
        : incomplete(context, "[Auth: digest] has no username"),
  },
  awsv4: {
    params: {
      accessKey: [],
      secretKey: [],
      sessionToken: [],
      region: [],
      service: [],
      addAuthDataToQuery: ["true"],
    },
    create: async (params, context) => (await import("./aws")).awsV4(params, context),
  },
  oauth2: {
    params: {
      grant_type: ["client_credentials", "password_credentials", "authorization_code_with_pkce"],
      accessToken: [],
      accessTokenUrl: [],
      refreshTokenUrl: [],
      authUrl: [],
      redirect_uri: [],
      clientId: [],
      clientSecret: [],
      scope: [],
      audience: [],
      resource: [],
      username: [],
      password: [],
      client_authentication: ["header", "body"],
      addTokenTo: ["header", "queryParams"],
      headerPrefix: ["Bearer"],
    },
    async create(params, context) {
      if (!params("accessToken") && !params("accessTokenUrl"))
        return incomplete(context, "[Auth: oauth2] has neither accessToken nor accessTokenUrl");
      if (params("tokenType").toLowerCase() === "mac")
        return incomplete(context, "[Auth: oauth2] cannot sign with the tokenType mac");
      if (!["", "header", "queryParams"].includes(params("addTokenTo")))
        return incomplete(context, "addTokenTo in [Auth: oauth2] is neither header nor queryParams");
      return (await import("./oauth2")).oauth2(params, context);
    },
  },
};

export function isCredentialParam(type: string, key: string): boolean {
  return type === "apikey"
    ? key === "value"
    : /^(\w*token|\w*secret\w*|password|authKey|privateKey)$/i.test(key);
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
  return (
    AUTH_TYPES[auth.type]?.create((key, fallback = "") => values.get(key) ?? fallback, context) ?? UNSIGNED
  );
}
