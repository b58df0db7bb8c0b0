// Checks the keywords that limit a value itself: ranges, lengths, counts and formats.

import { isIPv4, isIPv6 } from "node:net";
import { compactJson } from "../json/print";
import { isObject, type Json, type JsonObject } from "../json/value";
import { plural } from "../text";
import { numberOf } from "./values";

const DATE = "\\d{4}-(0[1-9]|1[0-2])-(0[1-9]|[12]\\d|3[01])";

function matching(source: string): (text: string) => boolean {
  const regex = new RegExp(source, "i");
  return (text) => regex.test(text);
}

/** The checks are lenient, as servers are. A format without `fits` accepts any text. */
export const FORMATS = new Map<string, { example: string; noun?: string; fits?(text: string): boolean }>(
  Object.entries({
    date: { example: "2025-01-31", noun: "a date", fits: matching(`^${DATE}$`) },
    "date-time": {
      example: "2025-01-31T12:00:00Z",
      noun: "a date and time",
      fits: matching(`^${DATE}[T ]\\d\\d:\\d\\d`),
    },
    time: { example: "12:00:00Z", noun: "a time", fits: matching("^\\d\\d:\\d\\d") },
    email: { example: "user@example.com", noun: "an email address", fits: matching(".@.") },
    uuid: {
      example: "00000000-0000-4000-8000-000000000000",
      noun: "a UUID",
      fits: matching("^(urn:uuid:)?[\\da-f]{8}(-?[\\da-f]{4}){3}-?[\\da-f]{12}$"),
    },
    ipv4: { example: "192.0.2.1", noun: "an IPv4 address", fits: isIPv4 },
    ipv6: { example: "2001:db8::1", noun: "an IPv6 address", fits: isIPv6 },
    uri: { example: "https://example.com" },
    url: { example: "https://example.com" },
    hostname: { example: "example.com" },
    duration: { example: "P1D" },
    byte: { example: "c3RyaW5n" },
  }),
);

export const COUNT_LIMITS = ["Length", "Items", "Properties", "Contains"].flatMap((what) => [
  `min${what}`,
  `max${what}`,
]);
const LIMITS = ["minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum", "multipleOf", ...COUNT_LIMITS];

/** Some generators put a limit in quotes. */
export function withNumericLimits(keywords: JsonObject): JsonObject {
  const quoted = LIMITS.filter((key) => {
    const value = keywords[key];
    return typeof value === "string" && /^-?\d+(\.\d+)?$/.test(value);
  });
  if (quoted.length === 0) return keywords;
  return { ...keywords, ...Object.fromEntries(quoted.map((key) => [key, Number(keywords[key])])) };
}

interface Bound {
  limit: number;
  isExclusive: boolean;
  /** Such as "at least 5". */
  text: string;
}

/** In draft 4, `exclusiveMinimum` is a flag on `minimum`. In later drafts it is a number. */
export function boundsOf(keywords: JsonObject, side: "minimum" | "maximum"): Bound[] {
  const exclusive = keywords[side === "minimum" ? "exclusiveMinimum" : "exclusiveMaximum"];
  const [orEqual, strictly] = side === "minimum" ? ["at least", "more than"] : ["at most", "less than"];
  const bound = (value: Json | undefined, isExclusive: boolean): Bound[] => {
    const limit = numberOf(value);
    if (limit === undefined) return [];
    return [
      { limit, isExclusive, text: `${isExclusive ? strictly : orEqual} ${compactJson(value as Json)}` },
    ];
  };
  return [...bound(keywords[side], exclusive === true), ...bound(exclusive, true)];
}

function checkNumber(keywords: JsonObject, number: number): string | undefined {
  // Beyond the safe range, different numbers may become equal doubles.
  const isExact = Math.abs(number) <= Number.MAX_SAFE_INTEGER;
  for (const side of ["minimum", "maximum"] as const)
    for (const { limit, isExclusive, text } of boundsOf(keywords, side)) {
      const isBeyond = side === "minimum" ? number < limit : number > limit;
      if (isBeyond || (isExclusive && isExact && number === limit)) return `Expected ${text}.`;
    }
  const step = numberOf(keywords.multipleOf);
  const times = step && isExact ? number / step : 0;
  const isOff = Math.abs(times - Math.round(times)) > Math.max(1e-9, Math.abs(times) * 1e-15);
  return isOff ? `Expected a multiple of ${step}.` : undefined;
}

function checkCount(count: () => number, noun: string, min?: Json, max?: Json): string | undefined {
  if (typeof min === "number" && count() < min) return `Expected at least ${plural(min, noun)}.`;
  if (typeof max === "number" && count() > max) return `Expected at most ${plural(max, noun)}.`;
  return undefined;
}

/** Returns a message for the first limit that the value violates. */
export function checkLimits(keywords: JsonObject, value: Json): string | undefined {
  const number = numberOf(value);
  if (number !== undefined) return checkNumber(keywords, number);
  if (Array.isArray(value))
    return checkCount(() => value.length, "item", keywords.minItems, keywords.maxItems);
  if (isObject(value))
    return checkCount(
      () => Object.keys(value).length,
      "field",
      keywords.minProperties,
      keywords.maxProperties,
    );
  if (typeof value !== "string") return undefined;
  const format = typeof keywords.format === "string" ? FORMATS.get(keywords.format) : undefined;
  if (format?.fits?.(value) === false) return `Expected ${format.noun}, such as ${format.example}.`;
  return checkCount(() => [...value].length, "character", keywords.minLength, keywords.maxLength);
}
