import { PerseusError } from "../common/errors";
import { fingerprint } from "../common/text";
import { basicCredentials, type Header, withHeader } from "../http/message";
import { buildTarget, withParameter } from "../http/target";
import { asList, asObject, asText, fromText, isObject } from "../json/value";
import type { AuthContext, Authenticator, Params, Token } from "./authenticator";
import { authorizeInBrowser } from "./oauth2-browser";

/** A token this close to its end would expire on the way. */
const EXPIRY_MARGIN_MS = 5000;
const IDENTITY = [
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

type Fields = Record<string, string>;

/** Postman's extra parameters for one step of the flow, such as `tokenRequestParams`. */
function extras(params: Params, key: string, inHeader = false): Fields {
  const rows = asList(fromText(params(key))).map(asObject);
  const wanted = rows.filter(
    (row) => row.enabled !== false && row.key && (row.send_as === "request_header") === inHeader,
  );
  return Object.fromEntries(wanted.map((row) => [asText(row.key), asText(row.value)]));
}

/** The fields that say what the token is for. Postman keeps two of them as objects of values. */
function purpose(params: Params): Fields {
  const read = (key: string): string => {
    const value = fromText(params(key));
    return isObject(value) ? asText(Object.values(value)[0]) : params(key);
  };
  return Object.fromEntries(
    ["scope", "audience", "resource"].flatMap((key) => (read(key) ? [[key, read(key)]] : [])),
  );
}

function readAnswer(text: string): Fields {
  try {
    return Object.fromEntries(
      Object.entries(asObject(JSON.parse(text))).map(([key, value]) => [key, asText(value)]),
    );
  } catch {
    return Object.fromEntries(new URLSearchParams(text));
  }
}

async function requestToken(params: Params, context: AuthContext, grant: Fields): Promise<Token> {
  const isRefresh = grant.grant_type === "refresh_token";
  const extrasKey = isRefresh ? "refreshRequestParams" : "tokenRequestParams";
  const [id, secret] = [params("clientId"), params("clientSecret")];
  const inHeader = secret !== "" && params("client_authentication") !== "body";
  const client = inHeader ? {} : { ...(id && { client_id: id }), ...(secret && { client_secret: secret }) };
  const headers: Header[] = Object.entries({
    "Content-Type": "application/x-www-form-urlencoded",
    Accept: "application/json",
    ...(inHeader && { Authorization: basicCredentials(id, secret) }),
    ...extras(params, extrasKey, true),
  }).map(([name, value]) => ({ name, value }));
  const url = (isRefresh && params("refreshTokenUrl")) || params("accessTokenUrl");
  const form = new URLSearchParams({ ...grant, ...client, ...extras(params, extrasKey) });
  const target = buildTarget({ url, query: [], pathVariables: [] });

  const reply = await context.fetch?.({
    method: "POST",
    target,
    headers,
    payload: [Buffer.from(form.toString())],
  });
  const answer = readAnswer(reply?.text ?? "");
  if (!answer.access_token) {
    const reason = [answer.error, answer.error_description].filter(Boolean).join(": ") || "no access_token";
    throw new PerseusError(
      "auth",
      `The OAuth 2 server answered ${reply?.status} (${reason}). Check the rows of [Auth: oauth2].`,
    );
  }
  return {
    accessToken: answer.access_token,
    refreshToken: answer.refresh_token || grant.refresh_token,
    expiresAt: answer.expires_in ? Date.now() + Number(answer.expires_in) * 1000 || undefined : undefined,
  };
}

async function grantFields(params: Params, context: AuthContext): Promise<Fields> {
  const implied = params("authUrl")
    ? "authorization_code"
    : params("username")
      ? "password"
      : "client_credentials";
  const type = params("grant_type") || implied;
  if (type === "client_credentials") return { grant_type: type, ...purpose(params) };
  if (type === "password" || type === "password_credentials") {
    return {
      grant_type: "password",
      username: params("username"),
      password: params("password"),
      ...purpose(params),
    };
  }
  if (type.startsWith("authorization_code")) {
    return authorizeInBrowser(
      params,
      { ...purpose(params), ...extras(params, "authRequestParams") },
      context,
    );
  }
  throw new PerseusError(
    "auth",
    `The OAuth 2 grant "${type}" is unsupported. Use client_credentials, password_credentials or authorization_code_with_pkce.`,
  );
}

async function renew(params: Params, context: AuthContext, old: Token | undefined): Promise<Token> {
  if (old?.refreshToken) {
    try {
      return await requestToken(params, context, {
        grant_type: "refresh_token",
        refresh_token: old.refreshToken,
      });
    } catch (error) {
      // A refused refresh token calls for a new grant; a network failure does not.
      if (!(error instanceof PerseusError) || error.code !== "auth") throw error;
    }
  }
  return requestToken(params, context, await grantFields(params, context));
}

export function oauth2(params: Params, context: AuthContext): Authenticator {
  const key = fingerprint(JSON.stringify(IDENTITY.map(params)));
  let token =
    context.tokens.get(key) ?? (params("accessToken") ? { accessToken: params("accessToken") } : undefined);
  let isNew = false;
  return {
    async sign(outgoing) {
      const isUsable = isNew || (token && (token.expiresAt ?? Infinity) > Date.now() + EXPIRY_MARGIN_MS);
      if (!isUsable && context.fetch) {
        token = await renew(params, context, token);
        context.tokens.set(key, token);
        isNew = true;
      }
      const value = token?.accessToken ?? "<token fetched when sending>";
      if (token) context.secrets.push(value);
      if (params("addTokenTo") === "queryParams")
        return { ...outgoing, target: withParameter(outgoing.target, "access_token", value) };
      return withHeader(outgoing, "Authorization", `${params("headerPrefix").trim() || "Bearer"} ${value}`);
    },
    challenged() {
      if (isNew || !token || !params("accessTokenUrl")) return false;
      token = { ...token, expiresAt: 0 };
      return true;
    },
  };
}
