// Encodes JSON text as a protobuf message.
import {
  type DescMessage,
  fromBinary,
  fromJson,
  type Message,
  type Registry,
  toBinary,
} from "@bufbuild/protobuf";
import type { Any } from "@bufbuild/protobuf/wkt";
import { visit } from "jsonc-parser";
import { messageOf, PerseusError } from "../../base/errors";
import { findJsonSyntaxProblem, parseExactJson } from "../../base/json/parse";
import { formatPath, mismatchLine } from "../../base/schema/mismatch";
import { withoutComments } from "../bodies/json-code";
import { ANY, readJson, typeForUrl } from "./read-json";
import type { ProtoType } from "./schema";

/** Returns the path of the first duplicate key. Parsing would silently keep the last value. */
function repeatedKey(text: string): string | undefined {
  const objects: Set<string>[] = [];
  let found: string | undefined;
  visit(text, {
    onObjectBegin: () => void objects.push(new Set()),
    onObjectEnd: () => void objects.pop(),
    onObjectProperty(key, _offset, _length, _line, _column, pathOf) {
      if (objects.at(-1)?.has(key)) found ??= formatPath([...pathOf(), key].map(String));
      objects.at(-1)?.add(key);
    },
  });
  return found;
}

/** The library puts its own host into the URL of each `Any`. This restores the URLs that the user wrote. */
function restoreTypeUrls(value: unknown, registry: Registry, urls: Map<DescMessage, string>): void {
  if (typeof value !== "object" || value === null || value instanceof Uint8Array) return;
  if ((value as Message).$typeName !== ANY) {
    for (const each of Object.values(value)) restoreTypeUrls(each, registry, urls);
    return;
  }
  const any = value as Any;
  const desc = typeForUrl(any.typeUrl, registry);
  if (!desc) return;
  const held = fromBinary(desc, any.value);
  restoreTypeUrls(held, registry, urls);
  any.value = toBinary(desc, held);
  any.typeUrl = urls.get(desc) ?? any.typeUrl;
}

/** Empty text is the empty message. Throws an error that names the path of the first mistake. */
export function encodeMessage(type: ProtoType, json: string): Buffer {
  const { desc, registry } = type;
  const invalidBody = (cause: string): PerseusError =>
    new PerseusError("request", `The body is not a valid ${desc.typeName}. ${cause}`);
  const text = withoutComments(json).trim() || "{}";
  const fault = findJsonSyntaxProblem(text, "refused");
  if (fault) throw invalidBody(`Invalid JSON: ${fault.message}.`);
  const repeated = repeatedKey(text);
  if (repeated !== undefined) throw invalidBody(`${repeated}: This key appears twice. Remove one.`);
  const read = readJson(type, parseExactJson(text, "body"));
  const [first] = read.mismatches;
  if (first) throw invalidBody(mismatchLine(first));
  try {
    const message = fromJson(desc, read.json, { registry });
    restoreTypeUrls(message, registry, read.typeUrls);
    return Buffer.from(toBinary(desc, message));
  } catch (error) {
    throw invalidBody(`${messageOf(error)}.`);
  }
}
