// JetBrains' JSONPath into a variable that holds an object or a list: {{client.host.url}}.

import { filterJson } from "../../../base/json/filter";
import { parseExactJson } from "../../../base/json/parse";
import { plainText } from "../../../base/json/print";
import { isObject, type Json } from "../../../base/json/value";
import { lookUp, type VariableSupplier } from "../../../request/variables/scopes";
import { variableError } from "./error";

function containerIn(value: Json): Json | undefined {
  if (typeof value !== "string") return isObject(value) || Array.isArray(value) ? value : undefined;
  try {
    return /^\s*[[{]/.test(value) ? parseExactJson(value, "") : undefined;
  } catch {
    // The text only starts like JSON, as a {{variable}} does.
    return undefined;
  }
}

function matchesOf(name: string, container: Json, path: string): string[] {
  try {
    return filterJson(plainText(container), path);
  } catch {
    throw variableError(name, "is not a valid JSONPath. Write it as {{users[0].name}}.");
  }
}

export const jsonPathVariables: VariableSupplier = (name, { scopes }) => {
  const [, head = "", path = ""] = /^([^.[]+)([.[].*)$/s.exec(name) ?? [];
  const variable = head ? lookUp(scopes, head) : undefined;
  const container = variable && containerIn(variable.value);
  if (!variable || !container) return undefined;
  const [match, ...others] = matchesOf(name, container, path);
  if (others.length > 0)
    throw variableError(
      name,
      `has ${others.length + 1} values, and Perseus does not send one request per value. Pick one, as with [0].`,
    );
  return match === undefined ? undefined : { ...variable, value: plainText(parseExactJson(match, "")) };
};
