// What a server would refuse in a query, and what it has deprecated.

import type { ASTNode, GraphQLError, GraphQLSchema, ValidationRule } from "graphql";
import { oneLine } from "../../base/text";
import type { Range } from "../../request/fields/row-text";
import type { Problem } from "../../request/text/outline";
import { graphql } from "./libraries";
import { type Query, warningAt } from "./query";

const MAX_WARNINGS = 100;
/** Servers take these without listing them in their SDL. */
const UNLISTED_DIRECTIVE = /^Unknown directive "@(defer|stream)"/;

const knownOperationType: ValidationRule = (context) => ({
  OperationDefinition(node) {
    if (context.getSchema().getRootType(node.operation)) return;
    const { GraphQLError } = graphql();
    context.reportError(new GraphQLError(`The schema has no ${node.operation} type.`, { nodes: node }));
  },
});

function rulesFor({ fault, isOpenEnded, holes }: Query): ValidationRule[] {
  const all = graphql();
  const ofWhatIsThere = [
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
  if (fault || isOpenEnded) return ofWhatIsThere;
  const ofWhatIsMissing = [
    all.ExecutableDefinitionsRule,
    all.KnownFragmentNamesRule,
    all.LoneAnonymousOperationRule,
    all.NoUndefinedVariablesRule,
    all.ProvidedRequiredArgumentsRule,
    all.ScalarLeafsRule,
  ];
  const ofEveryValue = [
    all.NoUnusedFragmentsRule,
    all.NoUnusedVariablesRule,
    all.OverlappingFieldsCanBeMergedRule,
  ];
  return [...ofWhatIsThere, ...ofWhatIsMissing, ...(holes.length > 0 ? [] : ofEveryValue)];
}

/** The token that names a node, or else its first. */
export function tokenOf(node: ASTNode): Range {
  const { Kind } = graphql();
  const { start = 0, end = 0, startToken } = node.loc ?? {};
  if (node.kind === Kind.VARIABLE_DEFINITION) return tokenOf(node.variable);
  if (node.kind === Kind.INLINE_FRAGMENT && node.typeCondition) return tokenOf(node.typeCondition);
  if (node.kind === Kind.VARIABLE || node.kind === Kind.DIRECTIVE)
    return { from: start, to: tokenOf(node.name).to };
  if ("name" in node && node.name) return tokenOf(node.name);
  if (node.kind === Kind.LIST_TYPE || node.kind === Kind.NON_NULL_TYPE) return { from: start, to: end };
  return { from: start, to: startToken?.end ?? end };
}

/** Of a definition and its use, or of two namesakes, the later one is at fault. */
function culpritOf({ nodes = [] }: GraphQLError): ASTNode | undefined {
  return nodes.findLast(({ kind }) => kind !== graphql().Kind.OPERATION_DEFINITION) ?? nodes[0];
}

export function checkQuery(schema: GraphQLSchema, query: Query): Problem[] {
  const { document, fault, holes, isOpenEnded, doubtfulFrom } = query;
  const isUnknown = ({ from, to }: Range): boolean => holes.some((hole) => hole.from < to && from < hole.to);
  const errors = document
    ? graphql().validate(schema, document, rulesFor(query), { maxErrors: MAX_WARNINGS })
    : [];
  const problems = errors.flatMap((error) => {
    const node = culpritOf(error);
    if (!node || UNLISTED_DIRECTIVE.test(error.message) || error.nodes?.map(tokenOf).some(isUnknown))
      return [];
    const token = tokenOf(node);
    const { start = 0, end = 0 } = node.loc ?? {};
    const mayHoldMore =
      isOpenEnded && node.kind === graphql().Kind.OBJECT && isUnknown({ from: start, to: end });
    return token.from < doubtfulFrom && !mayHoldMore ? [warningAt(query, token, oneLine(error.message))] : [];
  });
  return fault && !isOpenEnded ? [warningAt(query, fault, fault.message), ...problems] : problems;
}
