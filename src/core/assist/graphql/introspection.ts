// The introspection query, and building a schema from its result.

import type { GraphQLSchema, IntrospectionQuery } from "graphql";
import { messageOf, PerseusError } from "../../base/errors";
import { asList, asObject, asText, isObject, type Json, type JsonObject } from "../../base/json/value";
import { cutShort, oneLine, positionAt } from "../../base/text";
import { graphql } from "./libraries";
import { brokenSchema, failureReason } from "./sdl";

/** Enough for `[[[T!]!]!]!`, and within the depth limits that servers commonly set. */
const MAX_TYPE_WRAPPERS = 7;

function introspectionQuery(withDeprecatedInputs: boolean): string {
  const all = withDeprecatedInputs ? "(includeDeprecated: true)" : "";
  const deprecation = "isDeprecated deprecationReason";
  return `query IntrospectionQuery {
  __schema {
    queryType { name }
    mutationType { name }
    subscriptionType { name }
    directives { name description locations args${all} { ...Input } }
    types {
      kind name description
      fields(includeDeprecated: true) { name description ${deprecation} args${all} { ...Input } type { ...Ref } }
      inputFields${all} { ...Input }
      enumValues(includeDeprecated: true) { name description ${deprecation} }
      interfaces { kind name }
      possibleTypes { kind name }
    }
  }
}
fragment Input on __InputValue { name description defaultValue type { ...Ref } ${all && deprecation} }
fragment Ref on __Type { kind name${" ofType { kind name".repeat(MAX_TYPE_WRAPPERS)}${" }".repeat(MAX_TYPE_WRAPPERS)} }`;
}

/** Tried in order, because old servers reject the first. The second uses only features from 2016. */
export const INTROSPECTION_QUERIES = [introspectionQuery(true), introspectionQuery(false)];

/** Finds `__schema`, or returns undefined if the value is not an introspection result. */
export function introspectionRoot(value: Json): { path: string[]; __schema: JsonObject } | undefined {
  const { data, __schema } = asObject(value);
  const inData = asObject(data).__schema;
  if (isObject(inData)) return { path: ["data", "__schema"], __schema: inData };
  return isObject(__schema) ? { path: ["__schema"], __schema } : undefined;
}

/** Old servers give a directive's locations as flags. */
const FLAGGED_LOCATIONS = {
  onOperation: ["QUERY", "MUTATION", "SUBSCRIPTION"],
  onFragment: ["FRAGMENT_DEFINITION", "FRAGMENT_SPREAD", "INLINE_FRAGMENT"],
  onField: ["FIELD"],
};

function isLiteral(text: string): boolean {
  try {
    return Boolean(graphql().parseValue(text));
  } catch {
    return false;
  }
}

/** Adds, in place, the fields that old or non-conforming servers leave out. */
function addMissingFields(schema: JsonObject): void {
  const fixMember = (member: JsonObject): void => {
    if (member.isDeprecated === true) member.deprecationReason ??= "No longer supported";
    else if (member.isDeprecated === false) member.deprecationReason = null;
    if (member.defaultValue != null && !isLiteral(asText(member.defaultValue)))
      member.defaultValue = JSON.stringify(asText(member.defaultValue));
    member.args ??= [];
    for (const argument of asList(member.args)) fixMember(asObject(argument));
  };
  for (const directive of asList(schema.directives).map(asObject)) {
    fixMember(directive);
    directive.locations ??= Object.entries(FLAGGED_LOCATIONS).flatMap(([flag, all]) =>
      directive[flag] ? all : [],
    );
  }
  for (const type of asList(schema.types).map(asObject)) {
    type.interfaces ??= [];
    type.possibleTypes ??= [];
    for (const list of ["fields", "inputFields", "enumValues"]) {
      type[list] ??= [];
      for (const member of asList(type[list])) fixMember(asObject(member));
    }
  }
}

export function schemaFromIntrospection(value: Json, text: string, source: string): GraphQLSchema {
  const { __schema } = introspectionRoot(value) ?? {};
  if (!__schema) {
    const refusal = cutShort(oneLine(asText(asObject(asList(asObject(value).errors)[0]).message)), 200);
    const cause = refusal ? `the server refused introspection (${refusal})` : "this JSON has no __schema";
    const message = `${source}:1: ${cause}. Name an SDL file or an introspection result.`;
    throw new PerseusError("format", message, 0);
  }
  const { buildClientSchema, GraphQLSchema, specifiedDirectives, specifiedScalarTypes } = graphql();
  addMissingFields(__schema);
  __schema.types = [
    ...asList(__schema.types),
    ...specifiedScalarTypes.map(({ name }) => ({ kind: "SCALAR", name })),
  ];
  try {
    const schema = buildClientSchema({ __schema } as unknown as IntrospectionQuery, { assumeValid: true });
    if (schema.getDirective("skip")) return schema;
    const unlisted = specifiedDirectives.filter(({ name }) => !schema.getDirective(name));
    return new GraphQLSchema({ ...schema.toConfig(), directives: [...schema.getDirectives(), ...unlisted] });
  } catch (error) {
    const name = /(?:unknown type: |name: ")(\w+)/.exec(messageOf(error))?.[1];
    const { line } = positionAt(text, name ? text.indexOf(`"${name}"`) : 0);
    const reason = failureReason(error).replace(/(\. Ensure|: \{).*/, "");
    throw brokenSchema(source, line, reason, "Export the complete schema again.");
  }
}

/** The path in `__schema` to a type or directive, to its member, or to that member's argument. */
export function introspectionPath(schema: JsonObject, [owner = "", ...members]: readonly string[]): string[] {
  const path: string[] = [];
  let current = schema;
  for (const name of [owner.replace("@", ""), ...members]) {
    const top = owner.startsWith("@") ? "directives" : "types";
    const lists = current === schema ? [top] : ["fields", "inputFields", "enumValues", "args"];
    const list = lists.find((key) => asList(current[key]).length > 0) ?? "";
    const index = asList(current[list]).findIndex((each) => asObject(each).name === name);
    if (index === -1) break;
    path.push(list, String(index));
    current = asObject(asList(current[list])[index]);
  }
  return path;
}
