import { recordingsInMemory } from "../../request/variables/recordings";
import { SCOPE_NAMES, type Scopes } from "../../request/variables/scopes";
import type { Session } from "../exchange/session";

/** Copies a session, before it has sent anything, for a parallel task. Tokens are the only mutable state that stays shared. */
export function forkSession(session: Session): Session {
  const { scopes } = session;
  const own: Scopes = {
    ...scopes,
    secretNames: new Set(scopes.secretNames),
    secrets: scopes.secrets.fork(),
    recordings: recordingsInMemory(),
    headers: new Map(scopes.headers),
  };
  for (const name of SCOPE_NAMES) own[name] = new Map(scopes[name]);
  return { ...session, scopes: own, cookies: session.cookies.copy() };
}
