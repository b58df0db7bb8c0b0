// The fields that only a grpc-request has: a method, one message and a .proto file.

import { isAbsolute, resolve } from "node:path";
import { exists } from "../../../base/files/inspect";
import { locateFile } from "../../../base/files/upload-path";
import { relativeWithSlashes } from "../../../base/files/windows-path";
import { asObject, asText, isObject, type JsonObject, withFields } from "../../../base/json/value";
import { normalizeBooleanText } from "../../../base/yaml/parse";
import type { Body } from "../../../request/bodies/kinds";
import { readDescription, unlessEmpty, writeDescription } from "../../postman/fields/rows";
import { NO_CONTEXT, type RequestFileContext } from "./context";

/** This setting is shown as the URL's scheme. */
export const TLS_SETTING = "secureConnection";

const SCHEME = /^\w+:\/\//;
const SCHEMA_DIRECTIVE = /^[ \t]*@schema\b/m;
const PROTO_DIRECTIVE = /(?:^|\n)@schema[ \t]+(?![ \t]|\w+:\/\/)([^{\n]+\.proto)[ \t]*(?=\n|$)/;

const isSecure = (file: JsonObject): boolean =>
  normalizeBooleanText(asText(asObject(file.settings)[TLS_SETTING])) === "true";

/** Postman writes `shop.Store.Find`, and also reads it with a slash. */
function methodIn({ methodPath }: JsonObject): string {
  const path = asText(methodPath).replace(/^\//, "");
  return path.includes("/") ? path : path.replace(/\.(?=\w+$)/, "/");
}

function hostIn(file: JsonObject): string {
  const host = asText(file.url).trim().replace(/\/$/, "");
  const needsNoScheme = !isSecure(file) || /^[^/]*:443$|^https:/.test(host);
  return needsNoScheme ? host : `grpcs://${host.replace(SCHEME, "")}`;
}

export function readTarget(file: JsonObject): string {
  return [hostIn(file), methodIn(file)].filter(Boolean).join("/");
}

/** Returns the fields to change for a new address or method. */
export function targetFields(file: JsonObject, url: string): JsonObject {
  if (url === readTarget(file)) return {};
  const [, host = "", method = ""] = /^((?:\w+:\/\/)?[^/]*)\/?(.*)$/s.exec(url) ?? [];
  const isDotted = /^[^/]+\.\w+$/.test(asText(file.methodPath)) && /^[\w.]+\/\w+$/.test(method);
  const storedMethod = isDotted ? method.replace("/", ".") : method;
  const methodPath = method === methodIn(file) ? file.methodPath : storedMethod || undefined;
  if (host === hostIn(file)) return { methodPath };
  const wantsTls = /^(grpcs|https):|^[^/]*:443$/.test(host);
  const settings = withFields(asObject(file.settings), { [TLS_SETTING]: wantsTls || undefined });
  return {
    url: host.replace(/^grpcs:\/\//, ""),
    methodPath,
    ...(wantsTls !== isSecure(file) && { settings: unlessEmpty(settings) }),
  };
}

export function readMessage({ message }: JsonObject): Body | null {
  const text = asText(isObject(message) ? message.content : message);
  return text === "" ? null : { kind: "text", disabled: false, language: "json", text };
}

export function messageFields({ message }: JsonObject, body: Body | null): JsonObject {
  const text = body?.kind === "text" ? body.text : "";
  if (text === asText(isObject(message) ? message.content : message)) return {};
  return { message: text === "" ? undefined : withFields(asObject(message), { content: text }) };
}

/** The .proto path for an `@schema` note, or undefined if the description already has such a note. */
function protoPathIn(file: JsonObject, { folders }: RequestFileContext): string | undefined {
  const { source, location } = asObject(file.schema);
  const path = asText(location);
  if (source !== "file" || !path || SCHEMA_DIRECTIVE.test(readDescription(file.description)))
    return undefined;
  if (!folders || isAbsolute(path)) return path;
  const { own, bases } = folders();
  const beside = resolve(own, path);
  const isInBaseFolder = !exists(beside) && exists(locateFile(path, bases));
  return isInBaseFolder ? path : relativeWithSlashes(bases[0], beside);
}

export function readGrpcDescription(file: JsonObject, context: RequestFileContext): string {
  const proto = protoPathIn(file, context);
  return [readDescription(file.description), proto && `@schema ${proto}`].filter(Boolean).join("\n");
}

export function descriptionFields(file: JsonObject, text: string, context: RequestFileContext): JsonObject {
  if (text === readGrpcDescription(file, context)) return {};
  const folders = context.folders?.();
  const old = protoPathIn(file, context);
  const [note = "", path] = PROTO_DIRECTIVE.exec(text) ?? [];
  const rest = text.startsWith(note) && note ? text.slice(note.length + 1) : text.replace(note, "");
  const description = writeDescription(file.description, rest);
  if (path === old) return { description };
  if (!path) return { description, schema: undefined };
  const location =
    !folders || isAbsolute(path) ? path : relativeWithSlashes(folders.own, locateFile(path, folders.bases));
  return { description, schema: { source: "file", location } };
}

/** There is no notice if a .proto file is named, since that file is newer than any stored copy. */
export function schemaNotices(file: JsonObject): string[] {
  if (SCHEMA_DIRECTIVE.test(readGrpcDescription(file, NO_CONTEXT))) return [];
  const isInCloud = /^(api|specification)$/.test(asText(asObject(file.schema).source));
  const cause = isInCloud
    ? "Its schema is in Postman's cloud"
    : asText(file.methodDescriptor) && "The schema in its methodDescriptor is not read";
  return cause ? [`${cause}, so the server is asked for one. Name a .proto file with @schema.`] : [];
}
