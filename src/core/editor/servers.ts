// Opens the description of a running server for a project, and keeps the copy up to date.

import { setTimeout as sleep } from "node:timers/promises";
import { PerseusError } from "../base/errors";
import { isLoopback, serverPath } from "../request/tree/server-path";
import { type Getter, ServerClient, standaloneGetter } from "../schemas/finder/client";
import { type DescriptionCopy, fetchWithReferences, keepCopy } from "../schemas/finder/copy";
import { fetchDescription, findDescription, NoDescriptionError } from "../schemas/finder/find";
import type { ProjectState } from "../state/project-state";
import type { Workspace } from "./workspace";

/** Lets the response reach the editor before a refresh takes any time. */
const REFRESH_DELAY_MS = 50;

interface ServerContext {
  workspace: Workspace;
  project: ProjectState;
  signal: AbortSignal;
  /** The default sends no credentials but those in the URL. */
  getter?: Getter;
}

async function fetchCopy(context: ServerContext, url: URL, maySearch: boolean): Promise<DescriptionCopy> {
  const { signal, getter = standaloneGetter(context.workspace) } = context;
  const client = new ServerClient(url, getter);
  const found = await (maySearch ? findDescription(client, { signal }) : fetchDescription(client, signal));
  return fetchWithReferences(client, found, signal);
}

/** Finds a server's description and remembers it. For a bare origin, the remembered URL is tried first. */
export async function rememberServer(context: ServerContext, url: URL): Promise<DescriptionCopy> {
  const { workspace, project } = context;
  const known = url.href === `${url.origin}/` ? project.servers.at(url.href) : undefined;
  const earlier = known && new URL(project.servers.fullUrlOf(known) ?? known.url);
  const search = (): Promise<DescriptionCopy> => fetchCopy(context, url, true);
  const copy = await (earlier?.protocol === url.protocol
    ? fetchCopy(context, Object.assign(earlier, { host: url.host }), false).catch((error) =>
        error instanceof NoDescriptionError ? search() : Promise.reject(error),
      )
    : search());
  keepCopy(project.servers, copy);
  workspace.serverChanged(serverPath(project.root, copy.url));
  return copy;
}

/** Returns the path of the server's collection. With `allowsCachedCopy`, a remembered server need not be running. */
export async function openServer(
  context: ServerContext,
  url: URL,
  allowsCachedCopy: boolean,
): Promise<{ file: string; notices: string[] }> {
  const { root, servers } = context.project;
  const file = serverPath(root, url.href);
  try {
    return { file, notices: (await rememberServer(context, url)).notices };
  } catch (error) {
    const isDown =
      error instanceof PerseusError &&
      !(error instanceof NoDescriptionError) &&
      ["network", "timeout"].includes(error.code);
    if (!allowsCachedCopy || !isDown || !servers.at(url.href)) throw error;
    return { file, notices: [`${error.message} This is the description as it was last fetched.`] };
  }
}

async function refresh(workspace: Workspace, project: ProjectState, origin: string): Promise<void> {
  const { servers } = project;
  const server = servers.at(origin);
  const url = server && servers.fullUrlOf(server);
  if (!url) return;
  const { signal } = new AbortController();
  const copy = await fetchCopy({ workspace, project, signal }, new URL(url), false);
  // The user may have cleared the servers, or opened another description, in the meantime.
  if (servers.at(origin)?.url !== server.url) return;
  const isUnchanged = ([source, text]: [string, string]): boolean => servers.copies.holds(source, text);
  if (copy.url === server.url && [...copy.texts].every(isUnchanged)) return;
  keepCopy(servers, copy);
  workspace.serverChanged(serverPath(project.root, origin));
}

/** The servers whose refresh has not started yet, by their paths. */
const waiting = new Set<string>();
let lastRefresh: Promise<void> = Promise.resolve();

/** Fetches a loopback server's description again, after any other refresh. A failure keeps the old copy. */
export function refreshInBackground(workspace: Workspace, project: ProjectState, origin: string): void {
  const path = serverPath(project.root, origin);
  if (!isLoopback(origin) || waiting.has(path)) return;
  waiting.add(path);
  lastRefresh = lastRefresh
    .then(async () => {
      await sleep(REFRESH_DELAY_MS);
      waiting.delete(path);
      await refresh(workspace, project, origin);
    })
    .catch(() => {});
}
