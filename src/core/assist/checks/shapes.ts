// What completion knows of a response's JSON, either from the last response or from a schema.

import { isObject, type Json } from "../../base/json/value";
import { describeSchema } from "../../base/schema/describe";
import { PatternMatcher } from "../../base/schema/patterns";
import { Schema } from "../../base/schema/schema";
import type { LocatedValue } from "../../base/structured/located";
import type { PathStep } from "../../request/checks/subject";
import { jsonTypeOf } from "../../request/checks/values";

/** It holds no values, since a menu would show secrets. */
export interface ResponseShape {
  describe(): { type: string; markdown?: string };
  /** The keys of an object, or the first index of a list. */
  steps(): PathStep[];
  child(step: PathStep): ResponseShape | undefined;
}

export function shapeOfValue(value: Json): ResponseShape {
  return {
    describe: () => ({ type: jsonTypeOf(value) }),
    steps: () => (isObject(value) ? Object.keys(value) : Array.isArray(value) && value.length > 0 ? [0] : []),
    child(step) {
      const found = Array.isArray(value)
        ? value.at(Number(step))
        : isObject(value) && Object.hasOwn(value, step)
          ? value[step]
          : undefined;
      return found === undefined ? undefined : shapeOfValue(found);
    },
  };
}

export function shapeOfSchema(at: LocatedValue): ResponseShape {
  const { variants } = Schema.at(at);
  const lists = variants.filter((each) => each.types?.includes("array") || each.get("items") !== undefined);
  return {
    describe: () => describeSchema(at),
    steps: () => [...new Set(variants.flatMap(({ names }) => [...names])), ...(lists.length > 0 ? [0] : [])],
    child(step) {
      const found = Schema.union(
        typeof step === "number"
          ? lists.map((each) => each.item(Math.max(step, 0)))
          : variants.flatMap((each) =>
              each.names.has(step) ? each.property(step, new PatternMatcher()) : [],
            ),
      );
      return found && !found.isMarked("writeOnly") ? shapeOfSchema(found) : undefined;
    },
  };
}
