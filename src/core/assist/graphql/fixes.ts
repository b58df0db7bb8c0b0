// The fixes for a node of a query that failed validation. The library puts its suggestions only into its
// messages, so they are worked out again from the schema.

import type {
  ASTNode,
  FieldNode,
  GraphQLArgument,
  GraphQLInputField,
  GraphQLInputType,
  GraphQLSchema,
  NameNode,
  TypeInfo,
} from "graphql";
import { similarNames } from "../../base/schema/closest-name";
import type { Fix } from "../../request/text/outline";
import { changeTo, valueFixes } from "../contract/fixes";
import { graphql } from "./libraries";
import { type GraphqlQuery, spanAt } from "./query";
import { exampleSelection } from "./selection";

const MAX_SAMPLE_DEPTH = 8;
const SCALAR_SAMPLES: Record<string, string> = { Int: "0", Float: "0", Boolean: "false" };

function sampleLiteral(type: GraphQLInputType, depth = 0): string {
  const { getNullableType, isEnumType, isInputObjectType, isListType, isRequiredInputField } = graphql();
  const own = getNullableType(type);
  if (isListType(own)) return "[]";
  if (isEnumType(own)) return own.getValues()[0]?.name ?? "null";
  if (!isInputObjectType(own)) return SCALAR_SAMPLES[String(own)] ?? '""';
  const fields = depth < MAX_SAMPLE_DEPTH ? Object.values(own.getFields()).filter(isRequiredInputField) : [];
  return `{${fields.map((field) => `${field.name}: ${sampleLiteral(field.type, depth + 1)}`).join(", ")}}`;
}

function renameFixes(query: GraphqlQuery, { value, loc }: NameNode, names: readonly string[]): Fix[] {
  const similar = names.includes(value) ? [] : similarNames(value, names);
  return similar.map((name) => changeTo(spanAt(query, loc?.start, loc?.end), value, name));
}

/** Adds a missing argument or field after the last given one, or else at `at`, between `brackets`. */
function additionFixes(
  query: GraphqlQuery,
  noun: string,
  required: readonly (GraphQLArgument | GraphQLInputField)[],
  given: readonly (ASTNode & { name: NameNode })[],
  at: number | undefined,
  brackets = "",
): Fix[] {
  const last = given.at(-1);
  const [before = "", after = ""] = last ? [", "] : brackets;
  return required
    .filter(({ name }) => !given.some((each) => each.name.value === name))
    .map(({ name, type }) => {
      const [lead, value] = [`${before}${name}: `, sampleLiteral(type)];
      return {
        title: `Add the ${noun} ${name}`,
        ...spanAt(query, last?.loc?.end ?? at),
        text: lead + value + after,
        cursor: lead.length + Number(value === '""'),
      };
    });
}

/** For a field that only some of an interface's or union's types have. */
function inlineFragments(schema: GraphQLSchema, query: GraphqlQuery, node: FieldNode, info: TypeInfo): Fix[] {
  const parent = info.getParentType();
  const { start, end } = node.loc ?? {};
  const field = query.original.slice(start, end);
  if (!graphql().isAbstractType(parent) || field.includes("\n")) return [];
  return schema
    .getPossibleTypes(parent)
    .filter((type) => type.getFields()[node.name.value])
    .map(({ name }) => ({
      title: `Select ${node.name.value} on ${name}`,
      ...spanAt(query, start, end),
      text: `... on ${name} { ${field} }`,
    }));
}

function fieldFixes(schema: GraphQLSchema, query: GraphqlQuery, node: FieldNode, info: TypeInfo): Fix[] {
  const [parent, field] = [info.getParentType(), info.getFieldDef()];
  if (!field) {
    const names = parent && "getFields" in parent ? Object.keys(parent.getFields()) : [];
    return [...inlineFragments(schema, query, node, info), ...renameFixes(query, node.name, names)];
  }
  const required = field.args.filter(graphql().isRequiredArgument);
  const fixes = additionFixes(query, "argument", required, node.arguments ?? [], node.name.loc?.end, "()");
  const selection = node.selectionSet ? [] : exampleSelection(field);
  if (selection.length === 0) return fixes;
  const text = ` { ${selection.join(" ")} }`;
  const title = `Select fields of ${field.name}`;
  return [...fixes, { title, ...spanAt(query, node.loc?.end), text, cursor: " { ".length }];
}

function fixesAt(schema: GraphQLSchema, query: GraphqlQuery, node: ASTNode, info: TypeInfo): Fix[] {
  const { Kind, getNamedType, isEnumType, isInputObjectType, isRequiredArgument, isRequiredInputField } =
    graphql();
  const namesOf = (list: readonly { name: string }[] = []): string[] => list.map(({ name }) => name);
  const fieldsOf = (type: GraphQLInputType | null | undefined): GraphQLInputField[] => {
    const named = getNamedType(type);
    return isInputObjectType(named) ? Object.values(named.getFields()) : [];
  };
  switch (node.kind) {
    case Kind.FIELD:
      return fieldFixes(schema, query, node, info);
    case Kind.ARGUMENT:
      return renameFixes(query, node.name, namesOf((info.getDirective() ?? info.getFieldDef())?.args));
    case Kind.NAMED_TYPE:
      return renameFixes(query, node.name, Object.keys(schema.getTypeMap()));
    case Kind.OBJECT_FIELD:
      return renameFixes(query, node.name, namesOf(fieldsOf(info.getParentInputType())));
    case Kind.DIRECTIVE: {
      const required = info.getDirective()?.args.filter(isRequiredArgument) ?? [];
      return [
        ...renameFixes(query, node.name, namesOf(schema.getDirectives())),
        ...additionFixes(query, "argument", required, node.arguments ?? [], node.name.loc?.end, "()"),
      ];
    }
    case Kind.OBJECT: {
      const required = fieldsOf(info.getInputType()).filter(isRequiredInputField);
      return additionFixes(query, "field", required, node.fields, node.loc?.startToken.end);
    }
    case Kind.ENUM:
    case Kind.STRING:
    case Kind.INT: {
      const type = getNamedType(info.getInputType());
      if (!isEnumType(type) || (node.kind === Kind.STRING && node.block)) return [];
      const values = namesOf(type.getValues())
        .filter((name) => node.kind !== Kind.ENUM || name !== node.value)
        .map((name) => ({ name, text: name }));
      return valueFixes(spanAt(query, node.loc?.start, node.loc?.end), node.value, values);
    }
    default:
      return [];
  }
}

export function queryFixes(schema: GraphQLSchema, query: GraphqlQuery, marked: ASTNode): Fix[] {
  const { BREAK, TypeInfo, visit, visitWithTypeInfo } = graphql();
  const info = new TypeInfo(schema);
  let fixes: Fix[] = [];
  const enter = (node: ASTNode): unknown => {
    if (node !== marked) return undefined;
    fixes = fixesAt(schema, query, node, info);
    return BREAK;
  };
  if (query.document) visit(query.document, visitWithTypeInfo(info, { enter }));
  return fixes;
}
