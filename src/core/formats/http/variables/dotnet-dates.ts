// Visual Studio writes a custom date format with .NET's tokens, where REST Client uses those of Day.js.

import type { Dayjs } from "dayjs";
import { variableError } from "./error";

/** Day.js would print these as they are, or a weekday where the day of the month belongs. */
const DOTNET_ONLY_TOKEN = /yy|ss[.,:]?[fF]|(?<![a-z])(tt|zzz)\b|sszzz|ssK|M[-/.]?dd(?!d)|(?<!d)dd[-/.]?M/;
const DAYJS_ONLY_TOKEN = /YY|DD|SSS/;
const LITERALS = /\[[^\]]*\]|'[^']*'|"[^"]*"|\\./g;
const DOTNET_TOKEN = /'[^']*'|"[^"]*"|\\.|\.?F+|([yMdHhmsftzK])\1*/g;
const DAY_TOKENS = ["D", "DD", "ddd", "dddd"];

function fractionOf(date: Dayjs, digits: number): string {
  return date.format("SSS").padEnd(digits, "0").slice(0, digits);
}

function dotnetToken(date: Dayjs, token: string): string {
  const { length } = token;
  switch (token[0]) {
    case "'":
    case '"':
      return token.slice(1, -1);
    case "\\":
      return token.slice(1);
    case "y":
      return String(length > 2 ? date.year() : date.year() % 100).padStart(length, "0");
    case "M":
      return date.format(token.slice(0, 4));
    case "d":
      return date.format(DAY_TOKENS[length - 1] ?? "dddd");
    case "f":
      return fractionOf(date, length);
    // F leaves out trailing zeros, and the point too if no digit is left.
    case "F":
      return fractionOf(date, length).replace(/0+$/, "");
    case ".":
      return `.${fractionOf(date, length - 1)}`.replace(/\.?0*$/, "");
    case "t":
      return date.format("A").slice(0, length);
    case "z": {
      const offset = date.format("Z");
      return length > 2 ? offset : offset.slice(0, 3).replace(/(?<=^.)0/, length === 1 ? "" : "0");
    }
    case "K":
      return date.format("Z");
    default:
      return date.format(token.slice(0, 2));
  }
}

/** A format counts as Day.js's unless it has a token that only makes sense in .NET. */
export function formatDate(name: string, date: Dayjs, format: string): string {
  const tokens = format.replace(LITERALS, " ");
  if (!DOTNET_ONLY_TOKEN.test(tokens)) return date.format(format);
  if (DAYJS_ONLY_TOKEN.test(tokens))
    throw variableError(
      name,
      'mixes two kinds of format. Write "YYYY-MM-DD" (Day.js) or "yyyy-MM-dd" (.NET).',
    );
  return format.replace(DOTNET_TOKEN, (token) => dotnetToken(date, token));
}
