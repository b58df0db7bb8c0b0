// Converts variables, requests and responses to the input of a JetBrains script.
import type { Json } from "../../../../base/json/value";
import type { Body } from "../../../../request/bodies/kinds";
import { enabled } from "../../../../request/fields/rows";
import { joinQuery } from "../../../../request/fields/url";
import type { Job } from "../../../../request/tree/job";
import type { Scopes, Variable } from "../../../../request/variables/scopes";
import { contentTypeOf, type Header, type OutgoingRequest } from "../../../../wire/http/message";
import { readForScript } from "../../../../wire/response/body";
import { decodeBody, decoderFor } from "../../../../wire/response/text";
import { describeRequest, type Exchange } from "../../../exchange/exchange";
import type { JetBrainsInput, NamedValues, ScriptRequest } from "../contract/task";

function pairsOf(headers: readonly Header[]): NamedValues {
  return headers.map(({ name, value }) => [name, value]);
}

export function variablesFor(scopes: Scopes): JetBrainsInput["variables"] {
  const values = (...maps: Map<string, Variable>[]): NamedValues<Json> =>
    maps.flatMap((map) => [...map]).map(([key, { value }]) => [key, value]);
  return {
    request: values(scopes.request),
    client: values(scopes.client),
    file: values(scopes.data, scopes.local),
    environment: values(scopes.globals, scopes.environment),
  };
}

function bodyText(body: Body | null): string | null {
  if (!body || body.disabled) return "";
  if (body.kind === "text") return body.text;
  if (body.kind === "graphql") return [body.query, body.variables].filter(Boolean).join("\n\n");
  if (body.kind !== "form") return null;
  return enabled(body.rows)
    .map(({ key, value }) => `${key}=${value}`)
    .join("&");
}

export function writtenRequest({ request: { url, query, headers, body }, includes }: Job): ScriptRequest {
  return {
    url: joinQuery(url, query),
    headers: enabled(headers).map(({ key, value }) => [key, value]),
    body: includes?.length ? null : bodyText(body),
  };
}

export function sentRequest(outgoing: OutgoingRequest): ScriptRequest {
  const { url, headers, body = "" } = describeRequest(outgoing);
  return { url, headers: pairsOf(headers), body };
}

export function responseFor({
  status,
  headers,
  body,
}: NonNullable<Exchange["response"]>): JetBrainsInput["response"] {
  const bytes = readForScript(body);
  const decoder = decoderFor(contentTypeOf(headers), bytes) ?? new TextDecoder();
  return { status, headers: pairsOf(headers), body: decodeBody(decoder, bytes, true) };
}
