import { type Reflected, reflect } from "../wire/grpc/reflection";
import type { Session } from "./exchange/session";
import { fetchForAuth } from "./http/perform";
import { callerOf } from "./protocols/grpc-server";
import type { Resolved } from "./resolve/resolve";

/** What the server of a gRPC request says of all its services, asked with that request's metadata and auth. */
export async function reflectOn(
  resolved: Resolved,
  session: Session,
  signal: AbortSignal,
): Promise<Reflected> {
  const caller = await callerOf(resolved, session, resolved, signal, (outgoing) =>
    fetchForAuth(outgoing, resolved, session, signal),
  );
  return reflect((await caller.sign()).server);
}
