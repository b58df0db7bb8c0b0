// The assistant for an OpenAPI description. Inside the body, it delegates to the JSON assistant.

import { PerseusError } from "../../base/errors";
import { highestScoring } from "../../base/schema/variants";
import type { LocatedValue } from "../../base/structured/located";
import type { Position } from "../../base/text";
import { type Api, apiOf } from "../../formats/openapi/model/api";
import {
  matchesOf,
  type OperationMatch,
  operationsFor,
  routeOf,
  type UrlRoute,
} from "../../formats/openapi/model/match";
import type { Range } from "../../request/fields/row-text";
import type { Request } from "../../request/model/request";
import type { Problem } from "../../request/text/outline";
import { type ParsedText, parse } from "../../request/text/parse";
import { renderRequest } from "../../request/text/render";
import type {
  Assistant,
  AssistantContext,
  CompletionList,
  Definition,
  ResponseDescription,
  ResponseToCheck,
} from "../contract/assistant";
import type { BufferEdits } from "../contract/edits";
import { assistantForBody, fillBody, modesOf } from "./body";
import { checkOperation, checkParameters, checkUnmatched } from "./check";
import { completePath } from "./complete-path";
import { completeParameter } from "./complete-rows";
import { describeKey, describeOperation, summarizeOperation } from "./docs";
import { findKey, type ParameterKey, parameterKeysOf } from "./parameter-keys";
import { LOCATION_OF_SECTION, parameterValuesOf } from "./parameter-values";
import { checkResponse, describeResponse, successResponse } from "./response";

