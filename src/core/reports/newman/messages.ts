// Converts sent requests and their responses to postman-collection objects.

import sdk, { type Item, type Property, type Response } from "postman-collection";
import { asObject, asText, parseJsonOrString } from "../../base/json/value";
import type { Masker } from "../../base/mask";
import type { Exchange, SentRequest } from "../../send/exchange/exchange";
import { maskResponseBody } from "../../send/exchange/mask";
import { contentTypeOf, type Header, headerValues } from "../../wire/http/message";

function headerRows(headers: readonly Header[], mask: Masker): object[] {
  return headers.map(({ name, value, added }) => ({
    key: name,
    value: mask(value),
    system: added || undefined,
  }));
}

function formDataParts(text: string, boundary: string): object[] {
  return text.split(`--${boundary}`).flatMap((part) => {
    const [, head = "", value] = /^\r?\n(.*?)\r?\n\r?\n(.*?)\r?\n$/s.exec(part) ?? [];
    const [key, src] = [/ name="(.*?)"/, / filename="(.*?)"/].map((field) => field.exec(head)?.[1]);
    if (key === undefined) return [];
    return src === undefined ? { key, value, type: "text" } : { key, src, type: "file" };
  });
}

/** The sent body, in the item's body mode if it can be parsed that way. */
function postmanBody(text: string, headers: readonly Header[], item: Item | undefined): object {
  const written = asObject(item?.request?.toJSON().body);
  const type = contentTypeOf(headers);
  const boundary = /boundary="?([^";]+)/i.exec(type)?.[1];
  const mode = written.mode ?? (/x-www-form-urlencoded/i.test(type) ? "urlencoded" : "raw");
  if (mode === "urlencoded")
    return { mode, urlencoded: [...new URLSearchParams(text)].map(([key, value]) => ({ key, value })) };
  if (mode === "formdata" && boundary) return { mode, formdata: formDataParts(text, boundary) };
  if (mode === "file") return written;
  const { query, variables } = asObject(mode === "graphql" && parseJsonOrString(text));
  if (query) return { mode, graphql: { query, variables: asText(variables) } };
  return { mode: "raw", raw: text, options: written.options };
}

/** `item` is absent for a request that a script sent. */
export function sdkRequest(sent: SentRequest | undefined, item: Item | undefined, mask: Masker): Property {
  if (!sent) return new sdk.Request(item?.request?.toJSON() ?? {});
  const { method, url, headers, body } = sent;
  return new sdk.Request({
    method,
    url: mask(url),
    header: headerRows(headers, mask),
    ...(body !== undefined && { body: postmanBody(mask(body), headers, item) }),
    auth: item?.getAuth()?.toJSON(),
  });
}

export function sdkResponse(exchange: Exchange, mask: Masker): Response | undefined {
  const { response, totalMs } = exchange;
  if (!response) return undefined;
  const converted = new sdk.Response({
    code: response.status,
    status: response.statusText,
    header: headerRows(response.headers, mask),
    stream: maskResponseBody(exchange, response.body.firstBytes, mask),
    responseTime: Math.round(totalMs),
  });
  converted.responseSize = response.body.size;
  return converted;
}

export function sdkCookies({ response }: Exchange, mask: Masker): Property[] {
  return headerValues(response?.headers ?? [], "set-cookie").map((line) => new sdk.Cookie(mask(line)));
}

/** newman's `history`: the redirects, and then the last request. */
export function redirectHistory({ hops, request, response }: Exchange, mask: Masker): object {
  const last = request ? [{ ...request, status: response?.status }] : [];
  const data = [...hops.filter(({ status }) => status < 400), ...last].map(({ method, url, status }) => ({
    request: { method, href: mask(url) },
    response: status && { statusCode: status },
  }));
  return { execution: { verbose: false, sessions: {}, data } };
}
