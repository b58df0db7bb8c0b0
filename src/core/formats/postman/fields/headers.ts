import { isObject, type Json, sameJson } from "../../../base/json/value";
import { splitOnce } from "../../../base/text";
import { type Row, row } from "../../../request/fields/rows";
import { type RowCodec, readRow, readRows, writeRow, writeRows } from "./rows";

function readLine(line: string): Row[] {
  const [key, value = ""] = splitOnce(line, ":");
  return line.trim() === "" ? [] : [row(key.trim(), value.trim())];
}

const headerRows: RowCodec<Row> = {
  read: (entry) => (typeof entry === "string" ? readLine(entry) : isObject(entry) ? [readRow(entry)] : []),
  write: writeRow,
};

export function readHeaders(stored: Json | undefined): Row[] {
  return readRows(typeof stored === "string" ? stored.split(/\r?\n/) : stored, headerRows);
}

export function writeHeaders(stored: Json | undefined, headers: readonly Row[]): Json | undefined {
  if (typeof stored !== "string") return writeRows(stored, headers, headerRows);
  if (sameJson(readHeaders(stored), headers)) return stored;

  // One string of lines stays one, as long as lines can hold the headers.
  const newline = stored.includes("\r\n") ? "\r\n" : "\n";
  const spellings = new Map(stored.split(newline).map((line) => [JSON.stringify(readLine(line)[0]), line]));
  const lines = headers.map(
    (header) => spellings.get(JSON.stringify(header)) ?? `${header.key}: ${header.value}`,
  );
  const text = lines.join(newline) + (stored.endsWith("\n") ? newline : "");
  return sameJson(readHeaders(text), headers) ? text : writeRows([], headers, headerRows);
}
