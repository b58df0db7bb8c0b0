import { expect, test } from "vitest";
import { graphqlAssistant } from "../../../../src/core/assist/graphql/assistant";
import { graphql } from "../../../../src/core/assist/graphql/libraries";
import { readGraphqlSchema } from "../../../../src/core/assist/graphql/schema";
import { fromTransferable, toTransferable } from "../../../../src/core/assist/graphql/transfer";
import { at, marked, SDL } from "../../../support/graphql";

const TEXT = `${SDL}
extend type User { score(scale: Float = 1.5, of: Filter = { role: GUEST, and: [{ old: 1 }] }): Float }
extend input Filter { near: Int = 3 }
input Pick @oneOf { id: ID, name: String }
directive @only(for: Filter = { role: ADMIN }) on FIELD
`;
const whole = readGraphqlSchema(TEXT, "api.graphql");
const carried = () => fromTransferable(structuredClone(toTransferable(whole)), "api.graphql");

test("a schema that has crossed threads is the same schema", () => {
  const { printSchema } = graphql();
  expect(printSchema(carried().types)).toBe(printSchema(whole.types));
});

test("so is one from an introspection result, whose places it keeps", () => {
  const { introspectionFromSchema, printSchema } = graphql();
  const result = { data: introspectionFromSchema(whole.types) };
  const read = readGraphqlSchema(JSON.stringify(result), "api.json");
  const { types, locate } = fromTransferable(structuredClone(toTransferable(read)), "api.json", result);
  expect(printSchema(types)).toBe(printSchema(read.types));
  const { path } = locate({ names: ["User", "score"] });
  expect(path.reduce((outer, key) => outer[key], result).name).toBe("score");
});

test("it checks and locates as before", () => {
  const assistant = graphqlAssistant(carried(), { expand: (typed) => typed, isExplicit: true });
  expect(marked(assistant, "query($s: Float) { user(id: 1) @only { nick nope score(scale: $s) } }")).toEqual([
    "nick",
    "nope",
  ]);
  expect(assistant.definitionAt(...at("{ user(id: 1) { sc|ore } }"))).toEqual({
    source: "api.graphql",
    line: TEXT.split("\n").findIndex((line) => line.includes("score")),
  });
});
