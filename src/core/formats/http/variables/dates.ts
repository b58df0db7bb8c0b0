// REST Client's $timestamp, $datetime and $localDatetime.

import type { Dayjs, ManipulateType } from "dayjs";
import { lazy } from "../../../base/lazy";
import { formatDate } from "./dotnet-dates";
import { variableError } from "./error";

const OFFSET = /(?:^|(?<!\s)\s+)([-+]?\d+)\s+(y|Q|M|w|d|h|m|s|ms)$/;
const FORMAT = /^(?:rfc1123|iso8601|'.+'|".+")$/;
const UNITS = "The units are y, Q, M, w, d, h, m, s and ms.";

const dayjs = lazy(() => {
  const library: typeof import("dayjs") = require("dayjs");
  const utc: typeof import("dayjs/plugin/utc.js") = require("dayjs/plugin/utc.js");
  library.extend(utc);
  return library;
});
const now = (): Dayjs => dayjs()();

function withOffset(name: string, start: Dayjs, argument: string): Dayjs {
  const [, amount = 0, unit = "ms"] = OFFSET.exec(argument) ?? [];
  const date =
    unit === "Q" ? start.add(3 * Number(amount), "M") : start.add(Number(amount), unit as ManipulateType);
  if (!date.isValid()) throw variableError(name, "is out of the range of dates. Use a smaller offset.");
  return date;
}

function dateFormatIn(name: string, argument: string): string {
  const format = argument.replace(OFFSET, "");
  if (FORMAT.test(format)) return format;
  throw variableError(
    name,
    `takes rfc1123, iso8601 or a quoted format, then any offset: "YYYY-MM-DD" -1 d. ${UNITS}`,
  );
}

export function timestamp(name: string, argument: string): string {
  if (argument === "") return String(Math.floor(Date.now() / 1000));
  if (argument.replace(OFFSET, "")) throw variableError(name, `takes an offset such as -1 d. ${UNITS}`);
  return String(withOffset(name, now().utc(), argument).unix());
}

export function datetime(name: string, argument: string): string {
  const format = dateFormatIn(name, argument);
  const date = withOffset(name, now().utc(), argument);
  if (format === "rfc1123") return date.toDate().toUTCString();
  return format === "iso8601" ? date.toISOString() : formatDate(name, date, format.slice(1, -1));
}

export function localDatetime(name: string, argument: string): string {
  const format = dateFormatIn(name, argument);
  const date = withOffset(name, now(), argument);
  if (format === "rfc1123") return date.format("ddd, DD MMM YYYY HH:mm:ss ZZ");
  return format === "iso8601" ? date.format() : formatDate(name, date, format.slice(1, -1));
}
