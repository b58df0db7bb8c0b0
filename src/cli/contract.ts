import { join } from "node:path";
import type { ResponseCheck, Session } from "../core/send/exchange/session";
import { deadlineOf } from "../core/send/runner";
import { bindingCheck } from "../core/workspace/schemas/contract";
import { FetchedSchemas } from "../core/workspace/state/fetched-schemas";

/** The check of `run --contract`. What it fetches lasts for this run. */
export function contractCheck(
  session: Session,
  root: string,
  signal: AbortSignal,
  deadlineMs?: number,
): ResponseCheck {
  const fetched = new FetchedSchemas(join(session.spoolFolder(), "schemas"));
  return bindingCheck(
    ({ folders, inheritance }) => ({ root, folders, inheritance, scopes: session.scopes, fetched }),
    session,
    { signal, deadline: deadlineOf(deadlineMs) },
  );
}
