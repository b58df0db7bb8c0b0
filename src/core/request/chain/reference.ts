// `{{login.response.body.$.token}}`: a variable that names a part of another request's exchange.

import { PerseusError } from "../../base/errors";
import { asText } from "../../base/json/value";
import { groupBy } from "../../base/lists";
import { VARIABLE } from "../../base/variable-syntax";
import type { Row } from "../fields/rows";
import { lookUp, type Scopes } from "../variables/scopes";

const REFERENCE = /^([^$%].*?)\.(request|response)(?:\.(\w*)\.?(.*))?$/s;

export interface Reference {
  /** The whole reference, without the braces. */
  text: string;
  name: string;
  side: "request" | "response";
  /** `body`, `headers` or `cookies`, unless it is mistyped. */
  part: string;
  path: string;
}

export function parseReference(variable: string): Reference | undefined {
  const text = variable.trim();
  const [, name, side, part = "", path = ""] = REFERENCE.exec(text) ?? [];
  return name ? { text, name, side: side as Reference["side"], part, path } : undefined;
}

/** Whether it names the body, a header or a cookie of the response. */
export function isCompleteReference({ side, part, path }: Reference): boolean {
  return (
    part === "body" || (path !== "" && (part === "headers" || (part === "cookies" && side === "response")))
  );
}

/** The request that a reference names has to be sent first. */
export class UnsentError extends PerseusError {
  constructor(
    readonly reference: Reference,
    state = "has not been sent yet",
  ) {
    super("variable", `{{${reference.text}}} needs "${reference.name}", which ${state}. Send that first.`);
  }
}

/** The names of the variables in a text, and of those in their values. `definitions` adds to `scopes`. */
export function variablesUsedIn(text: string, scopes: Scopes, definitions: readonly Row[] = []): string[] {
  const namesIn = (each: string): string[] => [...each.matchAll(VARIABLE)].map(([, name = ""]) => name);
  const names = new Set(namesIn(text));
  const defined = groupBy(definitions, ({ key }) => key);
  for (const name of names) {
    const variable = lookUp(scopes, name);
    const values = (defined.get(name) ?? []).map(({ value }) => value);
    if (variable && !variable.isLiteral && !variable.isCaptured) values.push(asText(variable.value));
    for (const inner of values.flatMap(namesIn)) names.add(inner);
  }
  return [...names];
}

/** Finds the references in a text and in the variables that it uses. */
export function referencesIn(text: string, scopes: Scopes, definitions: readonly Row[] = []): Reference[] {
  return variablesUsedIn(text, scopes, definitions).flatMap(
    (name) => (!lookUp(scopes, name) && parseReference(name)) || [],
  );
}

/** Joins all strings in plain data, one on each line. */
export function joinStrings(data: unknown): string {
  if (typeof data === "string") return data;
  return data instanceof Object ? Object.values(data).map(joinStrings).join("\n") : "";
}
