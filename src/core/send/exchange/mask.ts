// Masks the secrets in an exchange. Everything that is shown, stored or reported passes through here after
// the last script has run, when every secret is known.

import { errorMaskerFor, MASK, type Masker, maskedCopy, maskerFor, prefixMaskerFor } from "../../base/mask";
import { fastMerge } from "../../base/objects";
import { contentTypeOf, type Header, isCredentialField } from "../../wire/http/message";
import { MAX_SCRIPT_BODY_BYTES, readForScript } from "../../wire/response/body";
import { decodeBody, decoderFor } from "../../wire/response/text";
import type { Exchange, ScriptReport, SentRequest } from "./exchange";
import type { ScriptTrace } from "./trace";
import type { Transcript, TranscriptMessage } from "./transcript";

const SHOWN_BODY_LENGTH = 256 * 1024;
/** How many characters next to a word must match a script's source for the word to count as quoted from it. */
const CONTEXT_LENGTH = 3;
/** An error starts with its script and line. That part holds no variables, so it is not masked. */
const SCRIPT_LOCATION = /^The [\w-]+ script of .*?: /;

function maskCredentialHeader(header: Header): Header {
  const { name, value } = header;
  if (/^(proxy-)?authorization$/i.test(name) && !value.includes("{{"))
    return { ...header, value: `${/^(Bearer|Basic|Digest|AWS4-\S+) /i.exec(value)?.[0] ?? ""}${MASK}` };
  return header.added && isCredentialField(name) && !/^(cookie|sec-websocket-key)$/i.test(name)
    ? { ...header, value: MASK }
    : header;
}

/** The host, if a secret covers it. It must then be masked in the Host header and in failures too. */
function hiddenHost(url: string, maskedUrl: string): string | undefined {
  const host = /\/\/([^/]*)/.exec(url)?.[1] ?? "";
  return maskedUrl.includes(host) ? undefined : host;
}

function maskRequest(request: SentRequest, mask: Masker): SentRequest {
  const { url, headers, body, ...rest } = maskedCopy(request, mask);
  const hidesHost = hiddenHost(request.url, url) !== undefined;
  const isLong = body !== undefined && body.length > SHOWN_BODY_LENGTH;
  return fastMerge(rest, {
    url,
    headers: headers.map((header, i) =>
      i === 0 && hidesHost
        ? { ...header, value: MASK }
        : maskCredentialHeader({ ...header, name: maskName(header.name, mask) }),
    ),
    body: isLong ? `${body.slice(0, SHOWN_BODY_LENGTH)}\n‹the rest is not shown›` : body,
  });
}

/** A header name of ordinary words is not masked, even if one of the words is also a secret. */
function maskName(name: string, mask: Masker): string {
  return name.split("-").every((word) => /^[A-Z]?[a-z]{0,13}$/.test(word)) ? name : mask(name);
}

/** Whether each occurrence of `secret` in a test's name is literal text of a script, as in "wrong password". */
function isQuotedFromScript(name: string, secret: string, sources: string): boolean {
  // The lower case of a secret is masked too.
  if (!name.includes(secret) && secret !== secret.toLowerCase())
    return isQuotedFromScript(name, secret.toLowerCase(), sources);
  const pieces = name.split(secret);
  const isQuoted = (after: string, i: number): boolean =>
    [(pieces[i] ?? "").slice(-CONTEXT_LENGTH) + secret, secret + after.slice(0, CONTEXT_LENGTH)].some(
      (phrase) => phrase !== secret && sources.includes(phrase),
    );
  return pieces.length > 1 && pieces.slice(1).every(isQuoted);
}

function maskScriptReport(report: ScriptReport, secrets: readonly string[], sources: string): ScriptReport {
  const mask = errorMaskerFor(secrets);
  const masked = maskedCopy(report, mask);
  for (const test of masked.tests) {
    const { name } = test;
    if (mask(name) !== name)
      test.name = errorMaskerFor(secrets.filter((each) => !isQuotedFromScript(name, each, sources)))(name);
  }
  masked.errors = report.errors.map((error) => {
    const [place = ""] = SCRIPT_LOCATION.exec(error) ?? [];
    return place + mask(error.slice(place.length));
  });
  return masked;
}

/** A script's requests were masked when they ended, but more secrets may be known by now. */
function maskTrace(trace: ScriptTrace, secrets: string[], mask: Masker): ScriptTrace {
  return {
    ...trace,
    requests: trace.requests.map(({ response, secrets: own, ...rest }) => ({
      ...maskedCopy(rest, mask),
      response,
      secrets: [...own, ...secrets],
    })),
    order: trace.order?.map((event) =>
      "errorName" in event && event.errorName ? { ...event, errorName: mask(event.errorName) } : event,
    ),
  };
}

