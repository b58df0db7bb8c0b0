// Builds the JSON of new items and collections, and lists what Postman cannot store of them.

import { randomUUID } from "node:crypto";
import { printJson } from "../../base/json/print";
import { asList, asObject, type JsonObject } from "../../base/json/value";
import type { Part } from "../../request/fields/rows";
import { protocolOf } from "../../request/model/protocol";
import { EMPTY_GROUP } from "../../request/tree/node";
import { variableNames } from "../contract/flat-scope";
import type { Created } from "../contract/format";
import { ConversionLosses } from "../contract/losses";
import type { NewItem } from "../contract/new-item";
import { writeExample } from "./fields/example";

import { contextInside, type ItemContext, NO_PARENT_CONTEXT, newItem, writeGroup } from "./fields/item";
import { writeChecks } from "./fields/scripts";

const SCHEMA = "https://schema.getpostman.com/json/collection/v2.1.0/collection.json";

export const UNSUPPORTED_PROTOCOL =
  "Postman cannot send a WebSocket or gRPC request from a v2 collection, though Perseus can";

function addScripts(item: JsonObject, { scripts = [], stored, group = EMPTY_GROUP }: NewItem): JsonObject {
  const event = scripts.map(({ phase, source }) => ({
    listen: phase,
    script: { type: "text/javascript", exec: source.split("\n") },
  }));
  return event.length > 0 ? writeChecks({ ...item, event }, stored?.request ?? group) : item;
}

function newGroup(empty: JsonObject, given: NewItem, outer: ItemContext): JsonObject {
  const { group = EMPTY_GROUP, children = [] } = given;
  const written = writeGroup(empty, group, outer);
  const context = contextInside(outer, written);
  const variable = asList(written.variable).map((entry, i) => {
    const { typed, secret } = group.variables[i] ?? {};
    return {
      ...asObject(entry),
      ...(typed !== undefined && { value: typed }),
      ...(secret && { type: "secret" }),
    };
  });
  const item = children.map((child) => newItemOrFolder(child, context));
  return addScripts({ ...written, item, variable: variable.length > 0 ? variable : undefined }, given);
}

export function newItemOrFolder(given: NewItem, context: ItemContext): JsonObject {
  const { name, stored, examples = [] } = given;
  if (!stored) return newGroup({ name, item: [] }, given, context);
  const item = addScripts(newItem(name, stored.request, stored.inactiveBodies, context), given);
  return { ...item, response: examples.map((example) => writeExample(example, context)) };
}

/** Whether a part was written by hand with headers that Postman has no field for. */
export function hasExtraHeaders({ rawHeaders = "" }: Part): boolean {
  return /^(?!content-(disposition|type)\s*:)./im.test(rawHeaders);
}

/** Describes what Postman cannot store of a part with hand-written headers. */
function lossOfPart(part: Part): string | undefined {
  const { rawHeaders, file, value, filename, contentType } = part;
  if (rawHeaders === undefined) return undefined;
  if (hasExtraHeaders(part)) return "Left out a part's headers other than its name and type";
  return file && value && !(filename && contentType)
    ? "Postman gives each uploaded part a file name and a type"
    : undefined;
}

/** Reports other clients' dynamic variables and response references, which Postman leaves unfilled. */
export function reportUnsupportedVariables(root: NewItem, losses: ConversionLosses): void {
  for (const name of variableNames(root))
    if (
      /^\$\w+[\s.(]|^\$(datetime|localDatetime|projectRoot)$|^[\w-]+\.(request|response)\.(body|headers)/.test(
        name,
      )
    )
      losses.add("Postman does not fill in these variables", `{{${name}}}`);
}

function lossesOf(root: NewItem): string[] {
  const losses = new ConversionLosses();
  const visit = ({ stored, children = [] }: NewItem, trail: string[]): void => {
    if (stored && protocolOf(stored.request)) losses.addAt(trail, UNSUPPORTED_PROTOCOL);
    const body = stored?.request.body;
    for (const loss of body?.kind === "multipart" ? body.parts.map(lossOfPart) : [])
      if (loss) losses.addAt(trail, loss);
    for (const child of children) visit(child, [...trail, child.name]);
  };
  visit(root, []);
  reportUnsupportedVariables(root, losses);
  return losses.lines();
}

export function createPostman(given: NewItem, path: string): Created {
  const info = { _postman_id: randomUUID(), name: given.name, schema: SCHEMA };
  const value = newGroup({ info, item: [] }, given, NO_PARENT_CONTEXT);
  return {
    files: new Map([[path, `${printJson(value, { indent: "\t", newline: "\n", colon: ": " })}\n`]]),
    losses: lossesOf(given),
  };
}
