// The assistant for a JSON, form or multipart body that has a JSON Schema.

import { PerseusError } from "../../base/errors";
import { Schema } from "../../base/schema/schema";
import type { LocatedValue } from "../../base/structured/located";
import type { Position } from "../../base/text";
import { type ExampleOptions, exampleBody } from "../../request/bodies/example";
import { withoutComments } from "../../request/bodies/json-code";
import { type BodyMode, findMode, guessMode, hasContent, kindOf, modeOf } from "../../request/bodies/kinds";
import { languageOfType } from "../../request/fields/media-type";
import { headerValue } from "../../request/fields/rows";
import type { ParsedText } from "../../request/text/parse";
import { renderBody } from "../../request/text/render";
import type { Assistant, AssistantContext } from "../contract/assistant";
import { type BufferEdits, diffLines, endOfText } from "../contract/edits";
import type { BodyFeatures } from "./body-view";
import { checkFormRows } from "./check-rows";
import { completeFormRow, fieldInRow } from "./complete-rows";
import { hoverOf } from "./fields";
import { withRequiredRows } from "./fill-rows";
import { type FormBody, formOf } from "./form";
import { jsonView } from "./json-view";

const JSON_MODE = findMode("json") as BodyMode;

/** Raw text is treated as JSON if its Content-Type is JSON. */
function modeToRead({ request: { body, headers } }: ParsedText, { expand }: AssistantContext): BodyMode {
  const type = expand(headerValue(headers, "content-type") ?? "");
  if (!body) return type ? guessMode(type, "") : JSON_MODE;
  return body.kind === "text" && languageOfType(type) === "json" ? JSON_MODE : modeOf(body);
}

function formFeatures(form: FormBody): BodyFeatures {
  return {
    check: () => checkFormRows(form),
    complete: (at) => completeFormRow(form, at),
    fieldAt: (at) => fieldInRow(form, at),
    withRequired: () => withRequiredRows(form),
  };
}

/** Writes the example below any comments in the empty body. */
export function writeExample({ lines, outline }: ParsedText, written: string[]): BufferEdits {
  const start = endOfText(lines);
  const added = outline.body ? written : ["", ...written];
  return { edits: [{ start, end: lines.length, lines: added }], cursor: [start + (outline.body ? 0 : 2), 0] };
}

export function bodyAssistant(
  schema: LocatedValue,
  context: AssistantContext,
  options: ExampleOptions = {},
): Assistant {
  const featuresOf = (parsed: ParsedText): BodyFeatures | undefined => {
    const { request, outline, lines } = parsed;
    if (!request.body || !outline.body) return undefined;
    if (modeToRead(parsed, context) === JSON_MODE)
      return jsonView(Schema.at(schema), lines, outline.body.firstLine);
    const hasRows = kindOf(request.body).layout.type === "rows";
    return hasRows ? formFeatures(formOf(parsed, Schema.at(schema), options.encoding)) : undefined;
  };
  const featuresAt = (parsed: ParsedText, { line }: Position): BodyFeatures | undefined =>
    line >= (parsed.outline.body?.firstLine ?? 0) && line < parsed.lines.length
      ? featuresOf(parsed)
      : undefined;

  return {
    matchedOperation: () => "the body",
    check: (parsed) => (parsed.request.body?.disabled ? [] : (featuresOf(parsed)?.check() ?? [])),
    complete: (parsed, at) => featuresAt(parsed, at)?.complete(at),
    hover(parsed, at) {
      const field = featuresAt(parsed, at)?.fieldAt(at);
      return field && hoverOf(field);
    },
    definitionAt(parsed, at) {
      const place = featuresAt(parsed, at)?.fieldAt(at)?.schema;
      return place?.value === undefined ? undefined : { source: place.file.source, path: place.path };
    },
    fill(parsed) {
      const { request, outline, lines, problems } = parsed;
      const { body } = request;
      if (outline.body && !body)
        throw new PerseusError(
          "usage",
          "The body's type is not valid. Fix it, then run :Perseus fill again.",
        );
      const mode = modeToRead(parsed, context);
      const isBlank =
        body?.kind === "text" && (mode === JSON_MODE ? withoutComments(body.text) : body.text).trim() === "";
      const hasStrayLine = problems.some(({ line }) => line >= (outline.body?.firstLine ?? lines.length));
      if (body && !isBlank && (hasContent(body) || hasStrayLine)) {
        const features = featuresOf(parsed);
        if (features) return diffLines(lines, features.withRequired());
        throw new PerseusError(
          "usage",
          "Fields can be added only to a JSON, form or multipart body. Empty this one first.",
        );
      }
      const example = exampleBody(mode, schema, options);
      if (!hasContent(example))
        throw new PerseusError(
          "usage",
          `The schema has no example for a ${mode.name} body. Try another type with :Perseus body.`,
        );
      const written = renderBody(example).split("\n");
      return writeExample(parsed, body ? written.slice(1) : written);
    },
  };
}
