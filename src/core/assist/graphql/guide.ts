import { PerseusError } from "../../base/errors";
import type { Guide, GuideContext } from "../contract/guide";
import { checkQuery } from "./check";
import { completeQuery } from "./complete";
import { explainAt } from "./explain";
import { offsetIn, queryOf } from "./query";
import type { GraphqlSchema } from "./schema";

export function graphqlGuide({ types, locate }: GraphqlSchema, _context: GuideContext): Guide {
  return {
    subject: (parsed) => queryOf(parsed)?.operations[0]?.operation,
    check(parsed) {
      const query = queryOf(parsed);
      return query ? checkQuery(types, query) : [];
    },
    complete(parsed, at) {
      const query = queryOf(parsed);
      const offset = query && offsetIn(query, at);
      return query && offset !== undefined ? completeQuery(types, query, offset) : undefined;
    },
    hover(parsed, at) {
      const query = queryOf(parsed);
      const offset = query && offsetIn(query, at);
      return query && offset !== undefined ? explainAt(types, query, offset)?.markdown : undefined;
    },
    define(parsed, at) {
      const query = queryOf(parsed);
      const offset = query && offsetIn(query, at);
      const element = query && offset !== undefined ? explainAt(types, query, offset)?.element : undefined;
      return element && locate(element);
    },
    fill() {
      throw new PerseusError("usage", "There is nothing to fill in.");
    },
    modes: () => ["graphql"],
  };
}
