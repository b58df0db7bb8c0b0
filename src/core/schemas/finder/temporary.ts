// Reads a server's description for one command, and remembers nothing.

import { Gate } from "../../base/files/gate";
import { makeTemporaryFolder, removePrivatePath } from "../../base/files/private-files";
import type { Warn } from "../../base/warn";
import { serverPath } from "../../request/tree/server-path";
import { type SendSettings, ServerClient, standaloneGetter } from "./client";
import { fetchWithReferences, keepCopyIn } from "./copy";
import { findDescription } from "./find";

interface TemporaryContext extends SendSettings {
  cwd: string;
  signal: AbortSignal;
  warn: Warn;
}

/** Calls `work` with the description's path as a collection, and a gate that reads only its copy. */
export async function withDescriptionAt<T>(
  url: URL,
  context: TemporaryContext,
  work: (path: string, gate: Gate) => T | Promise<T>,
): Promise<T> {
  const { cwd, signal, warn } = context;
  const client = new ServerClient(url, standaloneGetter(context));
  const copy = await fetchWithReferences(client, await findDescription(client, { signal }), signal);
  for (const notice of copy.notices) warn(notice);
  const folder = makeTemporaryFolder(context.spoolFolder(), "server-");
  try {
    const gate = new Gate({ allows: () => false, warn, ...keepCopyIn(folder, copy).policy() });
    return await work(serverPath(cwd, copy.url), gate);
  } finally {
    removePrivatePath(folder);
  }
}
