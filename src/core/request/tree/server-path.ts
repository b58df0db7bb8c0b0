// The description of a running server is a collection with no file. Its path names its project
// and its server, such as /project/.servers/localhost:8000. Nothing is stored at that path.

import { dirname, join } from "node:path";

const SERVER_PATH = /[/\\]\.servers[/\\]([^/\\]+:\d+)$/;
const LOCAL_HOSTS = ["localhost", "127.0.0.1", "[::1]"];

/** The host and port of a URL. The usual names of this machine count as one. */
export function serverNameOf(url: string): string {
  const { hostname, port, protocol } = new URL(url);
  return `${LOCAL_HOSTS.includes(hostname) ? "localhost" : hostname}:${port || (protocol === "https:" ? 443 : 80)}`;
}

export function isLoopback(url: string): boolean {
  return /^(?:(?:.+\.)?localhost|127\.\d+\.\d+\.\d+):\d+$/.test(serverNameOf(url));
}

export function serverPathByName(root: string, name: string): string {
  return join(root, ".servers", name);
}

export function serverPath(root: string, url: string): string {
  return serverPathByName(root, serverNameOf(url));
}

/** Returns undefined for an ordinary path. */
export function parseServerPath(path: string): { root: string; name: string } | undefined {
  const name = SERVER_PATH.exec(path)?.[1];
  return name === undefined ? undefined : { root: dirname(dirname(path)), name };
}
