// Carries a request's filter over to its next response.

import { lruCache } from "../../base/lru";
import type { HistoryEntry } from "../../state/history";

const MAX_REQUESTS = 500;

const chosen = lruCache<{ filter: string; declared?: string }>(MAX_REQUESTS);

/** Without a filter, the request goes back to the one that its file declares, if any. */
export function rememberFilter({ requestKey, declaredFilter }: HistoryEntry, filter?: string): void {
  if (!requestKey) return;
  if (filter) chosen.set(requestKey, { filter, declared: declaredFilter });
  else chosen.delete(requestKey);
}

/** The filter that the user chose applies until they edit the one in the request's file. */
export function filterFor({ requestKey = "", declaredFilter }: HistoryEntry): string | undefined {
  if (chosen.get(requestKey)?.declared !== declaredFilter) chosen.delete(requestKey);
  return chosen.get(requestKey)?.filter ?? declaredFilter;
}
