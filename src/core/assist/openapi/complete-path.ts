// Completes the path of a URL from the operations of an OpenAPI description.

import { PerseusError } from "../../base/errors";
import { asObject } from "../../base/json/value";
import { isSmallEnoughToPrint } from "../../base/schema/values";
import { serializePathParameter } from "../../formats/openapi/example/values";
import type { Api } from "../../formats/openapi/model/api";
import { operationsFor, routeOf, type UrlSegment } from "../../formats/openapi/model/match";
import type { Operation } from "../../formats/openapi/model/operation";
import { serversOf } from "../../formats/openapi/model/servers";
import { type PathTemplate, parameterValuesIn, sendablePath } from "../../formats/openapi/model/template";
import { writePair } from "../../request/fields/row-text";
import { type Row, row } from "../../request/fields/rows";
import { joinQuery, splitUrl } from "../../request/fields/url";
import type { ParsedText } from "../../request/text/parse";
import type { AssistantContext, CompletionItem, CompletionList } from "../contract/assistant";
import { type LineEdit, lastLineOf } from "../contract/edits";
import { summarizeOperation } from "./docs";

/** Uses only a value that the description gives. Generating one for each path would slow the menu. */
function rowFor(operation: Operation, name: string): Row {
  const parameter = operation.parameters("path").find((each) => each.name === name);
  const { example, default: fallback } = asObject(parameter?.schema.value);
  const value = parameter?.examples()[0] ?? [example, fallback].find(isSmallEnoughToPrint);
  return row(name, parameter && value !== undefined ? serializePathParameter(parameter, value) : "");
}

function addPathRows(
  { outline, lines, request }: ParsedText,
  operation: Operation,
  names: readonly string[],
): LineEdit[] {
  const added = names
    .filter((name) => !request.pathVariables.some(({ key }) => key === name))
    .map((name) => writePair(rowFor(operation, name)));
  if (added.length === 0) return [];
  const insert = (start: number, texts: string[]): LineEdit[] => [{ start, end: start, lines: texts }];
  const last = lastLineOf(outline, "path");
  if (last !== undefined) return insert(last + 1, added);
  const above = lastLineOf(outline, "headers") ?? outline.requestLine ?? 0;
  return insert(above + 1, ["", "[Path]", ...added, ...(lines[above + 1]?.trim() ? [""] : [])]);
}

/** The path templates that continue the typed segments. `matched` counts the segments after the base path. */
function continuations(
  api: Api,
  steps: readonly UrlSegment[],
): { templates: PathTemplate[]; matched: number } {
  const texts = steps.map(({ text }) => text);
  const bases = serversOf(api.root).map((url) => splitUrl(url).path ?? []);
  const declared = bases.find((base) => base.every((text, i) => text === texts[i]))?.length ?? 0;
  for (const start of [declared, ...texts.keys()]) {
    const own = texts.slice(start);
    const templates = api.templates.filter(
      ({ segments }) =>
        segments.length > own.length &&
        own.every((text, i) => segments[i] && parameterValuesIn(segments[i], text)) &&
        (start === declared || segments[0]?.names.length === 0),
    );
    if (templates.length > 0) return { templates, matched: own.length };
  }
  const isCompletePath =
    operationsFor(api, { steps: [...steps], hasHiddenBase: false, query: [] }).length > 0;
  return { templates: isCompletePath && steps.length > 0 ? [] : api.templates, matched: 0 };
}

/** `before` and `after` are the URL on either side of the cursor. */
export function completePath(
  api: Api,
  parsed: ParsedText,
  before: string,
  after: string,
  { expand }: AssistantContext,
): CompletionList | undefined {
  const last = splitUrl(before).path?.at(-1);
  if (last === undefined && before !== "" && !before.endsWith("}}")) return undefined;
  const typed = last === undefined ? "" : `/${last}`;
  const origin =
    before !== "" ? "" : expand("{{baseUrl}}") !== "{{baseUrl}}" ? "{{baseUrl}}" : serversOf(api.root)[0];
  const { steps } = routeOf(before.slice(0, before.length - typed.length), [], expand);
  const { templates, matched } = continuations(api, steps);
  const itemOf = (template: PathTemplate): { item: CompletionItem; hasMethod: boolean }[] => {
    const operations = api.operationsAt(template);
    const own = operations.find(({ method }) => method === parsed.request.method);
    const operation = own ?? operations[0];
    if (!operation) return [];
    const rest = template.path.replace(new RegExp(`^(/+[^/]+){${matched}}`), "");
    // A raw HTTP message has no [Path] rows, so its path parameters become {{variables}}.
    const { path, rows } = parsed.outline.isRawHttp
      ? { path: rest.replace(/\{[^{}]*\}/g, "{$&}"), rows: [] }
      : sendablePath({ ...template, path: rest });
    const item: CompletionItem = {
      word: origin + (after.includes("?") ? path : joinQuery(path, template.query)),
      label: template.key,
      menu: `${operations.map(({ method }) => method).join(" ")}  ${operation.summary}`.trim(),
      info: summarizeOperation(operation),
      kind: "operation",
      deprecated: operation.deprecated,
      edits: addPathRows(parsed, operation, rows),
    };
    return [{ item, hasMethod: own !== undefined }];
  };
  const items = templates.flatMap((template) => {
    try {
      return itemOf(template);
    } catch (error) {
      // A path with a broken $ref is skipped here, and reported when a request uses it.
      if (error instanceof PerseusError) return [];
      throw error;
    }
  });
  return {
    typed,
    charsAfterCursor: /^[^\s/?#]*/.exec(after)?.[0].length,
    items: items.sort((a, b) => Number(b.hasMethod) - Number(a.hasMethod)).map(({ item }) => item),
  };
}
