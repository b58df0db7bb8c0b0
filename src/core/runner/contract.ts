import { join } from "node:path";
import type { SchemaFetchContext } from "../schemas/acquire";
import { strictResponseCheck } from "../schemas/strict-check";
import type { ResponseCheck, Session } from "../send/exchange/session";
import { deadlineOf } from "../send/runner";
import { FetchedSchemas } from "../state/fetched-schemas";
import type { RunSource } from "./source";

/**
 * The response check for `--contract`. Fetched schemas are kept for this run, and its parallel workers
 * share `attemptedFetches`, the URLs that were already fetched.
 */
export function contractCheck(
  session: Session,
  source: RunSource,
  signal: AbortSignal,
  attemptedFetches: SchemaFetchContext["attemptedFetches"],
  deadlineMs?: number,
): ResponseCheck {
  const { root, fetched = new FetchedSchemas(join(session.spoolFolder(), "schemas")) } = source;
  return strictResponseCheck(
    ({ folders, inheritance }) => ({ root, folders, inheritance, scopes: session.scopes, fetched }),
    session,
    { signal, deadline: deadlineOf(deadlineMs) },
    attemptedFetches,
  );
}
