// Changes the `$kind` of a request's file when its method or scheme calls for another protocol.
import { asList, asObject, asText, type JsonObject, withFields } from "../../../base/json/value";
import { withFileFields } from "./field-order";
import { protocolIn } from "./kind";
import { unsupportedError } from "./limits";
import { scriptTypeOf } from "./scripts";

/** These fields are removed and written again, since not every kind has them. */
const KIND_SPECIFIC_FIELDS = [
  ...["method", "header", "queryParams", "pathVariables", "body", "query", "variables", "settings"],
  ...["methodPath", "methodDescriptor", "message", "messages", "schema"],
];

/** Converts a request to `protocol`. Resets its URL and method, and drops the protocol-specific fields. */
export function changeKind(file: JsonObject, protocol: string): JsonObject {
  if (file.examples)
    throw unsupportedError(`this request's examples in a ${protocol}-request`, "Save it as a new request.");
  const scripts = asList(file.scripts).map(asObject);
  if (protocol === "websocket" && scripts.some(({ code }) => asText(code).trim()))
    throw unsupportedError("scripts in a websocket-request", "Empty them first.");
  const before = scriptTypeOf("prerequest", protocolIn(file));
  const renamed = scripts.map((each) =>
    asText(each.type).endsWith(before)
      ? withFields(each, { type: scriptTypeOf("prerequest", protocol) })
      : each,
  );
  const rows = file.headers ?? file.metadata;
  return withFileFields(file, {
    ...Object.fromEntries(KIND_SPECIFIC_FIELDS.map((field) => [field, undefined])),
    $kind: `${protocol}-request`,
    url: "",
    method: protocol === "http" ? "GET" : undefined,
    headers: protocol === "grpc" ? undefined : rows,
    metadata: protocol === "grpc" ? rows : undefined,
    scripts: protocol === "websocket" || scripts.length === 0 ? undefined : renamed,
    auth: protocol === "websocket" ? undefined : file.auth,
  });
}
