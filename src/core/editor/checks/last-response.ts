// Finds the last response to a request, for completing paths and header names.

import type { LastResponse } from "../../assist/complete-checks";
import { lazy } from "../../base/lazy";
import { lruCache } from "../../base/lru";
import type { TreeNode } from "../../request/tree/node";
import { responseReaderOf } from "../../send/checks/run";
import type { History, HistoryEntry } from "../../state/history";
import type { BufferContext } from "../buffer-context";
import { newestCheckResults, requestKeyOf } from "../request-source";

/** Every keystroke asks again, so an entry's file is read once, and the last body is parsed once. */
const keysById = lruCache<string>(5000);
const parsedById = lruCache<LastResponse>(1);

function newestIdIn(history: History, key: string): string | undefined {
  return history.ids().findLast((id) => {
    if (!keysById.has(id)) {
      const entry = history.find(id, false);
      keysById.set(id, (entry?.exchange.response && entry.source?.key) || "");
    }
    return keysById.get(id) === key;
  });
}

function responseIn({ exchange }: HistoryEntry): LastResponse | undefined {
  const json = lazy(() => {
    try {
      return responseReaderOf(exchange)?.valueOf({ type: "json", path: [] });
    } catch {
      // The body is not JSON, or only its start was kept.
      return undefined;
    }
  });
  return exchange.response && { status: exchange.response.status, headers: exchange.response.headers, json };
}

export function lastResponseTo(buffer: BufferContext, node: TreeNode | undefined): LastResponse | undefined {
  const key = requestKeyOf(buffer, node);
  const runResults = newestCheckResults(key)?.isFromRun ? [buffer.workspace.runResults()] : [];
  for (const history of [...runResults, buffer.project.history]) {
    const id = newestIdIn(history, key);
    if (id === undefined) continue;
    const entry = parsedById.has(id) ? undefined : history.find(id);
    const response = entry ? responseIn(entry) : parsedById.get(id);
    if (response) parsedById.set(id, response);
    return response;
  }
  return undefined;
}
