// A pool of single connections. Owning each one lets a cancel close exactly its socket, also while
// it connects, and lets requests through a proxy keep their header order and duplicates.
import type { Socket } from "node:net";
import type { TLSSocket } from "node:tls";
import type { Channel, Receiver, WireRequest } from "./channel";
import { dial } from "./dial";
import { Http1Channel } from "./http1";
import { bareHost, openTunnel, portOf } from "./proxy";
import type { Settings } from "./settings";
import { secure } from "./tls";

/** One for each job of the widest run. */
const MAX_IDLE_PER_ROUTE = 64;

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

const idle = new Map<string, Connection[]>();

function keyOf({ origin, servername, tunnel, settings }: Route): string {
  return JSON.stringify([
    origin,
    servername,
    tunnel,
    settings.verify_tls,
    settings.http2,
    settings.ca_file,
    settings.client_certificates,
    settings.disabledTlsVersions,
    settings.ciphers,
  ]);
}

/** Keeps a connection out of the pool, for requests that the server tells apart from others by it. */
export class Reservation {
  connection?: Connection;

  end(): void {
    this.connection?.close();
    this.connection = undefined;
  }
}

export class Connection {
  marks: ConnectMarks = {};
  isReused = false;
  #channel?: Channel;
  readonly #closed = new AbortController();
  readonly #key: string;

  static take(route: Route, fresh: boolean, reservation?: Reservation): Connection {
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
    private readonly route: Route,
    private readonly isReserved = false,
  ) {
    this.#key = keyOf(route);
  }

  #leavePool(): void {
    const others = idle.get(this.#key)?.filter((other) => other !== this) ?? [];
    if (others.length > 0) idle.set(this.#key, others);
    else idle.delete(this.#key);
  }

  async #connect(): Promise<Socket> {
    const { origin, servername, tunnel, settings } = this.route;
    const { signal } = this.#closed;
    const url = new URL(origin);
    const first = tunnel ?? url;
    let socket = await dial(
      bareHost(first),
      portOf(first),
      signal,
      () => (this.marks.resolved = performance.now()),
    );
    if (tunnel?.protocol === "https:")
      socket = await secure(socket, tunnel, { ...settings, http2: false }, signal);
    if (tunnel) await openTunnel(socket, tunnel, url);
    this.marks.connected = performance.now();
    return url.protocol === "https:" ? secure(socket, url, settings, signal, servername) : socket;
  }

  async #open(): Promise<Channel> {
    const socket = await this.#connect();
    const isHttp2 = (socket as TLSSocket).alpnProtocol === "h2";
    const Kind = isHttp2 ? (await import("./http2")).Http2Channel : Http1Channel;
    this.#closed.signal.throwIfAborted();
    if (socket.errored) throw socket.errored;
    socket.once("close", () => this.#leavePool());
    return new Kind(socket, this.route.origin);
  }

  /** Whatever goes wrong, the receiver hears of it. */
  async send(request: WireRequest, receiver: Receiver): Promise<void> {
    try {
      this.#channel ??= await this.#open();
      this.#channel.send(request, receiver);
    } catch (error) {
      receiver.onError(error);
    }
  }

  /** Keeps the connection for the next request to the same place. */
  release(): void {
    const others = idle.get(this.#key) ?? [];
    this.isReused = true;
    this.marks = {};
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
