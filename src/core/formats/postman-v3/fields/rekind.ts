// A request's file becomes one of another kind when its method or scheme says so.
import { asList, asObject, asText, type JsonObject, revise } from "../../../base/json/value";
import { reviseFile } from "./keys";
import { protocolIn } from "./kind";
import { refuse } from "./limits";
import { bareType } from "./scripts";

/** The fields that are written anew, since not every kind has them. */
const OWN_FIELDS = [
  ...["method", "header", "queryParams", "pathVariables", "body", "query", "variables", "settings"],
  ...["methodPath", "methodDescriptor", "message", "messages", "schema"],
];

/** The file with only what `protocol` shares with its present kind. */
export function asKind(file: JsonObject, protocol: string): JsonObject {
  const remedy = "Save it as a new request.";
  if (file.examples) refuse([{ what: `this request's examples in a ${protocol}-request`, remedy }]);
  const scripts = asList(file.scripts).map(asObject);
  if (protocol === "websocket" && scripts.some(({ code }) => asText(code).trim()))
    refuse([{ what: "scripts in a websocket-request", remedy: "Empty them first." }]);
  const before = bareType("prerequest", protocolIn(file));
  const renamed = scripts.map((each) =>
    asText(each.type).endsWith(before) ? revise(each, { type: bareType("prerequest", protocol) }) : each,
  );
  const rows = file.headers ?? file.metadata;
  return reviseFile(file, {
    ...Object.fromEntries(OWN_FIELDS.map((field) => [field, undefined])),
    $kind: `${protocol}-request`,
    url: "",
    method: protocol === "http" ? "GET" : undefined,
    headers: protocol === "grpc" ? undefined : rows,
    metadata: protocol === "grpc" ? rows : undefined,
    scripts: protocol === "websocket" || scripts.length === 0 ? undefined : renamed,
    auth: protocol === "websocket" ? undefined : file.auth,
  });
}
