// The records of `--iteration-data`: JSON, or CSV as any spreadsheet saves it.

import { parse } from "csv-parse/sync";
import { messageOf, PerseusError } from "../../base/errors";
import { encodingWarningOf, readText } from "../../base/files/text-file";
import { parseExactJson } from "../../base/json/parse";
import { isObject, type Json, type JsonObject } from "../../base/json/value";
import type { Warn } from "../../base/warn";

const DELIMITERS = [",", ";", "\t", "|"];
const MAX_TITLE_ROWS = 3;

/** As in newman, an unquoted number becomes a number, unless that changes its text, as for `007`. */
function cast(text: string, { quoting }: { quoting: boolean }): Json {
  return !quoting && Number.isFinite(Number(text)) && String(Number(text)) === text ? Number(text) : text;
}

/** The most frequent delimiter in the first line, or, if that line is a title, one that all later lines have. */
function delimiterOf(text: string): string {
  const sample = text
    .slice(0, 65_536)
    .replace(/"[^"]*"/g, "x")
    .split(/[\r\n]/);
  const lines = sample.filter((line) => line.trim() !== "").slice(0, 10);
  const [first = "", second = ""] = lines;
  const count = (delimiter: string): number => first.split(delimiter).length;
  const best = DELIMITERS.reduce((a, b) => (count(b) > count(a) ? b : a));
  if (count(best) > 1 && second.includes(best)) return best;
  const isBelowTitle = (delimiter: string): boolean => {
    const start = lines.findIndex((line) => line.includes(delimiter));
    return (
      start > 0 && start <= MAX_TITLE_ROWS && lines.slice(start).every((line) => line.includes(delimiter))
    );
  };
  return [";", "\t"].find(isBelowTitle) ?? (count(best) > 1 ? best : ",");
}

interface CsvRow {
  record: Json[];
  info: { lines: number };
}

/** Counts the one-cell title rows above the header. */
function titleRows(rows: readonly CsvRow[]): number {
  const cells = ({ record }: CsvRow): Json[] => record.filter((cell) => cell !== "");
  const count = rows.findIndex((row) => cells(row).length > 1);
  const [title, header, record] = [rows[0], rows[count], rows[count + 1]];
  if (count < 1 || count > MAX_TITLE_ROWS || !title || !header || !record) return 0;
  const isName = (cell: Json): boolean => typeof cell === "string" && /\p{L}/u.test(cell);
  if (!cells(header).every(isName)) return 0;
  // A single word could also be the header of one column whose values contain the delimiter.
  const isSetApart = title.record.length > 1 || header.info.lines > title.info.lines + count;
  return isSetApart || /\s/.test(String(cells(title)[0])) || !cells(record).every(isName) ? count : 0;
}

function readCsv(whole: string, path: string, warn: Warn): JsonObject[] {
  const fail = (line: number, message: string): PerseusError =>
    new PerseusError("format", `${path}:${line}: ${message}`, line - 1);
  // Excel may name the delimiter on a first line of its own.
  const [hint = "", named] = /^"?sep=(.)"?(?=[\r\n])/i.exec(whole) ?? [];
  const text = whole.slice(hint.length);
  let rows: CsvRow[];
  try {
    const options = {
      delimiter: named ?? delimiterOf(text),
      record_delimiter: ["\r\n", "\n", "\r"],
      trim: true,
      relax_quotes: true,
      relax_column_count: true,
      info: true,
      cast,
    };
    rows = (parse(text, options) as unknown as typeof rows).filter(({ record }) =>
      record.some((cell) => cell !== ""),
    );
  } catch (error) {
    throw fail((error as { lines?: number }).lines ?? 1, `broken CSV (${messageOf(error)}).`);
  }
  const skipped = titleRows(rows);
  const [header, ...records] = rows.slice(skipped);
  if (skipped > 0)
    warn(`${path}: took line ${header?.info.lines} for the header, and skipped the title above it.`);
  const names = header?.record.map(String) ?? [];
  const twice = names.find((name, i) => name !== "" && names.indexOf(name) !== i);
  if (twice) throw fail(header?.info.lines ?? 1, `two columns are named "${twice}". Rename one.`);
  // An unnamed first column is a row index, as data tools write it.
  const strayIn = ({ record }: CsvRow): number =>
    record.findIndex((cell, i) => cell !== "" && !names[i] && i > 0);
  const [stray, ...others] = records.filter((each) => strayIn(each) !== -1);
  if (stray) {
    const more = others.length > 0 ? `, as in ${others.length} more of the rows` : "";
    warn(
      `${path}:${stray.info.lines}: column ${strayIn(stray) + 1} has no name, so its value is left out${more}. Name it in line ${header?.info.lines}, or quote a value that holds the delimiter.`,
    );
  }
  return records.map(({ record }) =>
    Object.fromEntries(names.slice(0, record.length).flatMap((name, i) => (name ? [[name, record[i]]] : []))),
  );
}

function readJsonRecords(text: string, path: string): JsonObject[] {
  const value = parseExactJson(text, path);
  const records = isObject(value) ? [value] : value;
  if (Array.isArray(records) && records.every(isObject)) return records;
  throw new PerseusError(
    "format",
    `${path}:1: a JSON data file is a list of objects, one for each iteration.`,
    0,
  );
}

export function readDataFile(path: string, warn: Warn = () => {}): JsonObject[] {
  const encodingWarning = encodingWarningOf(path);
  if (encodingWarning) warn(encodingWarning);
  // A Markdown fence that was copied with the table would be read as a title and a last record.
  const text = readText(path).replace(/^```\w*(\r?\n.*\n)```\s*$/s, "$1");
  const isJson = /\.json$/i.test(path) || (!/\.[ct]sv$/i.test(path) && /^\s*[[{]/.test(text));
  const records = isJson && text.trim() !== "" ? readJsonRecords(text, path) : readCsv(text, path, warn);
  if (records.length === 0) warn(`${path} has no records, so the run has no data.`);
  return records;
}
