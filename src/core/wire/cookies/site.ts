// Servers on different sockets often go by one host name, so each socket gets a host of its own in the jar.
import { fingerprint } from "../../base/text";
import type { Header } from "../http/message";
import { type Target, urlOfTarget } from "../http/target";

/** The URL that a target's cookies are kept under. */
export function cookieUrl(target: Target): string {
  const { origin, path, socket } = target;
  if (!socket) return urlOfTarget(target);
  // One label, which shares no parent domain; and https, since nobody can listen in.
  return `https://unix-${fingerprint(`${new URL(origin).hostname} ${socket}`).slice(0, 16)}${path}`;
}

/** A response's headers for the jar. A socket's cookies are its own, whatever Domain they name. */
export function cookieHeaders({ socket }: Target, headers: Header[]): Header[] {
  if (!socket) return headers;
  return headers.map(({ name, value }) => ({ name, value: value.replace(/;\s*domain\s*=[^;]*/gi, "") }));
}
