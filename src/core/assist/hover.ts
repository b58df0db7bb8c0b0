import { asText } from "../base/json/value";
import { MASK, maskerFor } from "../base/mask";
import type { Scopes } from "../request/variables/scopes";
import { tellingSecretsIn } from "../request/variables/secrets";
import { substituting } from "../request/variables/substitute";
import { charColumn } from "./contract/columns";
import { OUTER_VARIABLE } from "./lint";

/** The value and origin of the variable at a byte column of a line, as lines to show. */
export async function describeVariable(
  line: string,
  column: number,
  scopes: Scopes,
): Promise<string[] | undefined> {
  const at = charColumn(line, column);
  const typed = [...line.matchAll(OUTER_VARIABLE)].find(
    ({ 0: match, index }) => index <= at && at < index + match.length,
  )?.[0];
  if (!typed) return undefined;
  return substituting(scopes, (substituter) => {
    const name = substituter.expand(typed.slice(2, -2));
    const value = substituter.expand(`{{${name}}}`);
    const variable = substituter.find(name);
    if (!variable) return [`${typed} is not defined.`];
    const mask = maskerFor([...substituter.secrets, ...tellingSecretsIn(scopes)]);
    const shown = variable.secret ? `${MASK} (secret)` : mask(value);
    const stored = mask(asText(variable.value));
    const definition = !variable.secret && stored.includes("{{") ? [`Defined as ${stored}`] : [];
    return [
      `${typed.includes(name) ? name : mask(name)} = ${shown}`,
      ...definition,
      `From ${variable.origin}`,
    ].flatMap((text) => text.split("\n"));
  });
}
