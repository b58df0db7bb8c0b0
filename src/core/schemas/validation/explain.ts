// Gives json-schema-library's errors the messages that the editor uses. A message never quotes a value
// of the response, which may be a secret that Perseus does not know.

import type { JsonError, JsonSchema } from "json-schema-library";
import { asObject, type Json, type JsonObject } from "../../base/json/value";
import { closestName } from "../../base/schema/closest-name";
import { checkLimits } from "../../base/schema/limits";
import {
  type Mismatch,
  mismatchLine,
  mismatchOf,
  missingField,
  NO_VARIANT_FITS,
  shorten,
  unknownField,
  wrongType,
} from "../../base/schema/mismatch";
import { closestMismatches, mergeMismatches } from "../../base/schema/variants";
import { countOf } from "./keywords";
import { withPlainNumber } from "./numbers";
import type { SchemaValidator } from "./validator";

export interface Findings {
  mismatches: Mismatch[];
  /** How many further ones were only counted. */
  more: number;
}

/** The library does not escape the slashes of a key, so only the value can tell where a key ends. */
function locate(root: Json, pointer: string): { path: string[]; value: Json; parent?: Json } {
  const place: ReturnType<typeof locate> = { path: [], value: root };
  let key: string | undefined;
  for (const piece of pointer.split("/").slice(1)) {
    key = key === undefined ? piece : `${key}/${piece}`;
    const { value } = place;
    if (typeof value !== "object" || value === null || !Object.hasOwn(value, key)) continue;
    place.path.push(key);
    [place.parent, place.value, key] = [value, (value as JsonObject)[key] as Json, undefined];
  }
  if (key !== undefined) place.path.push(key);
  return place;
}

function toMismatch({ code, data }: JsonError, path: string[], value: Json, parent?: Json): Mismatch {
  const { schema } = data;
  switch (code) {
    case "explained":
      return (data.explain as () => Mismatch)();
    case "type-error": {
      const mismatch = wrongType([schema.type].flat(), withPlainNumber(value));
      const hint = ' This version of the schema format ignores "nullable"; add "null" to the type.';
      return value === null && schema["x-ignored-nullable"]
        ? { ...mismatch, message: mismatch.message + hint }
        : mismatch;
    }
    case "required-property-error":
      return missingField(data.key as string);
    case "no-additional-properties-error": {
      const key = path.at(-1) ?? "";
      const absent = Object.keys(schema.properties ?? {}).filter(
        (name) => !Object.hasOwn(asObject(parent), name),
      );
      return unknownField(key, closestName(key, absent, "loose"), false);
    }
    case "pattern-error":
      return mismatchOf(`Expected text that matches ${shorten(schema.pattern)}.`);
    case "invalid-property-name-error":
      return mismatchOf(`The field name "${shorten(String(data.property))}" is not allowed.`);
    case "multiple-one-of-error": {
      const numbers = (data.matches as { index: number }[]).map(({ index }) => index + 1);
      return mismatchOf(`This fits branches ${numbers.join(" and ")} of a oneOf, but must fit exactly one.`);
    }
    case "contains-max-error":
      return mismatchOf('Too many items match "contains".');
    case "contains-min-error":
    case "contains-any-error":
    case "contains-array-error":
      return mismatchOf('Too few items match "contains".');
    default:
      if (code === "invalid-data-error" && schema.items === false)
        return mismatchOf("The list has too many items.");
      return mismatchOf(
        (/^m(in|ax)-/.test(String(code)) && checkLimits({ ...schema, format: undefined }, value)) ||
          "This value is not allowed here.",
      );
  }
}

/** Picks the branch that the value was most likely meant for, given the mismatches of each. */
function likeliestMismatches(branches: Mismatch[][], depth: number, root: Json): Mismatch[] {
  const isOtherType = ({ path, expected }: Mismatch): unknown => path.length === depth && expected?.types;
  const isOtherTag = ({ path, expected }: Mismatch): unknown => path.length <= depth + 1 && expected?.values;
  let left = branches;
  for (const rulesOut of [isOtherType, isOtherTag]) {
    const reasons = left.flatMap((found) => found.find(rulesOut) ?? []);
    if (reasons.length < left.length) left = left.filter((found) => !found.some(rulesOut));
    else if (reasons.length > 1 && new Set(reasons.map(({ path }) => path.join())).size === 1)
      return [mergeMismatches(reasons, root)];
  }
  return closestMismatches(left, depth + 1, root);
}

export function findMismatches(validator: SchemaValidator, root: Json): Findings {
  const inProgress = new Set<string>();
  const explain = (error: JsonError): Mismatch[] => {
    if (error.code === "more") return [];
    const { pointer, schema } = error.data;
    const { path, value, parent } = locate(root, pointer);
    const keyword = { "any-of-error": "anyOf", "one-of-error": "oneOf" }[error.code as string];
    if (!keyword) return [{ ...toMismatch(error, path, value, parent), path }];
    const vague = [{ ...NO_VARIANT_FITS, path }];
    // A branch may lead back to its choice, through a discriminator.
    const choice = JSON.stringify([pointer, schema[keyword]]);
    if (inProgress.has(choice)) return vague;
    inProgress.add(choice);
    const branches = (schema[keyword] as JsonSchema[])
      .map((branch) => validator.errorsOf(branch, value, pointer).flatMap(explain))
      .filter((found) => found.length > 0);
    inProgress.delete(choice);
    return branches.length > 0 ? likeliestMismatches(branches, path.length, root) : vague;
  };
  return validator.validate(root, (errors) => ({
    mismatches: [...new Map(errors.flatMap(explain).map((each) => [mismatchLine(each), each])).values()],
    more: errors.reduce((sum, error) => sum + (error.code === "more" ? countOf(error) : 0), 0),
  }));
}
