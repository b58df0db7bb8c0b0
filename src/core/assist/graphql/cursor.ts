// Finds what kind of name belongs at the cursor. Only the text before it is read, so the rest may be
// incomplete.

import type {
  FragmentDefinitionNode,
  GraphQLInputType,
  GraphQLNamedType,
  GraphQLSchema,
  VariableDefinitionNode,
} from "graphql";
import type { State } from "graphql-language-service";
import { OPEN_VARIABLE } from "../../base/variable-syntax";
import { graphql, languageService } from "./libraries";
import type { GraphqlQuery } from "./query";
import { tokensOf } from "./repair";
import type { GraphqlElement } from "./schema";

type NameRole = "keyword" | "field" | "argument" | "value" | "variable" | "spread" | "type" | "directive";

export interface CursorContext {
  role: NameRole;
  /** The range of the name, without `$` or `@`. It may be empty. */
  from: number;
  to: number;
  /** The schema elements that are valid at the cursor. */
  elements: GraphqlElement[];
  /** The type whose fields are being selected. */
  parent?: GraphQLNamedType;
  /** The type of value that is expected at the cursor. */
  expected?: GraphQLInputType;
}

/** A dummy name, which makes the parser reveal what kind of name it expects. */
const PROBE = "_";

const DIRECTIVE_LOCATIONS: Record<string, string | undefined> = {
  Query: "QUERY",
  Mutation: "MUTATION",
  Subscription: "SUBSCRIPTION",
  Field: "FIELD",
  AliasedField: "FIELD",
  FragmentDefinition: "FRAGMENT_DEFINITION",
  FragmentSpread: "FRAGMENT_SPREAD",
  InlineFragment: "INLINE_FRAGMENT",
  VariableDefinition: "VARIABLE_DEFINITION",
};

/** The parser's states at the end of a text, innermost first. */
function statesAfter(text: string): State[] {
  const { onlineParser, CharacterStream } = languageService();
  const parser = onlineParser();
  let state = parser.startState();
  for (const line of text.split("\n")) {
    if (!state.kind) state = parser.startState();
    const stream = new CharacterStream(line);
    while (!stream.eol()) parser.token(stream, state);
  }
  const states: State[] = [];
  for (let each: State | null | undefined = state; each?.kind; each = each.prevState) states.push(each);
  return states;
}

export function typeElement(definition: GraphQLNamedType): GraphqlElement {
  return { names: [definition.name], definition };
}

function membersOf(owner: string[], members: readonly GraphqlElement["definition"][]): GraphqlElement[] {
  return members.map((definition) => ({ names: [...owner, definition.name], definition }));
}

function fieldsOf(schema: GraphQLSchema, type: GraphQLNamedType | undefined): GraphqlElement[] {
  const { isCompositeType, isUnionType, SchemaMetaFieldDef, TypeMetaFieldDef, TypeNameMetaFieldDef } =
    graphql();
  if (!isCompositeType(type)) return [];
  const own = isUnionType(type) ? [] : Object.values(type.getFields());
  const atRoot = type === schema.getQueryType() ? [SchemaMetaFieldDef, TypeMetaFieldDef] : [];
  return membersOf([type.name], [...own, TypeNameMetaFieldDef, ...atRoot]);
}

/** Whether a fragment on `type` can be spread in `parent`. */
export function canSpread(
  schema: GraphQLSchema,
  type: unknown,
  parent: GraphQLNamedType | undefined,
): boolean {
  const { isCompositeType, doTypesOverlap } = graphql();
  return isCompositeType(type) && (!isCompositeType(parent) || doTypesOverlap(schema, type, parent));
}

/** graphql-language-service does not track a variable's type into its default value. */
function typeOfDefault(schema: GraphQLSchema, before: string, states: State[]): GraphQLInputType | undefined {
  const { getNamedType, isInputObjectType, isInputType } = graphql();
  const name = [...before.matchAll(/\b(\w+)[\s!\]]*=/g)].at(-1)?.[1] ?? "";
  let type: unknown = schema.getType(name);
  for (const state of states.toReversed()) {
    if (state.kind === "ObjectField" && isInputObjectType(type))
      type = getNamedType(type.getFields()[state.name ?? ""]?.type);
  }
  // The type is made non-null, so that `null` is not offered as a default.
  return isInputType(type) ? (new (graphql().GraphQLNonNull)(type) as GraphQLInputType) : undefined;
}

