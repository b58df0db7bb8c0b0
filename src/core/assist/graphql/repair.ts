// Makes an incomplete query parse by blanking its invalid parts, so that the rest keeps its offsets.

import type { DocumentNode } from "graphql";
import { VARIABLE } from "../../base/variable-syntax";
import type { Range } from "../../request/fields/row-text";
import { graphql } from "./libraries";

const MAX_REPAIRS = 40;
/** The parser and the validation are recursive, so deeper nesting could overflow the stack. */
const MAX_DEPTH = 100;
const TOKEN = /#[^\n\r]*|"""(?:\\"""|[\s\S])*?(?:"""|$)|"(?:\\.|[^"\\\n])*"?|\.\.\.|-?\d[\w.+-]*|\w+|[^\s,]/g;
const CLOSERS = new Map(Object.entries({ "{": "}", "(": ")", "[": "]" }));

interface GraphqlToken extends Range {
  text: string;
}

export interface RepairedQuery {
  /** The query with each {{variable}} replaced by underscores. */
  withPlaceholders: string;
  /** The repaired text, from which `document` was parsed. */
  text: string;
  document?: DocumentNode;
  /** The ranges of {{variables}} and of inserted dummy names. They get no diagnostics. */
  placeholders: Range[];
  /** A {{variable}} is used where no value belongs, so it may expand to any part of the query. */
  hasPlaceholderOutsideValue: boolean;
  /** The first syntax error. */
  syntaxError?: Range & { message: string };
  /** From this offset on, unbalanced braces may have put fields into the wrong type. */
  unreliableFrom: number;
  isTooDeep: boolean;
}

export function tokensOf(text: string): GraphqlToken[] {
  return [...text.matchAll(TOKEN)].map(({ 0: text, index }) => ({
    text,
    from: index,
    to: index + text.length,
  }));
}

export function tokensWithoutComments(text: string): GraphqlToken[] {
  return tokensOf(text).filter((token) => !token.text.startsWith("#"));
}

function overwrite(text: string, { from, to }: Range, filler = " "): string {
  return text.slice(0, from) + filler.repeat(to - from) + text.slice(to);
}

/** The brackets that are still open after these tokens, outermost first. */
function openBrackets(tokens: readonly GraphqlToken[]): GraphqlToken[] {
  const open: GraphqlToken[] = [];
  for (const token of tokens) {
    if (CLOSERS.has(token.text) && open.push(token) > MAX_DEPTH) break;
    if (token.text === CLOSERS.get(open.at(-1)?.text ?? "")) open.pop();
  }
  return open;
}

/** Where a bracket's content ends: after its closer, or else before the closer of an outer one. */
function groupEnd(tokens: readonly GraphqlToken[], opener: GraphqlToken): number {
  const expectedClosers: string[] = [];
  for (const { text, from, to } of tokens.slice(tokens.indexOf(opener))) {
    const closer = CLOSERS.get(text);
    if (closer) expectedClosers.push(closer);
    else if (/^[)}\]]$/.test(text)) {
      if (!expectedClosers.includes(text)) return from;
      expectedClosers.length = expectedClosers.lastIndexOf(text);
      if (expectedClosers.length === 0) return to;
    }
  }
  return tokens.at(-1)?.to ?? opener.to;
}

/** Makes one repair at the offset where the parser stopped. */
function repairOnce(text: string, offset: number, placeholders: Range[]): string {
  const tokens = tokensWithoutComments(text);
  const before = tokens.filter(({ to }) => to <= offset);
  const [previous, unexpected] = [before.at(-1), tokens[before.length]];
  const open = openBrackets(before);
  const blankGroup = (opener: GraphqlToken, from = opener.from): string =>
    overwrite(text, { from, to: groupEnd(tokens, opener) });

  // After an error in an argument list, names and values cannot be distinguished.
  const parenthesis = open.find((token) => token.text === "(");
  if (parenthesis) return blankGroup(parenthesis);
  if (!unexpected && open.length > 0) return `${text}\n${"}".repeat(open.length)}`;
  if (!unexpected) return previous ? overwrite(text, previous) : text;
  if (open.length === 0) {
    // The body is blanked too, or it would be parsed as an anonymous query.
    const body = tokens.slice(before.length).find((token) => token.text === "{");
    return body && unexpected.text !== "}" ? blankGroup(body, unexpected.from) : overwrite(text, unexpected);
  }
  const spread = before.slice(-2).find((token) => token.text === "...");
  if (unexpected.text === "{") return blankGroup(unexpected, spread?.from);
  if (unexpected.text !== "}" || !previous)
    return CLOSERS.has(unexpected.text) ? blankGroup(unexpected) : overwrite(text, unexpected);
  if (previous.text !== "{") return overwrite(text, previous);
  if (previous.to === unexpected.from) return blankGroup(previous);
  const gap = { from: previous.to, to: previous.to + 1 };
  placeholders.push(gap);
  return overwrite(text, gap, "_");
}

