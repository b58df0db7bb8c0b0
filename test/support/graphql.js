import { graphqlAssistant } from "../../src/core/assist/graphql/assistant";
import { readGraphqlSchema } from "../../src/core/assist/graphql/schema";
import { positionAt } from "../../src/core/base/text";
import { parse } from "../../src/core/request/text/parse";

export const SDL = `"A moment."
scalar Time
enum Role { ADMIN GUEST OWNER @deprecated(reason: "Use ADMIN.") }
interface Node { id: ID! }
"""
Someone with an **account**.
"""
type User implements Node {
  id: ID!
  "What they are called."
  name(upper: Boolean = false): String
  nick: String @deprecated(reason: "Use name.")
  posts(first: Int): [Post!]!
}
type Post implements Node { id: ID! title: String }
union Hit = User | Post
input Filter {
  "Whom to find."
  role: Role
  and: [Filter!]
  since: Time
  old: Int @deprecated
}
input NewUser { age: Int, name: String!, role: Role!, tags: [String!], filter: Filter }
type Query {
  user(
    active: Boolean
    id: ID!
  ): User
  users(filter: Filter, roles: [Role!], first: Int): [User!]!
  search(text: String!): [Hit!]!
}
type Mutation { add(input: NewUser!): User }
directive @cached(ttl: Int!) on QUERY
`;

export const HEAD = "POST http://localhost/graphql\n\n[Body: graphql]\n";

export function assistantFor(text = SDL, source = "api.graphql") {
  return graphqlAssistant(readGraphqlSchema(text, source), { expand: (typed) => typed, isExplicit: true });
}

/** A request with this body, and the position of the body's `|`. */
export function at(body) {
  const text = HEAD + body;
  return [parse(text.replace("|", "")), positionAt(text, text.indexOf("|"))];
}

/** The text that each warning marks. */
export function marked(assistant, body) {
  const parsed = parse(HEAD + body);
  return assistant.check(parsed).map(({ line, from, to }) => parsed.lines[line].slice(from, to));
}

export function offered(assistant, body) {
  return assistant.complete(...at(body))?.items.map(({ word }) => word) ?? [];
}