function contextAfter(schema: GraphQLSchema, before: string): Omit<CursorContext, "from" | "to"> | undefined {
  const { getNamedType, isEnumType, isInputObjectType, isInputType } = graphql();
  const states = statesAfter(before + PROBE);
  const [state, outer] = states;
  if (!state) return undefined;
  const { getTypeInfo } = languageService();
  const info = getTypeInfo(schema, state);
  const parent = getNamedType(info.parentType ?? undefined);
  const isWithin = (kind: string): boolean => states.some((each) => each.kind === kind);
  const expectedAt = (index: number): GraphQLInputType | undefined =>
    isWithin("DefaultValue")
      ? typeOfDefault(schema, before, states.slice(index))
      : ((getTypeInfo(schema, states[index] ?? state).inputType as GraphQLInputType | null) ?? undefined);

  switch (state.kind as string) {
    case "Field":
    case "AliasedField":
      return { role: "field", elements: fieldsOf(schema, parent) };
    case "Argument": {
      const owner =
        states[2]?.kind === "Directive" ? [`@${states[2].name}`] : [`${parent}`, `${states[2]?.name}`];
      return { role: "argument", elements: membersOf(owner, info.argDefs ?? []) };
    }
    case "ObjectField": {
      const type = getNamedType(expectedAt(1));
      const elements = isInputObjectType(type) ? membersOf([type.name], Object.values(type.getFields())) : [];
      return { role: "argument", elements };
    }
    case "EnumValue": {
      const expected = expectedAt(0);
      const type = getNamedType(expected);
      const elements = isEnumType(type) ? membersOf([type.name], type.getValues()) : [];
      return { role: "value", expected, elements };
    }
    case "Variable":
      return { role: "variable", expected: expectedAt(0), elements: [] };
    case "FragmentSpread":
      return { role: "spread", parent, elements: [] };
    case "NamedType": {
      const isCondition = outer?.kind === "TypeCondition";
      const types = Object.values(schema.getTypeMap())
        .filter(({ name }) => !name.startsWith("__"))
        .filter((type) => (isCondition ? canSpread(schema, type, parent) : isInputType(type)));
      return { role: "type", elements: types.map(typeElement) };
    }
    case "Directive": {
      const location = DIRECTIVE_LOCATIONS[outer?.kind ?? ""];
      const directives = schema
        .getDirectives()
        .filter(({ locations }) => locations.some((one) => one === location));
      return {
        role: "directive",
        elements: directives.map((definition) => ({ names: [`@${definition.name}`], definition })),
      };
    }
    default:
      return outer?.kind === "Document" && state.kind === "Invalid"
        ? { role: "keyword", elements: [] }
        : undefined;
  }
}

/** Returns undefined inside a comment, a string, a number or a {{variable}}. */
export function cursorAt(
  schema: GraphQLSchema,
  query: GraphqlQuery,
  offset: number,
): CursorContext | undefined {
  const { withPlaceholders, original, isTooDeep } = query;
  if (isTooDeep) return undefined;
  const tokens = tokensOf(withPlaceholders);
  const touched = tokens.filter(({ from, to }) => from <= offset && offset <= to);
  const isLiteral = touched.some(({ text, from }) => from < offset && /^["#\d-]/.test(text));
  const { from, to } = touched.find(({ text }) => /^[a-z_]/i.test(text)) ?? { from: offset, to: offset };
  if (
    isLiteral ||
    withPlaceholders.slice(from, to) !== original.slice(from, to) ||
    /^\S+$/.test(OPEN_VARIABLE.exec(withPlaceholders.slice(0, offset))?.[0] ?? "")
  )
    return undefined;
  // Strings are emptied, because the library's parser cannot handle one of several lines.
  const before = tokens
    .filter((token) => token.to <= from && !token.text.startsWith("#"))
    .map(({ text }) => (text.startsWith('"') ? '""' : text))
    .join(" ");
  const found = contextAfter(schema, `${before} `);
  return found && { ...found, from, to };
}

export function fragmentsOf({ document }: GraphqlQuery): FragmentDefinitionNode[] {
  return document?.definitions.filter((node) => node.kind === graphql().Kind.FRAGMENT_DEFINITION) ?? [];
}

/** The variables of the operation at the offset. In a fragment, those of all operations. */
export function variablesAt(
  { document, operations }: GraphqlQuery,
  offset: number,
): VariableDefinitionNode[] {
  const current = document?.definitions.findLast(({ loc }) => (loc?.start ?? 0) <= offset);
  const own = operations.filter((operation) => operation === current);
  const all = (own.length > 0 ? own : operations).flatMap(
    ({ variableDefinitions = [] }) => variableDefinitions,
  );
  return [...new Map(all.map((node) => [node.variable.name.value, node])).values()];
}
