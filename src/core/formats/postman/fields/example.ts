import { asText, type JsonObject } from "../../../base/json/value";
import { languageOfType } from "../../../request/fields/media-type";
import { headerValue } from "../../../request/fields/rows";
import type { Example } from "../../../request/tree/node";
import { readHeaders, writeHeaders } from "./headers";
import { type ItemContext, NO_PARENT_CONTEXT, newItem, readItem, storedRequest } from "./item";

/** An example records what was sent, so its body is kept for any method. */
export const EXAMPLE_CONTEXT: ItemContext = { ...NO_PARENT_CONTEXT, inheritsDisableBodyPruning: true };

export function readExample(stored: JsonObject): Example {
  const { name, originalRequest: request, code, status, header, body } = stored;
  return {
    name: asText(name),
    request: request ? readItem({ request }, EXAMPLE_CONTEXT).request : undefined,
    status: Number(code) || 0,
    statusText: asText(status),
    headers: readHeaders(header),
    body: asText(body),
  };
}

export function writeExample(
  { name, request, status, statusText, headers, body }: Example,
  context: ItemContext,
): JsonObject {
  const type = headerValue(headers, "content-type") ?? "";
  const looksLikeJson = /^\s*(\{\s*["}]|\[\s*[[{"\d\]])/.test(body);
  return {
    name,
    originalRequest: request && storedRequest(newItem("", request, [], context)),
    status: statusText,
    code: status || undefined,
    _postman_previewlanguage:
      languageOfType(type) ?? (looksLikeJson ? "json" : /html/i.test(type) ? "html" : "text"),
    header: writeHeaders([], headers),
    cookie: [],
    body,
  };
}