const AFTER_PAIR = /[&#\s].*/;

function isInBody({ outline }: ParsedText, { line }: Position): boolean {
  return outline.body !== undefined && line >= outline.body.firstLine;
}

function keyAt(
  parsed: ParsedText,
  match: OperationMatch,
  { line, column }: Position,
): ParameterKey | undefined {
  const covers = (key: Range, value: Range): boolean =>
    key.from <= column && column <= Math.max(key.to, value.to);
  const field = parameterValuesOf(parsed, match).find(
    (each) => each.line === line && covers(each.key, each.value),
  );
  return field && findKey(parameterKeysOf(match.operation, field.in), field.name);
}

function isOnOperation({ outline }: ParsedText, { line }: Position): boolean {
  return line === outline.requestLine || line === outline.body?.headerLine;
}

function definitionOf({ file, path }: LocatedValue): Definition {
  return { source: file.source, path };
}

class OpenApiAssistant implements Assistant {
  constructor(
    private readonly api: Api,
    private readonly context: AssistantContext,
  ) {}

  #route({ url, query }: Request): UrlRoute {
    return routeOf(url, query, (text) => this.context.expand(text));
  }

  #matches(request: Request): OperationMatch[] {
    if (request.url === "") return [];
    return matchesOf(this.api, this.context.expand(request.method).toUpperCase(), this.#route(request));
  }

  /** Of the operations that match the URL, those with the fewest warnings. */
  #bestMatches(request: Request, parsed?: ParsedText): OperationMatch[] {
    const matches = this.#matches(request);
    if (matches.length < 2) return matches;
    const text = parsed ?? parse(renderRequest(request));
    return highestScoring(matches, (match) => -this.#check(text, match).length);
  }

  #match(parsed: ParsedText): OperationMatch | undefined {
    return this.#bestMatches(parsed.request, parsed)[0];
  }

  #check(parsed: ParsedText, match: OperationMatch): Problem[] {
    const { context } = this;
    return [
      ...checkOperation(parsed, match, context),
      ...checkParameters(parsed, match, this.#route(parsed.request), context),
      ...(assistantForBody(match.operation, parsed, context)?.check(parsed) ?? []),
    ];
  }

  matchedOperation(parsed: ParsedText): string | undefined {
    return this.#match(parsed)?.operation.title;
  }

  check(parsed: ParsedText): Problem[] {
    const match = this.#match(parsed);
    if (match) return this.#check(parsed, match);
    return this.context.isExplicit ? checkUnmatched(this.api, parsed, this.#route(parsed.request)) : [];
  }

  #completeRequestLine(
    parsed: ParsedText,
    line: number,
    before: string,
    after: string,
  ): CompletionList | undefined {
    const url =
      /^\s*\S+\s+(\S.*|)$/.exec(before)?.[1] ?? (/[/{]/.test(before) ? before.trimStart() : undefined);
    if (url === undefined) {
      const operations = parsed.request.url ? operationsFor(this.api, this.#route(parsed.request)) : [];
      const rest = /^[A-Za-z]*(?=\s)/.exec(after)?.[0];
      const items = [...new Map(operations.toReversed().map((each) => [each.method, each])).values()]
        .reverse()
        .map((operation) => ({
          word: operation.method + (rest === undefined ? " " : ""),
          menu: operation.summary,
          info: summarizeOperation(operation),
          kind: "keyword" as const,
          deprecated: operation.deprecated,
        }));
      return items.length > 0
        ? { typed: before.trimStart(), charsAfterCursor: rest?.length, items }
        : undefined;
    }
    if (!url.includes("?")) return completePath(this.api, parsed, url, after, this.context);
    const match = this.#match(parsed);
    const pair = url.slice(Math.max(url.indexOf("?"), url.lastIndexOf("&")) + 1);
    return (
      match &&
      completeParameter(parsed, match, {
        location: "query",
        line,
        before: pair,
        after: after.replace(AFTER_PAIR, ""),
      })
    );
  }

  complete(parsed: ParsedText, at: Position): CompletionList | undefined {
    const { lines, outline } = parsed;
    const { line, column } = at;
    const text = lines[line] ?? "";
    const [before, after] = [text.slice(0, column), text.slice(column)];
    if (line === outline.requestLine) return this.#completeRequestLine(parsed, line, before, after);
    const match = this.#match(parsed);
    if (!match || line < (outline.requestLine ?? 0)) return undefined;
    if (isInBody(parsed, at))
      return assistantForBody(match.operation, parsed, this.context)?.complete(parsed, at);
    const section = outline.sections.findLast((each) => each.line <= line && each.name !== "request");
    const location = LOCATION_OF_SECTION[section?.name ?? "headers"];
    const row = before.replace(/^\s*(#\s*)?/, "");
    if (!location || /^\s*(#\s*)?(\[|\/\/)/.test(text)) return undefined;
    if (location === "query" && outline.isRawHttp) {
      const pair = { before: row.replace(/^.*[?&]/, ""), after: after.replace(AFTER_PAIR, "") };
      return completeParameter(parsed, match, { location, line, ...pair });
    }
    return completeParameter(parsed, match, { location, line, before: row, after });
  }

  hover(parsed: ParsedText, at: Position): string | undefined {
    const match = this.#match(parsed);
    if (!match) return undefined;
    if (isInBody(parsed, at))
      return assistantForBody(match.operation, parsed, this.context)?.hover(parsed, at);
    const parameterKey = keyAt(parsed, match, at);
    if (parameterKey) return describeKey(parameterKey);
    return isOnOperation(parsed, at) ? describeOperation(match.operation) : undefined;
  }

  definitionAt(parsed: ParsedText, at: Position): Definition | undefined {
    const match = this.#match(parsed);
    if (!match) return undefined;
    const { operation } = match;
    if (isInBody(parsed, at)) {
      // In Swagger 2.0 a form field is a parameter, so the body's schema has no location in the file.
      const name = parsed.outline.rows.find(({ line }) => line === at.line)?.name;
      const fields = operation.parameters("formData");
      if (fields.length > 0)
        return definitionOf(fields.find((each) => each.name === name)?.at ?? operation.at);
      return assistantForBody(operation, parsed, this.context)?.definitionAt(parsed, at);
    }
    const parameterKey = keyAt(parsed, match, at);
    if (parameterKey) return definitionOf(parameterKey.parameter.at);
    return isOnOperation(parsed, at) ? definitionOf(operation.at) : undefined;
  }

  fill(parsed: ParsedText): BufferEdits {
    const match = this.#match(parsed);
    if (match) return fillBody(match.operation, parsed, this.context);
    const name = this.api.title || "the description";
    throw new PerseusError(
      "usage",
      `No operation of ${name} has this method and path. Fix them, then run :Perseus fill again.`,
    );
  }

  bodyTypes(parsed: ParsedText): string[] | undefined {
    const match = this.#match(parsed);
    return match && modesOf(match.operation);
  }

  successResponse(parsed: ParsedText): ReturnType<typeof successResponse> {
    const match = this.#match(parsed);
    return match && successResponse(match.operation);
  }

  checkResponse(request: Request, response: ResponseToCheck): string[] | undefined {
    const results = this.#matches(request).map(({ operation }) => checkResponse(operation, response));
    return results.sort((a, b) => (a?.length ?? 0) - (b?.length ?? 0))[0];
  }

  describeResponse(request: Request, response: ResponseToCheck): ResponseDescription[] {
    return this.#bestMatches(request).map(({ operation }) => describeResponse(operation, response));
  }
}

export function openApiAssistant(root: LocatedValue, context: AssistantContext): Assistant {
  return new OpenApiAssistant(apiOf(root), context);
}
