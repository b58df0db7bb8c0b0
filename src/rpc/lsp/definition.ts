import type { Context } from "../../core/assist/analyze";
import { variableAt } from "../../core/assist/hover";
import { Substituter } from "../../core/request/variables/substitute";
import { findVariable, type Location } from "../../core/workspace/definitions";
import type { Place } from "../../core/workspace/place";

/** Where the thing at a byte column is defined. */
export function definitionAt(
  place: Place,
  text: string,
  line: number,
  column: number,
  { scopes }: Context,
): Location | undefined {
  const typed = variableAt(text.split("\n")[line] ?? "", column);
  if (typed) return findVariable(place, text, line, new Substituter(scopes).expand(typed.slice(2, -2)));
  return undefined;
}
