// Connects to an origin directly, through a proxy or over a Unix socket, and then starts TLS if needed.

import type { Socket } from "node:net";
import { PerseusError } from "../../base/errors";
import { dial } from "./dial";
import { abortReason, networkError } from "./failures";
import { bareHost, isSocks, openTunnel, portOf, proxyFor, proxyVariable } from "./proxy";
import type { RequestSettings } from "./settings";
import { RetryWithSystemCas } from "./system-cas";
import { type Target, urlOfTarget } from "./target";
import { startTls } from "./tls";
import { dialSocket } from "./unix-socket";
import { withCertificatesFor } from "./url-pattern";
import { withZone } from "./zone";

export interface ConnectionRoute extends Pick<Target, "socket" | "ipv6Zone"> {
  /** The origin that the socket speaks HTTP with. */
  origin: string;
  /** The TLS server name (SNI), if it differs from the origin's host. */
  servername?: string;
  /** The SOCKS or CONNECT proxy to tunnel through. */
  tunnel?: URL;
  /** If `origin` is a forwarding proxy: the origin that it forwards the request to. */
  forwards?: string;
  settings: RequestSettings;
}

/** `performance.now()` at the steps of opening a socket. */
export interface ConnectTimes {
  resolved?: number;
  connected?: number;
}

/**
 * The proxy for a target, and the server's name for messages. Unix sockets and IPv6 zones are local to this
 * machine, so they never use a proxy.
 */
export function proxyAndPeer(
  { origin, socket, ipv6Zone }: Target,
  settings: RequestSettings,
): { proxy?: URL; peer: string } {
  const url = new URL(origin);
  if (socket) return { peer: `the socket ${socket}` };
  if (ipv6Zone) return { peer: url.host.replace("]", () => `%${ipv6Zone}]`) };
  const proxy = settings.proxy ?? proxyFor(url);
  return { proxy, peer: proxy ? `${url.host} (through the proxy ${proxy.host})` : url.host };
}

/** The error names the proxy, since the server was never contacted. `source` is where the proxy is set. */
function proxyUnreachableError(error: unknown, proxy: URL, source: string): PerseusError {
  const failure = networkError(error, proxy.host);
  const { systemCode } = failure;
  if (error instanceof PerseusError || !systemCode) return failure;
  const why = /^(ENOTFOUND|EAI_)/.test(systemCode)
    ? "is an unknown host. Check its spelling"
    : `cannot be reached (${systemCode}). Check that it is running, and its address`;
  const name = `The ${isSocks(proxy) ? "SOCKS proxy" : "proxy"} ${proxy.hostname}:${portOf(proxy)}`;
  return Object.assign(new PerseusError("network", `${name} ${why} in ${source}.`), { systemCode });
}

async function connectPlain(
  route: ConnectionRoute,
  url: URL,
  signal: AbortSignal,
  marks: ConnectTimes,
): Promise<Socket> {
  const { origin, forwards, tunnel, ipv6Zone, settings } = route;
  if (route.socket) return dialSocket(route.socket, signal);
  if (ipv6Zone) return dial(withZone(bareHost(url), ipv6Zone), portOf(url), signal);
  const first = tunnel ?? url;
  const proxiedOrigin = tunnel ? origin : forwards;
  const dialFirst = (): Promise<Socket> =>
    dial(bareHost(first), portOf(first), signal, () => (marks.resolved = performance.now())).catch(
      (error) => {
        if (!proxiedOrigin) throw error;
        throw proxyUnreachableError(
          error,
          first,
          settings.proxy ? "the request's proxy" : proxyVariable(new URL(proxiedOrigin)),
        );
      },
    );
  if (!tunnel) return dialFirst();
  if (isSocks(tunnel)) return (await import("./socks")).openSocks(dialFirst, tunnel, url, settings);
  let socket = await dialFirst();
  if (tunnel.protocol === "https:")
    socket = await startTls(socket, tunnel, { ...settings, http2: false }, signal);
  await openTunnel(socket, tunnel, url);
  return socket;
}

/** The signal closes the socket, while it connects or at any time after. */
export async function connectRoute(
  route: ConnectionRoute,
  signal: AbortSignal,
  marks: ConnectTimes,
): Promise<Socket> {
  const { origin, servername, settings } = route;
  const url = new URL(origin);
  try {
    const socket = await connectPlain(route, url, signal, marks);
    marks.connected = performance.now();
    return url.protocol === "https:" ? await startTls(socket, url, settings, signal, servername) : socket;
  } catch (error) {
    // This happens at most once for the proxy and once for the server, before any request is sent.
    if (error instanceof RetryWithSystemCas) return connectRoute(route, signal, marks);
    throw error;
  }
}

/**
 * Opens a socket outside the pool, for WebSocket and gRPC, with TLS for `https:`, `wss:` and `grpcs:`. TLS
 * offers h2 only if `settings.http2` is on. The signal closes the socket at any time, and is the only time
 * limit. `peer` is the server's name for messages.
 */
export async function openSocket(
  target: Target,
  settings: RequestSettings,
  signal: AbortSignal,
  { servername, marks = {} }: { servername?: string; marks?: ConnectTimes } = {},
): Promise<{ socket: Socket; peer: string }> {
  const origin = target.origin.replace(/^(ws|grpc)(?=s?:)/, "http");
  const { socket, ipv6Zone } = target;
  const { proxy: tunnel, peer } = proxyAndPeer({ ...target, origin }, settings);
  const own = withCertificatesFor(urlOfTarget({ ...target, origin }), settings);
  try {
    signal.throwIfAborted();
    const opening = connectRoute(
      { origin, socket, ipv6Zone, servername, tunnel, settings: own },
      signal,
      marks,
    );
    // A DNS lookup cannot be cancelled, and an interrupted TLS handshake never settles its promise.
    const aborted = new Promise<never>((_, reject) => signal.addEventListener("abort", reject));
    return { socket: await Promise.race([opening, aborted]), peer };
  } catch (error) {
    throw signal.aborted ? abortReason(signal) : networkError(error, peer);
  }
}
