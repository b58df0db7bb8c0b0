// GETs a URL through the same code that sends requests, and follows redirects only on its own server.

import { PerseusError } from "../../base/errors";
import { errorMaskerFor } from "../../base/mask";
import { DEFAULT_OPTIONS, type Options } from "../../base/options";
import { type Row, row } from "../../request/fields/rows";
import { splitQuery } from "../../request/fields/url";
import { newRequest } from "../../request/model/request";
import { NO_INHERITANCE } from "../../request/tree/inheritance";
import { emptyScopes } from "../../request/variables/scopes";
import type { Exchange } from "../../send/exchange/exchange";
import { type ExecuteOptions, execute } from "../../send/execute";
import { CookieStore, memoryStorage } from "../../wire/cookies/jar";
import { contentTypeOf, findHeader } from "../../wire/http/message";
import { discardBody, readWhole } from "../../wire/response/body";
import { decodeBody, decoderFor } from "../../wire/response/text";
import { credentialsIn, isSameServer, withCredentialsOf } from "./address";

export const MAX_SCHEMA_BYTES = 64 * 1024 ** 2;
const MAX_REDIRECTS = 10;

/** Sends one GET, and follows no redirect. */
export type Getter = (url: URL, signal: AbortSignal) => Promise<Exchange>;

export interface SendSettings {
  options: Options;
  spoolFolder(): string;
}

/** The text at the URL where the redirects ended, or else a phrase such as "answered 401". */
export type Answer = { url: URL; text: string } | { problem: string; status: number };

/** A GET that has none of a project's variables, cookies or tokens. */
export async function plainGet(
  url: URL,
  headers: Row[],
  { options, spoolFolder }: SendSettings,
  limits: ExecuteOptions,
): Promise<Exchange> {
  const request = newRequest({ ...splitQuery(url.href), headers });
  const job = {
    name: "download",
    trail: [],
    folders: [],
    inheritance: NO_INHERITANCE,
    isLiteral: true,
    request,
  };
  const cookies = new CookieStore(memoryStorage());
  const session = { options, spoolFolder, scopes: emptyScopes(), tokens: new Map(), cookies };
  return (await execute(job, session, limits)).exchange;
}

/** The `timeout` option limits only the pauses between data, so it would not end an endless response. */
export function deadlineFor({ timeout }: Options): NonNullable<ExecuteOptions["deadline"]> {
  const ms = 2 * (timeout || DEFAULT_OPTIONS.timeout);
  return { ms, error: new PerseusError("timeout", `The answer took over ${ms} ms. Check the server's log.`) };
}

export function standaloneGetter(
  { options, spoolFolder }: SendSettings,
  deadline = deadlineFor(options),
): Getter {
  const max_response_bytes = Math.min(options.max_response_bytes || Infinity, MAX_SCHEMA_BYTES);
  const sender = { spoolFolder, options: { ...options, follow_redirects: false, max_response_bytes } };
  return (url, signal) =>
    plainGet(url, [row("Accept", "application/json, */*")], sender, { signal, deadline });
}

export function textOfResponse({ headers, body }: NonNullable<Exchange["response"]>): string {
  const bytes = readWhole(body, MAX_SCHEMA_BYTES, "a schema");
  const decoder = decoderFor(contentTypeOf(headers), bytes) ?? new TextDecoder();
  return decodeBody(decoder, bytes, true);
}

/** Requests the URLs of one server, with the credentials of the URL that the user gave. */
export class ServerClient {
  constructor(
    readonly startUrl: URL,
    private readonly getter: Getter,
  ) {}

  /** Throws if the server does not answer. */
  async get(start: URL, signal: AbortSignal): Promise<Answer> {
    const mask = errorMaskerFor(credentialsIn(this.startUrl));
    let next = start;
    for (let redirects = 0; ; redirects++) {
      const url = withCredentialsOf(this.startUrl, next);
      const { response, failure } = await this.getter(url, signal);
      try {
        const message = mask(failure?.message ?? "There was no answer.");
        if (!response || failure?.code === "cancelled")
          throw new PerseusError(failure?.code ?? "network", message);
        const { status, headers } = response;
        if (failure) return { status, problem: `broke off (${message.replace(/\.$/, "")})` };
        if (status < 300) return { url, text: textOfResponse(response) };
        const location = status < 400 ? findHeader(headers, "location") : undefined;
        if (!location || !URL.canParse(location, url.href)) return { status, problem: `answered ${status}` };
        next = new URL(location, url);
        if (!isSameServer(this.startUrl, next))
          return { status, problem: `redirects to another origin, ${next.protocol}//${next.host}` };
        if (redirects === MAX_REDIRECTS) return { status, problem: "redirects without end" };
      } finally {
        discardBody(response?.body);
      }
    }
  }
}
