// Finds what an operation says about a response, and checks the response leniently for the editor.

import { asObject, type Json } from "../../base/json/value";
import { type Mismatch, mismatchLine } from "../../base/schema/mismatch";
import { validate } from "../../base/schema/validate";
import { followRefs, type LocatedValue } from "../../base/structured/located";
import { plural } from "../../base/text";
import { contentFor } from "../../formats/openapi/model/content";
import type { Operation } from "../../formats/openapi/model/operation";
import { isJsonSequence, itemsOfSequence } from "../../formats/openapi/model/sequence";
import { languageOfType, mediaType } from "../../request/fields/media-type";
import { contentTypeOf, findHeader } from "../../wire/http/message";
import type { ResponseDescription, ResponseToCheck } from "../contract/assistant";

export const MAX_MISMATCHES = 20;
const MAX_CHECKED_ITEMS = 100;

/** `part` is "Body" or a header. `unlisted` counts further mismatches. */
export function mismatchLines(part: string, mismatches: readonly Mismatch[], unlisted = 0): string[] {
  const lines = mismatches.slice(0, MAX_MISMATCHES).map((mismatch) => `${part}: ${mismatchLine(mismatch)}`);
  const more = mismatches.length - lines.length + unlisted;
  const name = part.charAt(0).toLowerCase() + part.slice(1);
  return more > 0 ? [...lines, `The ${name} differs in ${plural(more, "more place")}.`] : lines;
}

export function malformedBodyLine(text: string, part = "Body"): string {
  if (part !== "Body") return `${part} is not valid JSON.`;
  return text.trim() ? "The body is not valid JSON." : "The body is empty, but JSON is described.";
}

function checkJson(schema: LocatedValue, text: string, part = "Body"): string[] {
  let value: Json;
  try {
    value = JSON.parse(text);
  } catch {
    return [malformedBodyLine(text, part)];
  }
  return mismatchLines(part, validate(schema, value, { direction: "response" }));
}

function describesFile(schema: LocatedValue | undefined): boolean {
  try {
    const { type, format } = asObject(schema && followRefs(schema).value);
    return type === "file" || format === "binary";
  } catch {
    // The validator follows more kinds of `$ref`, and reports a broken one.
    return false;
  }
}

export function describeResponse(
  operation: Operation,
  { status, headers }: ResponseToCheck,
): ResponseDescription {
  const { title, root } = operation;
  const statuses = operation.statuses();
  const described: ResponseDescription = { title, root, mismatches: [], headers: [] };
  if (statuses.length === 0) return { ...described, describesNoResponses: true };
  const response = operation.response(status);
  if (!response)
    return {
      ...described,
      mismatches: [`Status ${status} is not described. ${title} has ${statuses.join(", ")}.`],
    };
  described.headers = response.headers;
  described.mismatches = response.headers
    .filter(({ name, required }) => required && findHeader(headers, name.toLowerCase()) === undefined)
    .map(({ name }) => `The required header "${name}" is missing.`);
  const { contents } = response;
  if (operation.method === "HEAD" || [204, 205, 304].includes(status)) return described;
  if (contents.length === 0) return { ...described, describesNoBody: true };
  const type = mediaType(contentTypeOf(headers));
  const content = contentFor(contents, type);
  if (content) return { ...described, content: { ...content, isFile: describesFile(content.schema) } };
  const types = contents.map((each) => each.type).join(", ");
  described.mismatches.push(
    `Content-Type is ${type || "missing"}, but status ${status} is described as ${types}.`,
  );
  return described;
}

export function checkResponse(operation: Operation, response: ResponseToCheck): string[] | undefined {
  const { describesNoResponses, mismatches, content } = describeResponse(operation, response);
  if (describesNoResponses) return undefined;
  const { headers, text } = response;
  const type = contentTypeOf(headers);
  const { itemSchema } = content ?? {};
  if (itemSchema && text !== undefined && isJsonSequence(type)) {
    const items = itemsOfSequence(type, text).slice(0, MAX_CHECKED_ITEMS);
    const lines = items.flatMap((item, i) => checkJson(itemSchema, item, `Item ${i + 1}`));
    return [...mismatches, ...lines.slice(0, MAX_MISMATCHES)];
  }
  const isJson = languageOfType(type) === "json";
  if (!content?.schema || content.isFile || text === undefined || !isJson) return mismatches;
  return [...mismatches, ...checkJson(content.schema, text)];
}

export function successResponse(
  operation: Operation,
): { schema?: LocatedValue; headers: string[] } | undefined {
  // A range such as 2XX, and the default response, are found by any status that they cover.
  const listed = operation.statuses().filter((status) => /^2\d\d$/.test(status));
  const responses = [...listed.map(Number), 200].flatMap((status) => operation.response(status) ?? []);
  const isJson = ({ type }: { type: string }): boolean => type === "*/*" || languageOfType(type) === "json";
  const response = responses.find(({ contents }) => contents.some(isJson)) ?? responses[0];
  return (
    response && {
      schema: response.contents.find(isJson)?.schema,
      headers: response.headers.map(({ name }) => name),
    }
  );
}
