// The values of `format` that are checked. Any other is only an annotation.

import { isIPv6 } from "node:net";
import { draft2020, type JsonSchemaValidatorParams } from "json-schema-library";
import { formats as additionalFormats } from "json-schema-library/formats";
import { ExactNumber } from "../../base/json/value";
import { FORMATS } from "../../base/schema/limits";
import { compare, isMultiple, isNumber } from "./numbers";

const LIBRARY_FORMATS = new Map(Object.entries({ ...additionalFormats, ...draft2020.formats }));
/** The library lets an empty string pass as almost any format. */
const MAY_BE_EMPTY = ["uri-reference", "iri-reference", "uri-template", "json-pointer", "regex"];
/** The library's `url` takes only HTTP, and its `uri-reference` accepts much invalid text. */
const SUBSTITUTES = new Map([
  ["url", "uri"],
  ["uri-reference", "iri-reference"],
]);

const INTEGER_RANGES = new Map([
  ["int32", [-(2 ** 31), 2 ** 31 - 1] as const],
  ["int64", [new ExactNumber("-9223372036854775808"), new ExactNumber("9223372036854775807")] as const],
]);

function fitsText(format: string, text: string, params: JsonSchemaValidatorParams): boolean {
  // Google's APIs use the URL-safe alphabet, and MIME encoders break lines.
  if (format === "byte") return /^[\w+/\r\n-]*={0,2}\s*$/.test(text);
  // The library refuses an address that starts with 0.
  if (format === "ipv6") return isIPv6(text) && !text.includes("%");
  if (format === "uri-reference" && /[^ -~]/.test(text)) return false;
  const check = LIBRARY_FORMATS.get(SUBSTITUTES.get(format) ?? format);
  if (!check) return true;
  return text === "" ? MAY_BE_EMPTY.includes(format) : check(params) === undefined;
}

/** Returns a message if the value does not have its schema's format. */
export function checkFormat(params: JsonSchemaValidatorParams): string | undefined {
  const { data, node } = params;
  const { format } = node.schema;
  const range = INTEGER_RANGES.get(format);
  if (range && isNumber(data)) {
    const fits =
      (format === "int64" && Number.isSafeInteger(data)) ||
      (isMultiple(data, 1) && compare(data, range[0]) >= 0 && compare(data, range[1]) <= 0);
    return fits ? undefined : `Expected an integer that fits in ${format.slice(3)} bits.`;
  }
  if (typeof data !== "string" || fitsText(format, data, params)) return undefined;
  if (format === "uri" || format === "url") return "Expected an absolute URI, such as https://example.com.";
  const { noun = `the format "${format}"`, example } = FORMATS.get(format) ?? {};
  return `Expected ${noun}${example ? `, such as ${example}` : ""}.`;
}
