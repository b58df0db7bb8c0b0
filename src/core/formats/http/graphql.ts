// Splits the GraphQL body of a .http request into query and variables.

import { outermostVariablePattern } from "../../base/variable-syntax";
import type { Body } from "../../request/bodies/kinds";

/** Matches the start of a JSON object (unlike any selection set), a lone variable, or a `< path`. */
const VARIABLES_START = new RegExp(
  String.raw`^\s*(\{\s*["}]|${outermostVariablePattern()}\s*$|<(@[\w-]*)?\s+\S.*$)`,
);

/** The variables follow the query, outside all of its braces. */
function variablesStart(lines: readonly string[]): number {
  let depth = 0;
  let hasQuery = false;
  for (const [i, line] of lines.entries()) {
    if (hasQuery && depth === 0 && /^\s*[{<]/.test(line) && VARIABLES_START.test(lines.slice(i).join("\n")))
      return i;
    const code = line.replace(/"(?:[^"\\]|\\.)*"?|#.*/g, "");
    depth += code.split("{").length - code.split("}").length;
    hasQuery ||= /^<|\}/.test(code);
  }
  return lines.length;
}

export function readGraphql(lines: readonly string[]): Body {
  const start = variablesStart(lines);
  const query = lines.slice(0, start).join("\n").trimEnd();
  const operationName = /^\s*query\s+(\w+)/.exec(query)?.[1];
  const variables = lines.slice(start).join("\n");
  return { kind: "graphql", disabled: false, query, variables, ...(operationName && { operationName }) };
}
