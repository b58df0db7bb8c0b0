// Reading the fields of a description, any of which may be missing or of the wrong type.

import { asObject, asText, isObject, type Json } from "../../../base/json/value";
import { isPrintable } from "../../../base/schema/values";
import { childOf, childrenOf, follow, type Located } from "../../../base/structured/located";

export function textAt({ value }: Located, key: string): string {
  const field = asObject(value)[key];
  return isObject(field) || Array.isArray(field) ? "" : asText(field).trim();
}

export function flagAt({ value }: Located, key: string): boolean {
  return asObject(value)[key] === true;
}

export function textsAt({ value }: Located, key: string): string[] {
  const field = asObject(value)[key];
  return Array.isArray(field) ? field.filter((each) => typeof each === "string") : [];
}

export function objectAt(at: Located, key: string): Located | undefined {
  const child = childOf(at, key);
  return isObject(child.value) ? child : undefined;
}

/** The objects in a map or list, with their `$ref`s followed. */
export function membersAt(at: Located, key: string): [name: string, member: Located][] {
  return childrenOf(follow(childOf(at, key)))
    .map(([name, member]): [string, Located] => [name, follow(member)])
    .filter(([, { value }]) => isObject(value));
}

/** The examples of a parameter or media type. One whose `$ref` cannot be followed is done without. */
export function examplesAt(at: Located): Json[] {
  const { example, "x-example": extension } = asObject(at.value);
  const named = childrenOf(childOf(at, "examples")).map(([, each]) => {
    try {
      return asObject(follow(each).value).value;
    } catch {
      return undefined;
    }
  });
  return [example, extension, ...named].filter(isPrintable);
}
