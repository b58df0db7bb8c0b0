// OAuth 2: fetches, caches and refreshes tokens, and adds them to requests.
import { PerseusError } from "../../base/errors";
import { type OutgoingRequest, withHeader, withoutHeader } from "../http/message";
import {
  type AuthContext,
  type Authenticator,
  type AuthParams,
  type Token,
  unsignedWithNotice,
} from "./authenticator";
import { authorizeInBrowser } from "./oauth2-browser";
import { authorizeDevice, DEVICE_GRANT } from "./oauth2-device";
import { callEndpoint, type EndpointResponse, endpointError } from "./oauth2-endpoint";
import {
  extraParameters,
  grantKey,
  type ParameterList,
  scopeParameters,
  withOverrides,
} from "./oauth2-params";
import { withoutParameters, withQueryCredential } from "./query";

/** A token this close to its expiry might expire before the server sees it. */
const EXPIRY_MARGIN_MS = 5000;

function isFresh({ expiresAt = Infinity }: Token): boolean {
  return expiresAt > Date.now() + EXPIRY_MARGIN_MS;
}

function secretsIn({ accessToken, refreshToken, idToken }: Token): string[] {
  return [accessToken, refreshToken, idToken].flatMap((each) => each || []);
}

function tokenIn(response: EndpointResponse, oldRefreshToken?: string): Token {
  const { access_token, refresh_token, id_token, expires_in } = response.fields;
  if (!access_token) throw endpointError(response, "no access_token");
  return {
    accessToken: access_token,
    refreshToken: refresh_token || oldRefreshToken,
    idToken: id_token || undefined,
    expiresAt: expires_in ? Date.now() + Number(expires_in) * 1000 || undefined : undefined,
  };
}

function grantType(params: AuthParams): string {
  if (params("grant_type")) return params("grant_type").replace(DEVICE_GRANT, "device_code");
  if (params("deviceAuthUrl")) return "device_code";
  if (params("authUrl")) return "authorization_code";
  return params("username") ? "password" : "client_credentials";
}

async function grantFields(params: AuthParams, context: AuthContext): Promise<ParameterList> {
  const type = grantType(params);
  if (type === "client_credentials") return [["grant_type", type], ...scopeParameters(params)];
  if (type === "password" || type === "password_credentials") {
    const fields = { grant_type: "password", username: params("username"), password: params("password") };
    return [...Object.entries(fields), ...scopeParameters(params)];
  }
  if (type.startsWith("authorization_code")) {
    // A browser only opens a URL, so all extra parameters go into the query.
    const more = Object.values(extraParameters(params, "authRequestParams")).flat();
    return Object.entries(
      await authorizeInBrowser(params, withOverrides(scopeParameters(params), more), context),
    );
  }
  throw new PerseusError(
    "auth",
    `The OAuth 2 grant "${type}" is unsupported. Use client_credentials, password_credentials, authorization_code_with_pkce or device_code.`,
  );
}

async function renew(params: AuthParams, context: AuthContext, old?: Token): Promise<Token> {
  if (old?.refreshToken) {
    try {
      const grant = Object.entries({ grant_type: "refresh_token", refresh_token: old.refreshToken });
      return tokenIn(await callEndpoint(params, context, "refresh", grant), old.refreshToken);
    } catch (error) {
      // If the refresh token is refused, start a new grant. A network failure is reported instead.
      if (!(error instanceof PerseusError) || error.code !== "auth") throw error;
    }
  }
  if (grantType(params) === "device_code") return tokenIn(await authorizeDevice(params, context));
  return tokenIn(await callEndpoint(params, context, "token", await grantFields(params, context)));
}

