// Extracts the GraphQL query from a request's text, and converts between its offsets and buffer positions.

import type { OperationDefinitionNode } from "graphql";
import { memoizedByText } from "../../base/lru";
import { type Position, positionAt } from "../../base/text";
import { isVariablesHeader } from "../../request/bodies/graphql";
import type { Range } from "../../request/fields/row-text";
import type { LineSpan, Problem } from "../../request/text/outline";
import type { ParsedText } from "../../request/text/parse";
import { offsetFrom } from "../contract/columns";
import { graphql } from "./libraries";
import { type RepairedQuery, repairQuery } from "./repair";

interface TextInBuffer {
  original: string;
  firstLine: number;
}

export interface GraphqlQuery extends RepairedQuery, TextInBuffer {
  /** The line after the query, which is the `[Variables]` header if there is one. */
  endLine: number;
  operations: OperationDefinitionNode[];
}

/** Each edit causes several calls with the same text. */
const cachedRepair = memoizedByText(1, repairQuery);

/** Returns undefined unless the body is GraphQL. */
export function queryOf({ request: { body }, outline, lines }: ParsedText): GraphqlQuery | undefined {
  if (body?.kind !== "graphql" || !outline.body) return undefined;
  const { firstLine } = outline.body;
  const header = lines.findLastIndex(isVariablesHeader);
  const original = body.query;
  const result = cachedRepair(original);
  const { Kind } = graphql();
  return {
    ...result,
    original,
    firstLine,
    endLine: header < firstLine ? lines.length : header,
    operations: result.document?.definitions.filter((node) => node.kind === Kind.OPERATION_DEFINITION) ?? [],
  };
}

/** Returns undefined for a position outside the query. */
export function offsetIn({ original, firstLine, endLine }: GraphqlQuery, at: Position): number | undefined {
  if (at.line < firstLine || at.line >= endLine) return undefined;
  const lines = original.split("\n", at.line - firstLine + 1);
  return offsetFrom(lines, 0, { line: lines.length - 1, column: at.column });
}

export function spanAt({ original, firstLine }: TextInBuffer, from = 0, to = from): LineSpan {
  const { line, column } = positionAt(original, from);
  return { line: firstLine + line, from: column, to: column + to - from };
}

/** Marks no more than the range's first line. */
export function warningAt(text: TextInBuffer, { from, to }: Range, message: string): Problem {
  const length = text.original.slice(from, to).split("\n", 1)[0]?.length ?? 0;
  return { ...spanAt(text, from, from + length), message, severity: "warning" };
}
