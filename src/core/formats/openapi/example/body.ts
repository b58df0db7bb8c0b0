// Picks the body mode for a media type, and builds an example body.

import { compactJson } from "../../../base/json/print";
import { asObject, type Json } from "../../../base/json/value";
import { sample } from "../../../base/schema/sample";
import { shapeOf } from "../../../base/schema/shape";
import { followRefs } from "../../../base/structured/located";
import { exampleBody } from "../../../request/bodies/example";
import { type Body, type BodyMode, bodyInMode, findMode, MODES } from "../../../request/bodies/kinds";
import { languageOfType, mediaType } from "../../../request/fields/media-type";
import type { MediaTypeContent } from "../model/content";
import { isJsonSequence, jsonSequenceOf } from "../model/sequence";

const BEST_FIRST = ["json", "form", "multipart", "raw text", "xml"];

function modeName({ type, schema }: MediaTypeContent): string {
  const media = mediaType(type);
  const own = languageOfType(media) ?? MODES.find(({ contentType }) => contentType === media)?.name;
  if (own) return own;
  if (media.startsWith("multipart/")) return "multipart";
  const { type: shape, format } = asObject(schema && followRefs(schema).value);
  if (format === "binary" || shape === "file") return "binary";
  if (media === "*/*" || media === "application/*") return "json";
  if (media === "text/*") return "raw text";
  const isText = media.startsWith("text/") || (shape === "string" && media.startsWith("application/"));
  return isText || /json|yaml|graphql|sql/.test(media) ? "raw" : "binary";
}

export function modeFor(content: MediaTypeContent): BodyMode {
  return findMode(modeName(content)) as BodyMode;
}

export function bestContent(contents: readonly MediaTypeContent[]): MediaTypeContent | undefined {
  const rank = (content: MediaTypeContent): number => {
    const at = BEST_FIRST.indexOf(modeName(content));
    return (
      (at === -1 ? BEST_FIRST.length : at) + (content.schema ? 0 : 10) + (typeHeaderFor(content) ? 0.5 : 0)
    );
  };
  return contents.toSorted((a, b) => rank(a) - rank(b))[0];
}

/** The Content-Type to write, where the mode would not send it by itself. */
export function typeHeaderFor(content: MediaTypeContent): string | undefined {
  const { type } = content;
  return type.includes("*") || mediaType(type) === modeFor(content).contentType ? undefined : type;
}

/** The text of a body such as JSON Lines, whose schema and examples describe it as a list. */
function sequenceText({ type, schema, itemSchema }: MediaTypeContent, examples: Json[]): string | undefined {
  if (!isJsonSequence(type)) return undefined;
  const text = examples.find((each) => typeof each === "string");
  if (text !== undefined) return text;
  const item = itemSchema ?? (schema && shapeOf(schema).items);
  const items = examples.find((each) => Array.isArray(each)) ?? (item && [sample(item)]);
  return items && jsonSequenceOf(type, items.map(compactJson));
}

/** Warns if the description has details of the body that the example cannot show. */
export function bodyNotices({ at, type, itemSchema, examples }: MediaTypeContent): string[] {
  const { prefixEncoding, itemEncoding } = asObject(at.value);
  const hasText = !type.startsWith("multipart/") && examples().some((each) => typeof each === "string");
  return (prefixEncoding || itemEncoding || itemSchema) && !isJsonSequence(type) && !hasText
    ? [`The ${type} body is described item by item, for which no example is made. Write it by hand.`]
    : [];
}

export function bodyFor(content: MediaTypeContent, mode = modeFor(content)): Body {
  const { at, schema, encoding, isRequired } = content;
  const examples = content.examples();
  const [blank, text] = [bodyInMode(mode), sequenceText(content, examples)];
  if (text !== undefined && blank.kind === "text") return { ...blank, text };
  if (schema || examples.length > 0)
    return exampleBody(mode, schema ?? { ...at, value: {} }, { examples, encoding, isRequired });
  return blank.kind === "text" && blank.language === "json" ? { ...blank, text: "{}" } : blank;
}
