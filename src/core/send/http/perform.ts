// Sends a resolved HTTP request: applies auth and cookies, follows redirects, and stores the response.

import { PerseusError, toFailure } from "../../base/errors";
import { maskerFor } from "../../base/mask";
import { fastMerge } from "../../base/objects";
import { newRequest } from "../../request/model/request";
import type { AuthContext, Authenticator } from "../../wire/auth/authenticator";
import { Reservation } from "../../wire/http/connection";
import { abortReason } from "../../wire/http/failures";
import { headerValues, type OutgoingRequest } from "../../wire/http/message";
import { keepsCredentials, redirectOf } from "../../wire/http/redirect";
import { settingsAt } from "../../wire/http/settings";
import {
  type IncomingResponse,
  type TimingMarks,
  type TransferOptions,
  transmit,
} from "../../wire/http/transmit";
import { BodyCollector, discardBody } from "../../wire/response/body";
import { decompressingSink, type Sink } from "../../wire/response/decompress";
import type { SentRequests } from "../exchange/exchange";
import { describeRequest, type Exchange, newExchange } from "../exchange/exchange";
import type { SendObserver, Session } from "../exchange/session";
import type { ResolvedRequest } from "../resolve/resolve";
import { authenticatorOf, withCookies } from "../resolve/sign";

const MAX_DRAINED_BYTES = 16 * 1024 * 1024;

/** Each step has the time at which it ended, or none if it did not happen. */
export function phasesBetween(begun: number, steps: [string, number | undefined][]): Exchange["phases"] {
  let previous = begun;
  return steps.flatMap(([name, mark]) => {
    if (mark === undefined) return [];
    const ms = Math.max(0, mark - previous);
    previous = mark;
    return [[name, ms] as [string, number]];
  });
}

function phasesOf(begun: number, marks: TimingMarks, ended: number, hasHops: boolean): Exchange["phases"] {
  const { started, resolved, connected, ready, uploaded, answered } = marks;
  return phasesBetween(begun, [
    [hasHops ? "Redirects and auth" : "Preparing", hasHops || started - begun > 1 ? started : undefined],
    ["DNS lookup", resolved],
    ["Connect", connected],
    ["TLS handshake", connected !== undefined && ready - connected > 1 ? ready : undefined],
    ["Upload", uploaded > ready && uploaded <= answered ? uploaded : undefined],
    ["Waiting", answered],
    ["Download", ended],
  ]);
}

/** Reads a response to its end, so that its connection can be reused. */
async function drain({ body }: IncomingResponse): Promise<void> {
  let bytes = 0;
  for await (const chunk of body) {
    bytes += chunk.length;
    if (bytes > MAX_DRAINED_BYTES) return;
  }
}

class HttpSend {
  readonly #transfer: TransferOptions;
  /** The last request that went out, unmasked. */
  sent?: OutgoingRequest;
  first?: OutgoingRequest;

  constructor(
    private readonly resolved: ResolvedRequest,
    private readonly session: Session,
    private readonly exchange: Exchange,
    private readonly signal: AbortSignal,
    private readonly observer: SendObserver,
    private readonly transport = transmit,
  ) {
    const { notices } = exchange;
    this.#transfer = { settings: resolved.settings, signal, notices, onUpload: observer.onUpload };
  }

