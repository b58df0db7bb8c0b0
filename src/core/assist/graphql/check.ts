// Validates a GraphQL query against its schema, and reports the use of deprecated fields.

import type { ASTNode, GraphQLError, GraphQLSchema, ValidationRule } from "graphql";
import { oneLine } from "../../base/text";
import type { Range } from "../../request/fields/row-text";
import type { Problem } from "../../request/text/outline";
import { queryFixes } from "./fixes";
import { graphql } from "./libraries";
import { type GraphqlQuery, warningAt } from "./query";

const MAX_WARNINGS = 100;
/** Servers accept these directives without listing them in their SDL. */
const UNLISTED_DIRECTIVE = /^Unknown directive "@(defer|stream)"/;

const knownOperationType: ValidationRule = (context) => ({
  OperationDefinition(node) {
    if (context.getSchema().getRootType(node.operation)) return;
    const { GraphQLError } = graphql();
    context.reportError(new GraphQLError(`The schema has no ${node.operation} type.`, { nodes: node }));
  },
});

function rulesFor({ syntaxError, hasPlaceholderOutsideValue, placeholders }: GraphqlQuery): ValidationRule[] {
  const all = graphql();
  const alwaysSafe = [
    knownOperationType,
    all.FieldsOnCorrectTypeRule,
    all.FragmentsOnCompositeTypesRule,
    all.KnownArgumentNamesRule,
    all.KnownDirectivesRule,
    all.KnownTypeNamesRule,
    all.NoDeprecatedCustomRule,
    all.NoFragmentCyclesRule,
    all.PossibleFragmentSpreadsRule,
    all.UniqueArgumentNamesRule,
    all.UniqueFragmentNamesRule,
    all.UniqueInputFieldNamesRule,
    all.UniqueOperationNamesRule,
    all.UniqueVariableNamesRule,
    all.ValuesOfCorrectTypeRule,
    all.VariablesAreInputTypesRule,
    all.VariablesInAllowedPositionRule,
  ];
  if (syntaxError || hasPlaceholderOutsideValue) return alwaysSafe;
  const needWholeQuery = [
    all.ExecutableDefinitionsRule,
    all.KnownFragmentNamesRule,
    all.LoneAnonymousOperationRule,
    all.NoUndefinedVariablesRule,
    all.ProvidedRequiredArgumentsRule,
    all.ScalarLeafsRule,
  ];
  const needAllValues = [
    all.NoUnusedFragmentsRule,
    all.NoUnusedVariablesRule,
    all.OverlappingFieldsCanBeMergedRule,
  ];
  return [...alwaysSafe, ...needWholeQuery, ...(placeholders.length > 0 ? [] : needAllValues)];
}

/** The token with the node's name, or else its first token. */
export function rangeToMark(node: ASTNode): Range {
  const { Kind } = graphql();
  const { start = 0, end = 0, startToken } = node.loc ?? {};
  if (node.kind === Kind.VARIABLE_DEFINITION) return rangeToMark(node.variable);
  if (node.kind === Kind.INLINE_FRAGMENT && node.typeCondition) return rangeToMark(node.typeCondition);
  if (node.kind === Kind.VARIABLE || node.kind === Kind.DIRECTIVE)
    return { from: start, to: rangeToMark(node.name).to };
  if ("name" in node && node.name) return rangeToMark(node.name);
  if (node.kind === Kind.LIST_TYPE || node.kind === Kind.NON_NULL_TYPE) return { from: start, to: end };
  return { from: start, to: startToken?.end ?? end };
}

/** If an error names several nodes, such as a definition and its use, the last one is marked. */
function nodeToMark({ nodes = [] }: GraphQLError): ASTNode | undefined {
  return nodes.findLast(({ kind }) => kind !== graphql().Kind.OPERATION_DEFINITION) ?? nodes[0];
}

export function checkQuery(schema: GraphQLSchema, query: GraphqlQuery): Problem[] {
  const { document, syntaxError, placeholders, hasPlaceholderOutsideValue, unreliableFrom } = query;
  const isUnknown = ({ from, to }: Range): boolean =>
    placeholders.some((placeholder) => placeholder.from < to && from < placeholder.to);
  const errors = document
    ? graphql().validate(schema, document, rulesFor(query), { maxErrors: MAX_WARNINGS })
    : [];
  const problems = errors.flatMap((error) => {
    const node = nodeToMark(error);
    if (!node || UNLISTED_DIRECTIVE.test(error.message) || error.nodes?.map(rangeToMark).some(isUnknown))
      return [];
    const token = rangeToMark(node);
    const { start = 0, end = 0 } = node.loc ?? {};
    const mayHoldMore =
      hasPlaceholderOutsideValue &&
      node.kind === graphql().Kind.OBJECT &&
      isUnknown({ from: start, to: end });
    return token.from < unreliableFrom && !mayHoldMore
      ? [{ ...warningAt(query, token, oneLine(error.message)), fixes: () => queryFixes(schema, query, node) }]
      : [];
  });
  return syntaxError && !hasPlaceholderOutsideValue
    ? [warningAt(query, syntaxError, syntaxError.message), ...problems]
    : problems;
}
