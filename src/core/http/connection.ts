// A pool of single connections. Owning each one lets a cancel close exactly its socket, also while
// it connects, and lets requests through a proxy keep their header order and duplicates.
import { channel } from "node:diagnostics_channel";
import { lookup } from "node:dns";
import type { LookupFunction, Socket } from "node:net";
import type { TLSSocket } from "node:tls";
import type { buildConnector as Connector, Dispatcher } from "undici";
import buildConnector from "undici/lib/core/connect.js";
import Client from "undici/lib/dispatcher/client.js";
import type { Options } from "../common/options";
import { skipContinue } from "./interim";
import { openTunnel } from "./proxy";
import { tlsOptionsFor } from "./tls";

const MAX_HEADER_BYTES = 1024 * 1024;
const MAX_IDLE_PER_ROUTE = 4;

/** `localhost` is both loopback addresses, whatever the hosts file says. */
const lookUpHost: LookupFunction = (host, options, callback) => {
  if (!/(^|\.)localhost\.?$/i.test(host)) return lookup(host, options, callback);
  process.nextTick(callback, null, [
    { address: "127.0.0.1", family: 4 },
    { address: "::1", family: 6 },
  ]);
};

export interface Route {
  /** The origin that the socket speaks HTTP with. */
  origin: string;
  /** A proxy to reach it through. */
  tunnel?: URL;
  options: Options;
}

/** `performance.now()` at the steps of opening a socket. */
export interface ConnectMarks {
  resolved?: number;
  connected?: number;
}

/** undici refuses a Keep-Alive header, so it passes under another name and gets its own back after the check. */
const DISGUISE = "x-perseus-disguised-";
const requestCreated = channel("undici:request:create");
requestCreated.subscribe((message) => {
  const { headers } = (message as { request: { headers: string[] } }).request;
  for (let i = 0; i < headers.length; i += 2) headers[i] = headers[i]?.replace(DISGUISE, "") ?? "";
});

const idle = new Map<string, Connection[]>();

function keyOf({ origin, tunnel, options }: Route): string {
  return JSON.stringify([
    origin,
    tunnel,
    options.verify_tls,
    options.http2,
    options.ca_file,
    options.client_certificates,
  ]);
}

export class Connection {
  marks: ConnectMarks = {};
  isHttp2 = false;
  isReused = false;
  readonly #client: Client;
  /** One for each socket: Node never takes a socket's listener off its signal. */
  #closed = new AbortController();
  readonly #key: string;
  #expectResponse?: () => void;

  static take(route: Route, fresh: boolean): Connection {
    return (fresh ? undefined : idle.get(keyOf(route))?.pop()) ?? new Connection(route);
  }

  private constructor(private readonly route: Route) {
    this.#key = keyOf(route);
    this.#client = new Client(route.origin, {
      allowH2: route.options.http2,
      maxHeaderSize: MAX_HEADER_BYTES,
      headersTimeout: 0,
      bodyTimeout: 0,
      connect: (options, callback) =>
        this.#connect(options, callback).catch((error) => callback(error, null)),
    });
    this.#client.on("disconnect", () => {
      const others = idle.get(this.#key)?.filter((other) => other !== this) ?? [];
      if (others.length > 0) idle.set(this.#key, others);
      else idle.delete(this.#key);
    });
  }

  async #connect(options: Connector.Options, callback: Connector.Callback): Promise<void> {
    const { origin, tunnel } = this.route;
    const url = new URL(origin);
    if (!this.#closed.signal.aborted) this.#closed = new AbortController();
    const network = { lookup: lookUpHost, autoSelectFamily: true, signal: this.#closed.signal };
    const tls = await tlsOptionsFor(url, this.route.options);
    const httpSocket =
      tunnel &&
      (await openTunnel(tunnel, url, { ...network, ...(await tlsOptionsFor(tunnel, this.route.options)) }));
    const connect = buildConnector({ ...network, ...tls, allowH2: this.route.options.http2, timeout: 0 });
    this.isReused = false;
    this.marks = { connected: httpSocket && performance.now() };
    // The types say void, but a connector returns its socket.
    const socket = connect({ ...options, httpSocket }, (...result) => {
      this.isHttp2 = (result[1] as TLSSocket | undefined)?.alpnProtocol === "h2";
      if (result[1] && !this.isHttp2) this.#expectResponse = skipContinue(result[1]);
      callback(...result);
    }) as unknown as Socket;
    socket.once("lookup", () => Object.assign(this.marks, { resolved: performance.now() }));
    socket.once("connect", () => Object.assign(this.marks, { connected: performance.now() }));
  }

  dispatch(
    options: Dispatcher.DispatchOptions & { headers: string[] },
    handler: Dispatcher.DispatchHandler,
  ): void {
    const headers = options.headers.map((text, i) =>
      i % 2 === 0 && /^keep-alive$/i.test(text) ? DISGUISE + text : text,
    );
    this.#expectResponse?.();
    this.#client.dispatch({ ...options, headers }, handler);
  }

  /** Keeps the connection for the next request to the same place. */
  release(): void {
    const others = idle.get(this.#key) ?? [];
    this.isReused = true;
    this.marks = {};
    if (others.length < MAX_IDLE_PER_ROUTE) idle.set(this.#key, [...others, this]);
    else this.close();
  }

  close(): void {
    this.#client.destroy().catch(() => {});
    this.#closed.abort();
  }
}
