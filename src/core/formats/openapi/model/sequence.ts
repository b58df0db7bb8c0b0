// Media types that hold a series of JSON values: JSON Lines, NDJSON and RFC 7464's sequences.

import { languageOfType, languageOfTypeOrStream, mediaType } from "../../../request/fields/media-type";

const RECORD_SEPARATOR = "\x1e";

function hasSeparators(type: string): boolean {
  return mediaType(type).endsWith("json-seq");
}

export function isJsonSequence(type: string): boolean {
  return languageOfTypeOrStream(type) === "json" && !languageOfType(type);
}

export function jsonSequenceOf(type: string, items: readonly string[]): string {
  return items.map((item) => (hasSeparators(type) ? RECORD_SEPARATOR + item : item)).join("\n");
}

export function itemsOfSequence(type: string, text: string): string[] {
  return text.split(hasSeparators(type) ? RECORD_SEPARATOR : "\n").filter((item) => item.trim() !== "");
}