export function maskTranscriptMessage(
  message: TranscriptMessage,
  secrets: readonly string[],
): TranscriptMessage {
  const { text, base64, isCut } = message;
  const mask = isCut ? prefixMaskerFor(secrets) : maskerFor(secrets);
  if (text !== undefined) {
    const masked = mask(text);
    return masked === text ? message : { ...message, text: quoteBareMasks(masked, text) };
  }
  const bytes = Buffer.from(base64 ?? "", "base64");
  const holdsSecret = [bytes.toString(), bytes.toString("latin1")].some((each) => mask(each) !== each);
  return holdsSecret ? { ...message, base64: "", isCut: true } : message;
}

function maskMessages(
  transcript: Transcript,
  direction: TranscriptMessage["direction"],
  secrets: readonly string[],
): Transcript {
  const messages = transcript.messages.map((each) =>
    each.direction === direction ? maskTranscriptMessage(each, secrets) : each,
  );
  return { ...transcript, messages };
}

/** Masks all messages. The sent ones were masked before, but more secrets may be known by now. */
function transcriptForStorage(transcript: Transcript, secrets: readonly string[]): Transcript {
  const { ending } = transcript;
  const masked = ending && maskedCopy(ending, errorMaskerFor(secrets));
  return {
    ...transcript,
    messages: transcript.messages.map((each) => maskTranscriptMessage(each, secrets)),
    ending: masked && { ...masked, trailers: masked.trailers?.map(maskCredentialHeader) },
  };
}

/**
 * Masks the exchange, except for the response, which the user must see as it arrived. Scripts can print
 * variables, so their output is also searched for `scripts.secrets`, however short those are.
 */
export function maskExchange(
  exchange: Exchange,
  scripts = { secrets: [] as string[], sources: "" },
): Exchange {
  const { name, request, response, scripts: report, transcript, traces, phases, secrets, ...rest } = exchange;
  const mask = maskerFor(secrets);
  const host = rest.failure && request && hiddenHost(request.url, mask(request.url));
  const maskRest = errorMaskerFor(host ? [...secrets, host] : secrets);
  return fastMerge(maskedCopy(rest, maskRest), {
    name,
    request: request && maskRequest(request, mask),
    response,
    transcript: transcript && maskMessages(transcript, "sent", secrets),
    scripts: report && maskScriptReport(report, [...secrets, ...scripts.secrets], scripts.sources),
    traces: traces?.map((trace) => maskTrace(trace, secrets, maskRest)),
    phases,
    secrets,
  });
}

/** Keeps masked JSON valid: a masked number becomes a string. */
export function quoteBareMasks(masked: string, original: string): string {
  try {
    JSON.parse(original);
  } catch {
    return masked;
  }
  return masked.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|[^\s,:[\]{}"]+/g, (token) =>
    !token.startsWith('"') && token.includes(MASK) ? `"${token}"` : token,
  );
}

/** The start of a response's body, with secrets masked. Returns the same bytes if it holds none. */
export function maskResponseBody(
  { response, secrets }: Exchange,
  bytes = response?.body.firstBytes ?? Buffer.alloc(0),
  given?: Masker,
): Buffer {
  if (!given && secrets.length === 0) return bytes;
  const isCut = bytes.length < (response?.body.size ?? 0);
  const mask = given ?? (isCut ? prefixMaskerFor(secrets) : maskerFor(secrets));
  const decoder = decoderFor(contentTypeOf(response?.headers ?? []), bytes);
  const text = decoder ? decodeBody(decoder, bytes, true) : bytes.toString();
  const masked = mask(text);
  if (masked === text) return bytes;
  const kept = quoteBareMasks(masked, text);
  // The text is now UTF-8. A byte order mark overrides the charset that the headers name.
  return Buffer.from(decoder && decoder.encoding !== "utf-8" ? `\ufeff${kept}` : kept);
}

/**
 * Prepares a masked exchange for the history, an example or a report. The response's head is masked too, and
 * only the size of its body is kept; `maskResponseBody` gives the bytes.
 */
export function maskForStorage(exchange: Exchange): Exchange {
  const { response, transcript, secrets } = exchange;
  const masked =
    response &&
    maskedCopy(
      { ...response, body: { firstBytes: Buffer.alloc(0), size: response.body.size } },
      maskerFor(secrets),
    );
  return {
    ...exchange,
    secrets: [],
    traces: undefined,
    transcript: transcript && transcriptForStorage(transcript, secrets),
    response: masked && { ...masked, headers: masked.headers.map(maskCredentialHeader) },
  };
}

/** Like `maskForStorage`, but keeps the script traces, and optionally the masked bodies. */
export function maskForReport(exchange: Exchange, withBodies: boolean): Exchange {
  const kept = maskForStorage(exchange);
  const body = exchange.response?.body;
  if (withBodies && body && kept.response) {
    const bytes = body.file && body.size <= MAX_SCRIPT_BODY_BYTES ? readForScript(body) : body.firstBytes;
    kept.response.body = { firstBytes: maskResponseBody(exchange, bytes), size: body.size };
  }
  kept.traces = exchange.traces?.map((trace) => ({
    ...trace,
    requests: trace.requests.map((each) => maskForReport(each, withBodies)),
  }));
  return kept;
}
