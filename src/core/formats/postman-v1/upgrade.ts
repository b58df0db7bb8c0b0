// Converts a v1 collection to v2.1 with Postman's own transformer.

import { basename } from "node:path";
import { formatError, messageOf } from "../../base/errors";
import type { JsonFile } from "../../base/json/file-state";
import { asList, asText, type JsonObject, objectsIn } from "../../base/json/value";
import { lazy } from "../../base/lazy";
import { memoized } from "../../base/memo";
import { fingerprint, oneLine } from "../../base/text";
import type { Collection } from "../../request/tree/node";
import { collectionOf } from "../postman/tree";
import { version1In } from "./discover";

interface Converter {
  convert(collection: JsonObject, options: typeof CONVERSION): JsonObject;
}

const CONVERSION = { inputVersion: "1.0.0", outputVersion: "2.1.0", retainIds: true };

const converter = lazy<Converter>(() => require("postman-collection-transformer"));

/** In v1, a form without rows means that there is no body. */
function withoutEmptyForm(request: JsonObject): JsonObject {
  const isEmpty = request.dataMode === "params" && asList(request.data).length === 0;
  return isEmpty ? { ...request, dataMode: null } : request;
}

/** Adds ids and an `order`: the transformer gives random ids, and drops requests that no `order` lists. */
function withIdsAndOrder(stored: JsonObject, path: string): JsonObject {
  const requests = objectsIn(stored.requests).map((request, i) => ({
    ...withoutEmptyForm(request),
    id: request.id || `request-${i + 1}`,
  }));
  const inFolders = new Set(objectsIn(stored.folders).flatMap(({ order }) => asList(order)));
  return {
    ...stored,
    id: stored.id || fingerprint(path),
    name: stored.name || basename(path),
    requests,
    order: stored.order ?? requests.map(({ id }) => id).filter((id) => !inFolders.has(id)),
  };
}

function convert(stored: JsonObject): JsonObject {
  // The JSON round trip throws for circular folders, and drops the function that a mode "toString" yields.
  return JSON.parse(JSON.stringify(converter().convert(stored, CONVERSION)));
}

/** The transformer's errors name no request, so each request is tried alone. */
function causeOf(error: unknown, stored: JsonObject): string {
  if (/circular/.test(messageOf(error))) return "its folders contain each other";
  if (error instanceof RangeError) return "its folders nest too deep";
  const failsAlone = (request: JsonObject): boolean => {
    try {
      return !convert({ id: "c", name: "c", requests: [request], order: [request.id ?? ""] });
    } catch {
      return true;
    }
  };
  const request = objectsIn(stored.requests).find(failsAlone);
  const owner = request
    ? `the request "${oneLine(asText(request.name || request.id))}"`
    : "it or of a folder";
  return `a field of ${owner} is of the wrong kind`;
}

function convertOrExplain(stored: JsonObject, path: string): JsonObject {
  try {
    return convert(stored);
  } catch (error) {
    const cause = causeOf(error, stored);
    throw formatError(
      path,
      0,
      `this v1 collection cannot be read (${cause}). Fix it, or export it from Postman as v2.1.`,
    );
  }
}

export const upgradeCollection = memoized((file: JsonFile): Collection => {
  const found = version1In(file.value);
  if (!found) throw formatError(file.path, 0, 'this is not a v1 collection: it has no "requests".');
  const stored = withIdsAndOrder(found, file.path);
  const collection = collectionOf({ ...file, value: convertOrExplain(stored, file.path) });
  const ids = new Set(collection.nodes.map((node) => node.id()));
  const unlisted = objectsIn(stored.requests)
    .filter(({ id }) => !ids.has(asText(id)))
    .map(({ name, id }) => `the request "${asText(name || id)}", which no "order" lists`);
  const losses = [...collection.root.conversionLosses(), ...unlisted];
  collection.root.conversionLosses = () => losses;
  return collection;
});
