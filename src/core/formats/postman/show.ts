// Prints a whole collection as request text, for diffs. Ids are left out. Fields that request syntax cannot express
// are printed as JSON, so that no meaningful change is hidden.

import { asList, asObject, asText, type Json, type JsonObject } from "../../base/json/value";
import { withLfLineEnds } from "../../request/fields/line-ends";
import { quoteIfNeeded } from "../../request/fields/quoting";
import { writeHeader } from "../../request/fields/row-text";
import { renderBody, renderGroup, renderRequest } from "../../request/text/render";
import { pathFromRoot } from "../../request/tree/node";
import { EXAMPLE_CONTEXT } from "./fields/example";
import { readHeaders } from "./fields/headers";
import { type ItemContext, readGroup, readItem, storedRequest } from "./fields/item";
import { readDescription } from "./fields/rows";
import { userSourceOf } from "./fields/scripts";
import type { PostmanNode } from "./node";
import type { PostmanCollection } from "./tree";

const IDS = ["id", "_postman_id", "uid", "_exporter_id", "_collection_link", "createdAt", "updatedAt"];
const SHOWN = {
  item: ["name", "item", "request", "response", "event", "description", "protocolProfileBehavior"],
  group: ["name", "item", "info", "event", "description", "protocolProfileBehavior", "auth", "variable"],
  request: ["method", "url", "header", "body", "auth", "description"],
  example: ["name", "originalRequest", "status", "code", "header", "body", "_postman_previewlanguage"],
};

function otherFields(object: JsonObject, shown: readonly string[]): string[] {
  return Object.entries(object)
    .filter(
      ([key, value]) => !shown.includes(key) && !IDS.includes(key) && !/^(\[\]|\{\}|)$/.test(asText(value)),
    )
    .map(([key, value]) => `--- ${quoteIfNeeded(key)}: ${JSON.stringify(value)}`);
}

function showScripts(item: JsonObject): string[] {
  return asList(item.event).flatMap((event) => {
    const { listen, disabled, script } = asObject(event);
    const source = withLfLineEnds(userSourceOf(item, event));
    const title = `--- ${listen === "prerequest" ? "pre-request" : asText(listen)} script${disabled ? " (disabled)" : ""}`;
    return [...(source.trim() ? [title, source] : []), ...otherFields(asObject(script), ["exec", "type"])];
  });
}

function showRequest(item: JsonObject, context: ItemContext): string[] {
  const { request, inactiveBodies } = readItem(item, context);
  const { body } = request;
  const text = renderRequest(request);
  const itemDescription = readDescription(item.description);
  return [
    withLfLineEnds(text),
    ...otherFields(
      {
        ...storedRequest(item),
        "CRLF line ends in the body": text.match(/\r\n/g)?.length,
        operationName: body?.kind === "graphql" ? body.operationName : undefined,
        "item description": itemDescription === request.description ? undefined : itemDescription,
      },
      SHOWN.request,
    ),
    ...inactiveBodies.flatMap((other) => ["--- kept, not sent", withLfLineEnds(renderBody(other))]),
  ];
}

function showExample(stored: Json): string[] {
  const example = asObject(stored);
  const { name, originalRequest: request, code, status, header, body } = example;
  return [
    `--- example ${quoteIfNeeded(asText(name))}`,
    ...(request ? [...showRequest({ request }, EXAMPLE_CONTEXT), ""] : []),
    `${asText(code)} ${asText(status)}`.trim(),
    ...readHeaders(header).map(writeHeader),
    ...(body ? ["", withLfLineEnds(asText(body))] : []),
    ...otherFields(example, SHOWN.example),
  ];
}

function showGroup(value: JsonObject): string[] {
  const types = asList(value.variable)
    .map(asObject)
    .filter(({ type }) => type && !["string", "default", "any"].includes(asText(type)));
  return [
    renderGroup(readGroup(value)).replace(/(?<!\n)\n*\[Variables\]$/, ""),
    ...otherFields(
      { ...value, "variable types": Object.fromEntries(types.map(({ key, type }) => [asText(key), type])) },
      SHOWN.group,
    ),
    ...otherFields(asObject(value.info), ["name", "description"]),
  ].filter(Boolean);
}

function showNode(node: PostmanNode): string {
  const { value, kind, parent } = node;
  const trail = pathFromRoot(node)
    .slice(1)
    .map(({ name }) => quoteIfNeeded(name, name.includes(" / ")))
    .join(" / ");
  // The node's name may come from the file name, which git makes up for each diff.
  const title = parent
    ? `### ${trail}${kind === "folder" ? " /" : ""}`
    : `## ${quoteIfNeeded(asText(asObject(value.info).name))}`;
  if (kind !== "request") return [title, ...showGroup(value), ...showScripts(value)].join("\n");
  const request = showRequest(value, node.itemContext());
  return [
    title,
    ...request,
    ...otherFields(value, SHOWN.item),
    ...showScripts(value),
    ...asList(value.response).flatMap(showExample),
  ].join("\n");
}

export function showCollection(collection: PostmanCollection): string {
  return `${collection.nodes.map(showNode).join("\n\n")}\n`;
}
