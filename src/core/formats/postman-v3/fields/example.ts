import { asObject, asText, isObject, type JsonObject } from "../../../base/json/value";
import { languageOfType } from "../../../request/fields/media-type";
import { headerValue } from "../../../request/fields/rows";
import type { Request } from "../../../request/model/request";
import type { Example } from "../../../request/tree/node";
import { plainRows } from "../../postman/fields/rows";
import { isOverHttp } from "./kind";
import { toSupportedRequest } from "./limits";
import { newRequestFile, readRequest } from "./request";
import { readPairs, writePairs } from "./rows";

/** `stem` is the file's name without its ending. */
export function readExample(file: JsonObject, stem = ""): Example {
  const { statusCode, statusText, headers, body } = asObject(file.response);
  const { request } = file;
  return {
    name: asText(file.name) || stem,
    request:
      isObject(request) && isOverHttp(file)
        ? readRequest({ ...request, $kind: file.$kind }).request
        : undefined,
    status: Number(asText(statusCode)) || 0,
    statusText: asText(statusText),
    headers: readPairs(headers, plainRows),
    body: asText(isObject(body) ? (body.content ?? body.raw) : body),
  };
}

function requestFields(request: Request): JsonObject {
  const { $kind, description, settings, scripts, ...fields } = newRequestFile(
    toSupportedRequest(request).request,
  );
  return fields;
}

/** A new file's value, without its name and order. */
export function writeExample({ request, status, statusText, headers, body }: Example): JsonObject {
  const contentType = headerValue(headers, "content-type") ?? "";
  const type =
    languageOfType(contentType) ?? /html|javascript|yaml/.exec(contentType.toLowerCase())?.[0] ?? "text";
  return {
    $kind: "http-example",
    request: request && requestFields(request),
    response: {
      statusCode: status,
      statusText,
      headers: writePairs(undefined, headers, plainRows),
      body: { type, content: body },
    },
  };
}
