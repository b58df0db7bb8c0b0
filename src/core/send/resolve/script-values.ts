// Checks the variables that JetBrains scripts were expected to set, and those that hold a list.
import { PerseusError } from "../../base/errors";
import { asText, parseJsonOrString } from "../../base/json/value";
import { lookUp } from "../../request/variables/scopes";
import type { Substituter } from "../../request/variables/substitute";

export function checkScriptValues(substituter: Substituter): void {
  const { names, scopes, undefinedNames } = substituter;
  for (const name of [...names]) {
    const variable = lookUp(scopes, name);
    // The pre-request scripts have run, so a variable that a script was expected to set is now undefined.
    if (!variable && !name.startsWith("$") && substituter.find(name)?.isPending) undefinedNames.add(name);
    // The script expects one request per item, so a single request with the whole list would be wrong.
    if ((scopes.request.has(name) || scopes.client.has(name)) && Array.isArray(variable?.value))
      throw new PerseusError(
        "variable",
        `{{${name}}} is a list, for which JetBrains' client sends a request per item; Perseus does not. Set one item, or JSON.stringify() it.`,
      );
  }
}

/** A list in an environment may be meant as JSON, so it is sent, with a notice. */
export function warnOfListValues({ names, scopes, notices }: Substituter): void {
  const isList = (text: string): boolean => text.startsWith("[") && Array.isArray(parseJsonOrString(text));
  for (const name of names)
    if (
      isList(asText(scopes.environment.get(name)?.value)) &&
      lookUp(scopes, name) === scopes.environment.get(name)
    )
      notices.add(
        `{{${name}}} is a list, and goes whole into one request; JetBrains' client sends one per item. Pick an item with {{${name}[0]}}.`,
      );
}
