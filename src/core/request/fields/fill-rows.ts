// Filling in the variables of rows.

import { ONLY_VARIABLES } from "../../base/variable-syntax";
import { enabled, type QueryRow } from "./rows";

export type BodySyntax = "json" | "graphql" | "xml";

/** `syntax` is that of a body's text, in which a value may need escaping. */
export type Expand = (text: string, syntax?: BodySyntax) => string;

export function fillRow<T extends QueryRow>(each: T, expand: Expand): T {
  return { ...each, key: expand(each.key), value: each.value && expand(each.value) };
}

/** A row that is only a variable, with a value such as `a=1&b=2`, expands to several rows. */
export function fillPairs<T extends QueryRow>(list: T[], expand: Expand, split: (text: string) => T[]): T[] {
  return enabled(list).flatMap((each) => {
    const filled = fillRow(each, expand);
    const isRows = !each.value && ONLY_VARIABLES.test(each.key) && /^$|[=&]/.test(filled.key);
    return isRows ? split(filled.key) : [filled];
  });
}

export function fillRows<T extends QueryRow>(list: T[], expand: Expand): T[] {
  return enabled(list).map((each) => fillRow(each, expand));
}
