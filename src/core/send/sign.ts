import { authenticatorFor } from "../auth/types";
import type { Cookies } from "../http/cookies";
import { headerValues, type Outgoing, withHeader } from "../http/message";
import { urlOfTarget } from "../http/target";
import type { Resolved } from "./resolve";
import type { Session } from "./session";

/** Adds the jar's cookies to any that the user wrote; the user's win. */
export async function withCookies(outgoing: Outgoing, cookies: Cookies): Promise<Outgoing> {
  const stored = await cookies.matching(urlOfTarget(outgoing.target));
  const typed = headerValues(outgoing.headers, "cookie").flatMap((header) => header.split(/;\s*/));
  const added = stored.filter(({ key }) => !typed.some((pair) => pair.startsWith(`${key}=`)));
  if (added.length === 0) return outgoing;
  return withHeader(
    outgoing,
    "Cookie",
    [...typed, ...added.map((cookie) => cookie.cookieString())].join("; "),
  );
}

/** The first request of a send, with the auth and cookies that are at hand without sending anything. */
export async function signOffline(resolved: Resolved, session: Session): Promise<Outgoing> {
  const { notices, secrets, auth, settings } = resolved;
  const authenticator = await authenticatorFor(auth, {
    notices,
    secrets,
    tokens: session.tokens,
    signal: new AbortController().signal,
  });
  const signed = await authenticator.sign(resolved.outgoing);
  return settings.cookies ? withCookies(signed, session.cookies) : signed;
}