  async run(): Promise<void> {
    const { exchange, session, signal } = this;
    const fetch: AuthContext["fetch"] = (outgoing) => fetchForAuth(outgoing, this.resolved, session, signal);
    const { notices, secrets } = exchange;
    const context = fastMerge(session, { notices, secrets, signal, fetch });
    const authenticator = await authenticatorOf(this.resolved, context);
    if (authenticator.authenticatesConnection) {
      this.#transfer.reservation = new Reservation();
      // HTTP/2 does not support auth of a connection, and IIS refuses it there.
      this.#transfer.settings = { ...this.#transfer.settings, http2: false };
    }
    const begun = performance.now();
    try {
      const reply = await this.#follow(authenticator);
      await this.#receive(reply).finally(() => {
        const isSecure = this.sent?.target.origin.startsWith("https:");
        exchange.phases = phasesOf(begun, reply.marks, performance.now(), exchange.hops.length > 0).filter(
          ([name]) => isSecure || !name.startsWith("TLS"),
        );
      });
    } finally {
      this.#transfer.reservation?.end();
      exchange.totalMs = performance.now() - begun;
    }
  }

  async #follow(authenticator: Authenticator): Promise<IncomingResponse> {
    const { exchange, session } = this;
    const { settings } = this.resolved;
    let { outgoing } = this.resolved;
    let isTrusted = true;
    let wasChallenged = false;
    let retries = 0;
    for (let redirects = 0; ; ) {
      const signed = isTrusted ? await authenticator.sign(outgoing) : outgoing;
      this.sent = settings.cookies ? await withCookies(signed, session.cookies) : signed;
      if (redirects === 0) this.first = this.sent;
      exchange.request = describeRequest(this.sent);
      const reply = await this.transport(this.sent, this.#transfer);
      let next: OutgoingRequest | undefined = outgoing;
      try {
        if (settings.cookies) await session.cookies.receiveFrom(this.sent.target, reply);
        const mayRetry = isTrusted && retries < (authenticator.retries ?? 1);
        wasChallenged = mayRetry && (authenticator.shouldRetry?.(reply) ?? false);
        retries = wasChallenged ? retries + 1 : 0;
        if (wasChallenged && authenticator.authenticatesConnection) await drain(reply);
        if (!wasChallenged) next = redirectOf(outgoing, reply, settings, maskerFor(exchange.secrets));
      } finally {
        if (next) reply.close();
      }
      if (!next) return reply;

      const { method, url } = exchange.request;
      exchange.hops.push({ method, url, status: reply.status, statusText: reply.statusText });
      if (!wasChallenged && ++redirects > settings.max_redirects) {
        throw new PerseusError(
          "network",
          `Stopped after ${settings.max_redirects} redirects. Raise maxRedirects in [Settings], or set followRedirects=false.`,
        );
      }
      if (!wasChallenged) this.#transfer.reservation?.end();
      // After a redirect to another origin, credentials are never sent again, even to the first origin.
      isTrusted &&= keepsCredentials(outgoing.target, next.target) || settings.keepAuthOnRedirect;
      this.#transfer.settings = settingsAt(
        next.target.origin,
        outgoing.target.origin,
        this.#transfer.settings,
      );
      outgoing = next;
    }
  }

  async #receive(reply: IncomingResponse): Promise<void> {
    const { exchange, observer, signal } = this;
    const { version, status, statusText, headers } = reply;
    const collector = new BodyCollector(this.resolved.settings, this.session.spoolFolder);
    let wireBytes = 0;
    const collect: Sink = {
      write(chunk) {
        // A small compressed chunk can go on expanding long after the socket closed.
        if (signal.aborted) throw abortReason(signal);
        const shown = collector.add(chunk);
        observer.onBody?.(shown, wireBytes, shown.length < chunk.length);
      },
      end() {},
    };
    const sink = decompressingSink(
      headerValues(headers, "content-encoding").join(", "),
      collect,
      exchange.notices,
    );
    observer.onHead?.(reply);
    try {
      for await (const chunk of reply.body) {
        wireBytes += chunk.length;
        await sink.write(chunk);
      }
      await sink.end();
    } catch (error) {
      reply.close();
      await Promise.resolve(sink.end()).catch(() => {});
      throw error;
    } finally {
      exchange.response = { version, status, statusText, headers, body: collector.finish(), wireBytes };
    }
  }
}

/** Sends a request of an auth flow, with the settings of the request that needs the auth. */
export async function fetchForAuth(
  outgoing: OutgoingRequest,
  original: ResolvedRequest,
  session: Session,
  signal: AbortSignal,
): Promise<{ status: number; text: string }> {
  const exchange = newExchange("token");
  const inherited = settingsAt(outgoing.target.origin, original.outgoing.target.origin, original.settings);
  const settings = { ...inherited, follow_redirects: false };
  const resolved = { ...original, request: newRequest(), outgoing, settings, auth: null };
  await new HttpSend(resolved, session, exchange, signal, {})
    .run()
    .finally(() => discardBody(exchange.response?.body));
  return {
    status: exchange.response?.status ?? 0,
    text: exchange.response?.body.firstBytes.toString() ?? "",
  };
}

/** Sends the request, and records the response or the failure in `exchange`. */
export async function perform(
  resolved: ResolvedRequest,
  session: Session,
  exchange: Exchange,
  signal: AbortSignal,
  observer: SendObserver = {},
  transport?: typeof transmit,
): Promise<SentRequests | undefined> {
  const run = new HttpSend(resolved, session, exchange, signal, observer, transport);
  await run.run().catch((error) => {
    exchange.failure = toFailure(error);
  });
  return run.first && run.sent && { first: run.first, last: run.sent };
}
