// The records of `--iteration-data`: JSON, or CSV as any spreadsheet saves it.
import { parse } from "csv-parse/sync";
import { messageOf, PerseusError } from "../common/errors";
import { readText } from "../files/text-file";
import { parseExactJson } from "../json/parse";
import { isObject, type Json, type JsonObject } from "../json/value";

const DELIMITERS = [",", ";", "\t", "|"];

/** A bare number is one to scripts, as in newman, but only where that keeps its spelling: not `007`. */
function cast(text: string, { quoting }: { quoting: boolean }): Json {
  return !quoting && Number.isFinite(Number(text)) && String(Number(text)) === text ? Number(text) : text;
}

/** The commonest delimiter in the header; without one there, one that every other line has, as below a title. */
function delimiterOf(text: string): string {
  const sample = text
    .slice(0, 65_536)
    .replace(/"[^"]*"/g, "x")
    .split(/[\r\n]/);
  const [header = "", ...lines] = sample.filter((line) => line.trim() !== "").slice(0, 10);
  const count = (delimiter: string): number => header.split(delimiter).length;
  const best = DELIMITERS.reduce((a, b) => (count(b) > count(a) ? b : a));
  return count(best) > 1
    ? best
    : ([";", "\t"].find((each) => lines.every((line) => line.includes(each))) ?? ",");
}

function readCsv(whole: string, path: string): JsonObject[] {
  const fail = (line: number, message: string): PerseusError =>
    new PerseusError("format", `${path}:${line}: ${message}`, line - 1);
  // Excel may name the delimiter on a first line of its own.
  const [hint = "", named] = /^"?sep=(.)"?(?=[\r\n])/i.exec(whole) ?? [];
  const text = whole.slice(hint.length);
  let rows: { record: Json[]; info: { lines: number } }[];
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
  const [header, ...records] = rows;
  const names = header?.record.map(String) ?? [];
  const twice = names.find((name, i) => name !== "" && names.indexOf(name) !== i);
  if (twice) throw fail(header?.info.lines ?? 1, `two columns are named "${twice}". Rename one.`);
  return records.map(({ record, info }) => {
    // An unnamed first column is a row index, as data tools write it.
    const stray = record.findIndex((cell, i) => cell !== "" && !names[i] && i > 0);
    if (stray !== -1) {
      throw fail(
        info.lines,
        `column ${stray + 1} has a value but no name. Line ${header?.info.lines} must name every column; quote a value that holds the delimiter.`,
      );
    }
    return Object.fromEntries(names.flatMap((name, i) => (name ? [[name, record[i] ?? ""]] : [])));
  });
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

export function readDataFile(path: string): JsonObject[] {
  const text = readText(path);
  const isJson = /\.json$/i.test(path) || (!/\.[ct]sv$/i.test(path) && /^\s*[[{]/.test(text));
  const records = isJson ? readJsonRecords(text, path) : readCsv(text, path);
  if (records.length === 0)
    throw new PerseusError("format", `${path} has no records. Add one for each iteration.`);
  return records;
}
