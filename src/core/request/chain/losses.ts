import type { Row } from "../fields/rows";
import type { Request } from "../model/request";
import type { Output, Prompt } from "../tree/links";
import { define, emptyScopes } from "../variables/scopes";
import { joinStrings, referencesIn } from "./reference";

/** Lists what a request loses when it is converted to a format without chaining. */
export function chainingLosses(
  request: Request,
  variables: readonly Row[] = [],
  prompts: readonly Prompt[] = [],
  outputs: readonly Output[],
): string[] {
  const scopes = emptyScopes();
  define(scopes.local, variables, "");
  return [
    ...referencesIn(joinStrings(request), scopes).map(({ text }) => `the value of {{${text}}}`),
    ...prompts.map(({ name }) => `the prompt for {{${name}}}`),
    ...outputs.map(({ path }) => `saving the response to ${path}`),
  ];
}