/** Uses indentation to find the first unclosed brace, and the token after its block. */
function findUnclosedBrace(
  text: string,
  tokens: readonly GraphqlToken[],
): { brace: GraphqlToken; next: GraphqlToken } | undefined {
  const open: { brace: GraphqlToken; indent: number }[] = [];
  let indent = 0;
  for (const [index, token] of tokens.entries()) {
    const gap = text.slice(tokens[index - 1]?.to ?? 0, token.from);
    const inner = open.at(-1);
    if (gap.includes("\n")) {
      indent = gap.length - gap.lastIndexOf("\n") - 1;
      if (inner && indent < inner.indent + Number(token.text !== "}"))
        return { brace: inner.brace, next: token };
    }
    if (token.text === "{") open.push({ brace: token, indent });
    else if (token.text === "}") open.pop();
  }
  return undefined;
}

function syntaxErrorAt(text: string, offset: number, message: string): RepairedQuery["syntaxError"] {
  const tokens = tokensWithoutComments(text);
  const token = tokens.find(({ to }) => to > offset || (to === offset && message.includes("Unterminated")));
  const innermost = token ? undefined : openBrackets(tokens).at(-1);
  const unclosed =
    innermost?.text === "{" ? (findUnclosedBrace(text, tokens)?.brace ?? innermost) : innermost;
  const place = token ?? unclosed ?? tokens.at(-1);
  const reason = unclosed
    ? `this ${unclosed.text} is not closed.`
    : message.replace("Syntax Error: ", "").replace(/^./, (letter) => letter.toLowerCase());
  return place && { from: place.from, to: place.to, message: `Invalid GraphQL: ${reason}` };
}

export function repairQuery(query: string): RepairedQuery {
  const placeholders: Range[] = [];
  const replaceVariables = (text: string): string =>
    text.replace(VARIABLE, (typed: string, _name, from: number) => {
      placeholders.push({ from, to: from + typed.length });
      return "_".repeat(typed.length);
    });
  // Replaced twice, since a variable's name may contain another variable.
  const withPlaceholders = replaceVariables(replaceVariables(query));
  const tokens = tokensWithoutComments(withPlaceholders);
  const hasPlaceholderOutsideValue = tokens.some(
    ({ text, from, to }, index) =>
      !text.startsWith('"') &&
      query.slice(from, to) !== text &&
      !(
        /^_+$/.test(text) &&
        /^[:=[]$/.test(tokens[index - 1]?.text ?? "") &&
        tokens[index + 1]?.text !== "."
      ),
  );
  const count = (brace: string): number => tokens.filter(({ text }) => text === brace).length;
  const surplus = count("{") - count("}");
  const unreliableFrom =
    surplus < 0
      ? 0
      : ((surplus > 0 ? findUnclosedBrace(withPlaceholders, tokens)?.next.from : undefined) ?? query.length);
  const isTooDeep = openBrackets(tokens).length > MAX_DEPTH;
  const result: RepairedQuery = {
    withPlaceholders,
    text: withPlaceholders,
    placeholders,
    hasPlaceholderOutsideValue,
    unreliableFrom,
    isTooDeep,
  };
  if (isTooDeep) return result;
  const { parse, GraphQLError } = graphql();
  for (let repairs = 0; repairs < MAX_REPAIRS && result.text.trim() !== ""; repairs++) {
    try {
      return { ...result, document: parse(result.text) };
    } catch (error) {
      if (!(error instanceof GraphQLError)) throw error;
      const offset = error.positions?.[0] ?? 0;
      if (repairs === 0) result.syntaxError = syntaxErrorAt(withPlaceholders, offset, error.message);
      const repaired = repairOnce(result.text, offset, placeholders);
      if (repaired === result.text) break;
      result.text = repaired;
    }
  }
  return result;
}
