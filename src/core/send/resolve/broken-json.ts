// Warns when a variable turns a valid JSON body into an invalid one. The request is still sent, as by newman.

import { OUTERMOST_VARIABLE } from "../../base/variable-syntax";
import { JSON_CODE } from "../../request/bodies/json-code";
import type { Body } from "../../request/bodies/kinds";
import { languageOfType } from "../../request/fields/media-type";
import { headerValue } from "../../request/fields/rows";
import type { Request } from "../../request/model/request";

/** Trying a variable means parsing the whole body again. */
const MAX_TRIED_VARIABLES = 50;

function jsonIn(body: Body | null, { headers }: Request): string {
  if (body?.kind === "graphql") return body.variables;
  if (body?.kind !== "text") return "";
  const isJson = body.language === "json" || languageOfType(headerValue(headers, "content-type")) === "json";
  return isJson ? body.text : "";
}

/** `fill` fills in the variables of a JSON text. The notice quotes no value, since that may be secret. */
export function brokenJsonNotices(
  written: Request,
  filled: Request,
  fill: (json: string) => string,
): string[] {
  const [before, after] = [jsonIn(written.body, filled), jsonIn(filled.body, filled)];
  if (
    !before.includes("{{") ||
    after.trim() === "" ||
    !JSON_CODE.findSyntaxError(after) ||
    JSON_CODE.findSyntaxError(before)
  )
    return [];
  const variables = [...new Set(before.match(OUTERMOST_VARIABLE))];
  const culprits = variables.slice(0, MAX_TRIED_VARIABLES).filter((suspect) => {
    const alone = before.replace(OUTERMOST_VARIABLE, (typed) => (typed === suspect ? typed : "0"));
    return JSON_CODE.findSyntaxError(fill(alone));
  });
  return [
    `The value of ${culprits.join(", ") || "a variable"} makes the body invalid JSON. Escape its quotes, backslashes and line breaks, or check the quotes around it.`,
  ];
}
