// Fills in the variables whose value is an OAuth 2 token. A request is resolved twice: first to learn which
// tokens and permissions it needs, and again once the tokens are fetched.

import { PerseusError } from "../base/errors";
import { VARIABLE } from "../base/variable-syntax";
import type { Job } from "../request/tree/job";
import type { Grant, Variable, VariableSupplier } from "../request/variables/scopes";
import type { AuthContext } from "../wire/auth/authenticator";
import type { Exchange } from "./exchange/exchange";
import type { Session } from "./exchange/session";
import { fetchForAuth } from "./http/perform";
import { type ResolvedRequest, resolve } from "./resolve/resolve";

/** Translates the terms in the errors of [Auth: oauth2] to those of a JetBrains environment file. */
const JETBRAINS_TERMS = new Map([
  ["redirect_uri", '"Redirect URL"'],
  ["authUrl", '"Auth URL"'],
  ["give accessToken a variable, or use client_credentials", "use Client Credentials or a Mock token"],
]);

async function tokenOf(
  { params, origin, isIdToken }: Grant,
  context: AuthContext,
): Promise<string | undefined> {
  const { currentToken } = await import("../wire/auth/oauth2");
  context.secrets.push(...[params.clientSecret, params.password].flatMap((each) => each || []));
  try {
    const missing = Object.values(params).join("\n").match(VARIABLE)?.[0];
    if (missing) throw new PerseusError("variable", `${origin} needs ${missing}, which is not defined.`);
    const token = await currentToken((key, fallback = "") => params[key] || fallback, context, isIdToken);
    if (token && isIdToken && !token.idToken && context.fetch)
      throw new PerseusError(
        "auth",
        `The OAuth 2 server gave no id_token. Add openid to the "Scope" of ${origin}.`,
      );
    return isIdToken ? token?.idToken : token?.accessToken;
  } catch (error) {
    if (!(error instanceof PerseusError)) throw error;
    const message = [...JETBRAINS_TERMS].reduce(
      (text, [ours, theirs]) => text.replace(ours, theirs),
      error.message,
    );
    const named = message.replace(/(the rows of )?\[Auth: oauth2\]/, () => origin);
    const needsNoPrefix = named.includes(origin) || error.code === "cancelled";
    throw new PerseusError(error.code, needsNoPrefix ? named : `No token for ${origin}: ${named}`);
  }
}

/** With `sending`, tokens are fetched as needed. Without it, only stored tokens are filled in. */
export async function withTokens(
  job: Job,
  first: ResolvedRequest,
  session: Session,
  sending?: { exchange: Exchange; signal: AbortSignal },
): Promise<ResolvedRequest> {
  if (first.grants.size === 0) return first;
  const { notices, secrets } = sending?.exchange ?? first;
  const context: AuthContext = {
    ...session,
    notices,
    secrets,
    signal: sending?.signal ?? new AbortController().signal,
    fetch: sending && ((outgoing) => fetchForAuth(outgoing, first, session, sending.signal)),
  };
  const tokens = new Map<string, Variable>();
  for (const [name, grant] of first.grants) {
    const value = await tokenOf(grant, context);
    if (value) tokens.set(name, { value, origin: grant.origin, secret: true, isLiteral: true });
  }
  const given: VariableSupplier = (name) => tokens.get(name);
  const { scopes, options } = session;
  const environmentSuppliers = [given, ...(scopes.environmentSuppliers ?? [])];
  const second = await resolve(job, { ...scopes, environmentSuppliers }, options);
  secrets.push(...second.secrets);
  return { ...second, grants: first.grants, notices: first.notices, secrets };
}

/** After a 401, the next send fetches new tokens. */
export async function expireTokens({ grants }: ResolvedRequest, { tokens }: Session): Promise<void> {
  if (grants.size === 0) return;
  const { grantKey } = await import("../wire/auth/oauth2-params");
  for (const { params } of grants.values()) {
    const key = grantKey((name, fallback = "") => params[name] || fallback);
    const token = tokens.get(key);
    if (token) tokens.set(key, { ...token, expiresAt: 0 });
  }
}
