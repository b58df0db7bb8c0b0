// Opens the way to an origin: directly, through a proxy or over a Unix socket, and then TLS.
import type { Socket } from "node:net";
import { dial } from "./dial";
import { abortReason, networkError } from "./failures";
import { bareHost, openTunnel, portOf, proxyFor } from "./proxy";
import type { Settings } from "./settings";
import { type Target, urlOfTarget } from "./target";
import { secure } from "./tls";
import { withCertificatesFor } from "./url-pattern";

export interface Route {
  /** The origin that the socket speaks HTTP with. */
  origin: string;
  /** The name to ask for in TLS, if it is not the origin's. */
  servername?: string;
  /** A proxy to reach it through. */
  tunnel?: URL;
  settings: Settings;
}

/** `performance.now()` at the steps of opening a socket. */
export interface ConnectMarks {
  resolved?: number;
  connected?: number;
}

/** The signal closes the socket, while it connects or at any time after. */
export async function connectBy(route: Route, signal: AbortSignal, marks: ConnectMarks): Promise<Socket> {
  const { origin, servername, tunnel, settings } = route;
  const url = new URL(origin);
  const first = tunnel ?? url;
  let socket = await dial(bareHost(first), portOf(first), signal, () => (marks.resolved = performance.now()));
  if (tunnel?.protocol === "https:")
    socket = await secure(socket, tunnel, { ...settings, http2: false }, signal);
  if (tunnel) await openTunnel(socket, tunnel, url);
  marks.connected = performance.now();
  return url.protocol === "https:" ? secure(socket, url, settings, signal, servername) : socket;
}

/**
 * A socket of its own for another protocol, outside the pool; with TLS for `https:`, `wss:` and `grpcs:`.
 * TLS offers h2 only if `settings.http2` is on. The signal closes the socket at any time, and is the
 * only time limit. `peer` names the other end, for `networkError` and other messages.
 */
export async function openSocket(
  target: Target,
  settings: Settings,
  signal: AbortSignal,
  { servername, marks = {} }: { servername?: string; marks?: ConnectMarks } = {},
): Promise<{ socket: Socket; peer: string }> {
  const origin = target.origin.replace(/^(ws|grpc)(?=s?:)/, "http");
  const url = new URL(origin);
  const tunnel = settings.proxy ?? proxyFor(url);
  const peer = tunnel ? `${url.host} (through the proxy ${tunnel.host})` : url.host;
  const own = withCertificatesFor(urlOfTarget({ ...target, origin }), settings);
  try {
    return { socket: await connectBy({ origin, servername, tunnel, settings: own }, signal, marks), peer };
  } catch (error) {
    throw signal.aborted ? abortReason(signal) : networkError(error, peer);
  }
}
