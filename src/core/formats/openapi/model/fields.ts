// Reading the fields of a description, any of which may be missing or of the wrong type.

import { asObject, asText, isObject, type Json } from "../../../base/json/value";
import { isSmallEnoughToPrint } from "../../../base/schema/values";
import { childOf, childrenOf, followRefs, type LocatedValue } from "../../../base/structured/located";

export function textAt({ value }: LocatedValue, key: string): string {
  const field = asObject(value)[key];
  return isObject(field) || Array.isArray(field) ? "" : asText(field).trim();
}

export function flagAt({ value }: LocatedValue, key: string): boolean {
  return asObject(value)[key] === true;
}

export function textsAt({ value }: LocatedValue, key: string): string[] {
  const field = asObject(value)[key];
  return Array.isArray(field) ? field.filter((each) => typeof each === "string") : [];
}

export function objectAt(at: LocatedValue, key: string): LocatedValue | undefined {
  const child = childOf(at, key);
  return isObject(child.value) ? child : undefined;
}

/** The objects in a map or list, with their `$ref`s followed. */
export function membersAt(at: LocatedValue, key: string): [name: string, member: LocatedValue][] {
  return childrenOf(followRefs(childOf(at, key)))
    .map(([name, member]): [string, LocatedValue] => [name, followRefs(member)])
    .filter(([, { value }]) => isObject(value));
}

/**
 * The examples of a parameter or media type. Those with a broken `$ref` are skipped. `decode` reads a
 * `serializedValue`, which is the example as it is sent.
 */
export function examplesAt(at: LocatedValue, decode: (text: string) => Json | undefined): Json[] {
  const { example, "x-example": extension } = asObject(at.value);
  const named = childrenOf(childOf(at, "examples")).flatMap(([, each]) => {
    try {
      const { value, dataValue, serializedValue } = asObject(followRefs(each).value);
      return [value, dataValue, typeof serializedValue === "string" ? decode(serializedValue) : undefined];
    } catch {
      return [];
    }
  });
  return [example, extension, ...named].filter(isSmallEnoughToPrint);
}
