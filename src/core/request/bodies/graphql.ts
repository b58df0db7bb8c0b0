import * as z from "zod/mini";
import { normalizeName, quote, readQuoted } from "../fields/quoting";
import { JSON_CODE, withoutComments } from "./json-code";
import type { BodyKind } from "./kind";

export const graphqlSchema = z.object({
  kind: z.literal("graphql"),
  disabled: z.boolean(),
  query: z.string(),
  variables: z.string(),
  /** It is stored and sent, but not shown in the buffer. */
  operationName: z.optional(z.string()),
});

export function isVariablesHeader(line: string): boolean {
  return line.length < 40 && normalizeName(line) === "[variables]";
}

export const graphqlBody: BodyKind<z.infer<typeof graphqlSchema>> = {
  modes: [
    {
      name: "graphql",
      title: "GraphQL",
      label: "GraphQL",
      contentType: "application/json",
      colours: "graphql",
    },
  ],
  empty: () => ({ kind: "graphql", disabled: false, query: "", variables: "" }),
  hasContent: ({ query, variables }) => query !== "" || variables !== "",
  layout: {
    type: "text",
    read(body, lines) {
      const split = lines.findLastIndex(isVariablesHeader);
      if (split === -1) return { ...body, query: lines.join("\n") };
      const variables = lines.slice(split + 1).join("\n");
      return {
        ...body,
        query: lines.slice(0, split).join("\n"),
        variables: readQuoted(variables, 0)?.text ?? variables,
      };
    },
  },
  render({ query, variables }) {
    const hasHeader = (text: string): boolean => text.split("\n").some(isVariablesHeader);
    if (variables === "" && !hasHeader(query)) return [query];
    return [
      query,
      "[Variables]",
      hasHeader(variables) || variables.startsWith('$"') ? quote(variables) : variables,
    ];
  },
  code: async ({ variables }, lines) => ({
    language: JSON_CODE,
    line: lines.findLastIndex(isVariablesHeader) + 1,
    text: variables,
  }),
  commentForms(_body, lines) {
    const header = lines.findLastIndex(isVariablesHeader);
    return [{ line: 0, form: "# %s" }, ...(header === -1 ? [] : [{ line: header + 1, form: "// %s" }])];
  },
  fill: (body, expand) => ({
    ...body,
    query: expand(body.query, "graphql"),
    variables: expand(body.variables, "json"),
  }),
  encode({ query, operationName, variables: typed }, { contentType }) {
    const variables = withoutComments(typed);
    const head = JSON.stringify({ query, operationName });
    // The variables are inserted as text, so that their numbers are not reformatted.
    const text = variables.trim() === "" ? head : `${head.slice(0, -1)},"variables":${variables}}`;
    return { payload: [Buffer.from(text)], contentType };
  },
  convertLineEnds: (body, stored, map) => ({
    ...body,
    query: map(body.query, stored?.query ?? ""),
    variables: map(body.variables, stored?.variables ?? ""),
    operationName: stored?.operationName,
  }),
};
