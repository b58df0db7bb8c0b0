// Lists the features of a request that only a .http file has, and that a conversion therefore loses.

import { ONLY_VARIABLES } from "../../base/variable-syntax";
import { headerValue, type Row } from "../../request/fields/rows";
import type { Request } from "../../request/model/request";
import type { SendBehavior } from "../../request/tree/node";
import { variableNames } from "../contract/flat-scope";

export function httpOnlyFeatures(
  { headers, body, query }: Request,
  {
    fillsBeforeParsing,
    includes = [],
    isUnlogged,
    declaredFilter,
    delayMs,
    tlsFiles = {},
    commands = [],
  }: SendBehavior,
  variables: readonly Row[],
): string[] {
  const values = new Map(variables.map(({ key, value }) => [key, value]));
  const variablesMatching = (place: unknown, pattern: RegExp): string[] =>
    variableNames(place).filter((name) => pattern.test(values.get(name) ?? ""));
  const authorization = headerValue(headers, "authorization") ?? "";
  const encodesVariable =
    /^basic\s+\{\{/i.test(authorization) || variablesMatching(authorization, /^basic\s+\S*[\s:]/i).length > 0;
  const fields = fillsBeforeParsing?.body && body?.kind === "form" ? body.rows.map(({ value }) => value) : [];
  return [
    ...includes.map(({ line, whole }) =>
      whole === undefined
        ? `including a file in the middle of a body with "${line}"`
        : `filling in the variables of "${line}"`,
    ),
    ...headers
      .filter(({ key, value }) => value === "" && ONLY_VARIABLES.test(key))
      .map(({ key }) => `reading ${key} as whole headers`),
    ...(fillsBeforeParsing?.auth && encodesVariable
      ? ["encoding a user and password that a variable holds"]
      : []),
    ...[
      ...variablesMatching(fields, /%[\da-f]{2}|[+&]/i),
      ...variablesMatching(
        query.map(({ value }) => value),
        /&/,
      ),
    ].map((name) => `taking {{${name}}} as encoded already`),
    ...variablesMatching(headerValue(headers, "host") ?? "", /^\w+:\/\//).map(
      (name) => `taking the scheme of {{${name}}} out of the Host header`,
    ),
    ...(isUnlogged ? ["@no-log"] : []),
    ...(commands.length > 0 ? ["running its commands"] : []),
    ...(delayMs ? ["@delay"] : []),
    ...Object.values(tlsFiles).map((path) => `using ${path} for TLS`),
    ...(declaredFilter ? ["@jq"] : []),
  ];
}
