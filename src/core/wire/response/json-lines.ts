// Bodies with one JSON value on each line: NDJSON, JSON Lines and JSON text sequences.

const RECORD_SEPARATOR = "\x1e";

export function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

export function isJsonLinesType(contentType: string): boolean {
  return /ndjson|jsonl|json-seq|stream\+json/i.test(contentType);
}

/** The text of each value; undefined for another kind of body. With `isCut`, the last may be unfinished. */
export function splitJsonLines(text: string, isCut: boolean): string[] | undefined {
  const separator = text.startsWith(RECORD_SEPARATOR) ? RECORD_SEPARATOR : "\n";
  if (!text.includes(separator)) return undefined;
  const records = text.split(separator).filter((record) => record.trim() !== "");
  const mayBeUnfinished = (i: number): boolean =>
    isCut && i > 0 && i === records.length - 1 && !text.endsWith("\n");
  return records.length > 0 && records.every((record, i) => mayBeUnfinished(i) || isJson(record))
    ? records
    : undefined;
}

/** The records of a JSON Lines body, which a filter reads as a list. Undefined for a single JSON value. */
export function recordsOfList(contentType: string, text: string): string[] | undefined {
  // A stream that was stopped may end inside a record.
  const records = splitJsonLines(text, true)?.filter(
    (record, i, all) => i < all.length - 1 || isJson(record),
  );
  return records && (isJsonLinesType(contentType) || !isJson(text)) ? records : undefined;
}