/** In a parallel run, one request renews the token for all. */
async function renewOnce(params: AuthParams, context: AuthContext, old?: Token): Promise<Token> {
  const { tokens, signal, secrets } = context;
  if (!tokens.fetchOnce) return renew(params, context, old);
  const key = grantKey(params);
  const stored = tokens.get(key);
  const isRenewed = stored && stored.accessToken !== old?.accessToken && isFresh(stored);
  const token = isRenewed
    ? stored
    : await tokens.fetchOnce(key, signal, () => renew(params, context, stored));
  secrets.push(...secretsIn(token));
  return token;
}

/** As in Postman, the token goes into the header or the query, and is removed from the other. */
function withToken(
  outgoing: OutgoingRequest,
  token: string,
  params: AuthParams,
  secrets: string[],
): OutgoingRequest {
  if (params("addTokenTo") === "queryParams") {
    const headers = withoutHeader(outgoing.headers, "authorization");
    return withQueryCredential({ ...outgoing, headers }, "access_token", token, secrets);
  }
  const target = withoutParameters(outgoing.target, /^access_token$/);
  const value = `${params("headerPrefix", "Bearer").trim()} ${token}`.trim();
  return withHeader({ ...outgoing, target }, "Authorization", value);
}

/** A token that the user typed is never replaced: the user may be testing that it is refused. */
function typedTokenAuth(params: AuthParams, { notices, secrets }: AuthContext): Authenticator {
  return {
    sign: (outgoing) => withToken(outgoing, params("accessToken"), params, secrets),
    shouldRetry({ status }) {
      if (status === 401 && params("accessTokenUrl"))
        notices.push(
          "The accessToken of [Auth: oauth2] was refused. Disable that row, and Perseus will fetch a token.",
        );
      return false;
    },
  };
}

function fetchedTokenAuth(params: AuthParams, context: AuthContext): Authenticator {
  const { tokens, secrets } = context;
  const key = grantKey(params);
  let token = tokens.get(key);
  if (token) secrets.push(...secretsIn(token));
  let isNew = false;
  return {
    async sign(outgoing) {
      const isUsable = isNew || (token && isFresh(token));
      if (!isUsable && context.fetch) {
        token = await renewOnce(params, context, token);
        tokens.set(key, token);
        isNew = true;
      }
      if (!token) return withToken(outgoing, "<token fetched when sending>", params, secrets);
      if (params("addTokenTo") !== "queryParams")
        return withToken(outgoing, token.accessToken, params, secrets);
      // A typed token may already be percent-encoded, but a fetched token never is.
      const escaped = token.accessToken.replaceAll("%", "%25");
      secrets.push(escaped);
      return withToken(outgoing, escaped, params, secrets);
    },
    shouldRetry({ status }) {
      if (status !== 401 || isNew || !token) return false;
      token = { ...token, expiresAt: 0 };
      return true;
    },
  };
}

export function oauth2(params: AuthParams, context: AuthContext): Authenticator {
  if (params("accessToken")) return typedTokenAuth(params, context);
  const needsBrowser = /^(authorization_code|implicit)/.test(grantType(params));
  // newman also sends such a request, and a collection may expect the 401.
  if (needsBrowser && context.fetch && !context.openBrowser && !context.tokens.get(grantKey(params)))
    return unsignedWithNotice(context, "[Auth: oauth2] has no accessToken and its grant needs a browser");
  return fetchedTokenAuth(params, context);
}

/** The grant's token, renewed if needed. Without `context.fetch`, only an unexpired stored token. */
export async function currentToken(
  params: AuthParams,
  context: AuthContext,
  needsIdToken: boolean,
): Promise<Token | undefined> {
  const key = grantKey(params);
  const isSufficient = ({ idToken }: Token): boolean => !needsIdToken || idToken !== undefined;
  const old = context.tokens.get(key);
  if (old) context.secrets.push(...secretsIn(old));
  if (old && isFresh(old) && isSufficient(old)) return old;
  if (!context.fetch) return undefined;
  let token = await renewOnce(params, context, old);
  // A refresh response may lack an ID token.
  if (old?.refreshToken && !isSufficient(token)) token = await renew(params, context);
  context.tokens.set(key, token);
  return token;
}
