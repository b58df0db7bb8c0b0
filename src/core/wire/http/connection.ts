// The connection pool. Perseus owns each connection, so that a cancel closes exactly one socket, even while
// it connects, and so that requests through a proxy keep their header order and duplicates.
import type { TLSSocket } from "node:tls";
import { type Channel, NoHttp2, type ResponseReceiver, type WireRequest } from "./channel";
import { type ConnectionRoute, type ConnectTimes, connectRoute } from "./open";
import { usesPriorKnowledge } from "./settings";

/** One for each worker of the largest parallel run. */
const MAX_IDLE_PER_ROUTE = 64;

const idle = new Map<string, Connection[]>();

function keyOf({ origin, socket, ipv6Zone, servername, tunnel, settings }: ConnectionRoute): string {
  return JSON.stringify([
    origin,
    socket,
    ipv6Zone,
    servername,
    tunnel,
    settings.verify_tls,
    settings.http2,
    usesPriorKnowledge(origin, settings),
    settings.ca_file,
    settings.client_certificates,
    settings.disabledTlsVersions,
    settings.ciphers,
  ]);
}

/** Keeps a connection out of the pool, for auth that authenticates the connection (NTLM). */
export class Reservation {
  connection?: Connection;

  end(): void {
    this.connection?.close();
    this.connection = undefined;
  }
}

export class Connection {
  connectTimes: ConnectTimes = {};
  isReused = false;
  #channel?: Channel;
  readonly #closed = new AbortController();
  readonly #key: string;

  static take(route: ConnectionRoute, fresh: boolean, reservation?: Reservation): Connection {
    if (reservation) {
      const held = reservation.connection;
      if (held && !fresh && held.#channel?.isOpen) return held;
      reservation.end();
      reservation.connection = new Connection(route, true);
      return reservation.connection;
    }
    const kept = fresh ? undefined : idle.get(keyOf(route))?.findLast((each) => each.#channel?.isOpen);
    if (!kept) return new Connection(route);
    kept.#leavePool();
    return kept;
  }

  private constructor(
    private readonly route: ConnectionRoute,
    private readonly isReserved = false,
  ) {
    this.#key = keyOf(route);
  }

  #leavePool(): void {
    const others = idle.get(this.#key)?.filter((other) => other !== this) ?? [];
    if (others.length > 0) idle.set(this.#key, others);
    else idle.delete(this.#key);
  }

  async #open(): Promise<Channel> {
    const { Http1Channel } = await import("./http1");
    const socket = await connectRoute(this.route, this.#closed.signal, this.connectTimes);
    const { origin, settings } = this.route;
    const isAssumed = usesPriorKnowledge(origin, settings);
    const http2 = (isAssumed || (socket as TLSSocket).alpnProtocol === "h2") && (await import("./http2"));
    this.#closed.signal.throwIfAborted();
    if (socket.errored) throw socket.errored;
    socket.once("close", () => this.#leavePool());
    if (!http2) return new Http1Channel(socket, origin, this.isReserved);
    if (isAssumed && socket.destroyed) throw new NoHttp2();
    const channel = new http2.Http2Channel(socket, origin);
    this.#channel = channel;
    // The request waits, so that it can be sent as HTTP/1.1 without any risk of being sent twice.
    if (isAssumed) await channel.confirmed();
    return channel;
  }

  /** Never rejects: errors go to the receiver. */
  async send(request: WireRequest, receiver: ResponseReceiver): Promise<void> {
    try {
      this.#channel ??= await this.#open();
      this.#channel.send(request, receiver);
    } catch (error) {
      receiver.onError(error);
    }
  }

  /** Returns the connection to the pool. */
  release(): void {
    const others = idle.get(this.#key) ?? [];
    this.isReused = true;
    this.connectTimes = {};
    if (this.isReserved) return;
    if (this.#channel?.isOpen && others.length < MAX_IDLE_PER_ROUTE) idle.set(this.#key, [...others, this]);
    else this.close();
  }

  close(): void {
    if (this.#channel) this.#channel.close();
    else this.#closed.abort();
  }
}

export function closeIdleConnections(): void {
  for (const connection of [...idle.values()].flat()) connection.close();
}
