// A tolerant parser for JSON that is being typed. jsonc-parser's tree drops a key without a colon, and does
// not support {{variables}}.

import { type JsonToken, JsonTokenizer } from "../../base/json/tokenizer";
import type { Json } from "../../base/json/value";
import { UNKNOWN } from "../../base/schema/parameter";
import { readNumber } from "../../base/schema/values";
import { JSON_CODE } from "../../request/bodies/json-code";
import type { Range } from "../../request/fields/row-text";

const MAX_DEPTH = 500;

/** A field of an object, or an element of a list. */
interface JsonTreeMember {
  /** The key, or the index. */
  name: string | number;
  key?: JsonToken;
  hasColon?: boolean;
  node?: JsonTreeNode;
  hasComma?: boolean;
  to: number;
}

export interface JsonTreeNode extends Range {
  token: JsonToken;
  members: JsonTreeMember[];
}

interface JsonTree {
  root?: JsonTreeNode;
  /** The string or word at the cursor, which may be empty. Absent in a comment and right after a string. */
  cursor?: JsonToken;
}

/** Whether the string's last quote really closes it, rather than opening a later string. */
function isClosed(text: string, { from, to }: Range, cursor: number): boolean {
  const hasQuote = /^"[^"\\]*(?:\\.[^"\\]*)*"$/.test(text.slice(from, to));
  return hasQuote && (cursor === to || /^[\s:,}\]/]?$/.test(text.charAt(to)));
}

function tokenize(written: string, at = -1): { tokens: JsonToken[]; cursor?: JsonToken } {
  const tokenizer = new JsonTokenizer(written);
  const { text } = tokenizer;
  const tokens: JsonToken[] = [];
  let cursor: JsonToken | undefined;
  let isCursorFound = at < 0;
  const addEmptyWord = (): void => {
    cursor = { type: "word", from: at, to: at, text: "" };
    tokens.push(cursor);
    isCursorFound = true;
  };
  for (let token = tokenizer.next(0); token; token = tokenizer.next(token.to)) {
    const { type, from, to } = token;
    if (!isCursorFound && at < from) addEmptyWord();
    const isHere = !isCursorFound && at <= to;
    if (type === "word") {
      tokens.push(token);
      if (isHere) [cursor, isCursorFound] = [token, true];
    } else if (type === "string") {
      // A cursor just before an existing field starts a new field.
      if (isHere && at === from && to - from > 2 && /^\s*:/.test(text.slice(to, to + 80))) addEmptyWord();
      tokens.push(token);
      if (!isHere || isCursorFound) continue;
      isCursorFound = true;
      if (!isClosed(text, token, at)) {
        const typed = Math.max(at, from + 1);
        token.to = typed + (/^[\w$.-]*/.exec(text.slice(typed, to))?.[0].length ?? 0);
      } else if (at === to) continue;
      cursor = token;
    } else {
      if (isHere && at === from) addEmptyWord();
      else if (isHere && type === "comment" && (at < to || text[from + 1] === "/")) isCursorFound = true;
      if (type !== "comment" && type !== "invalid") tokens.push(token);
    }
  }
  if (!isCursorFound) addEmptyWord();
  return { tokens, cursor };
}

class Parser {
  #next = 0;
  readonly #closers: string[] = [];

  constructor(private readonly tokens: JsonToken[]) {}

  #peek(ahead = 0): JsonToken["type"] | undefined {
    return this.tokens[this.#next + ahead]?.type;
  }

  #take(type?: JsonToken["type"]): JsonToken | undefined {
    return type === undefined || this.#peek() === type ? this.tokens[this.#next++] : undefined;
  }

  get #isAtScalar(): boolean {
    return this.#peek() === "string" || this.#peek() === "word";
  }

  get #isAtContainer(): boolean {
    return this.#peek() === "{" || this.#peek() === "[";
  }

  get #isAtKey(): boolean {
    return this.#isAtScalar && this.#peek(1) === ":";
  }

  value(): JsonTreeNode | undefined {
    if (this.#closers.length > MAX_DEPTH) this.#next = this.tokens.length;
    const token = this.#isAtContainer || this.#isAtScalar ? this.#take() : undefined;
    if (!token) return undefined;
    const node: JsonTreeNode = { token, from: token.from, to: token.to, members: [] };
    if (token.type !== "{" && token.type !== "[") return node;
    const closer = token.type === "{" ? "}" : "]";
    this.#closers.push(closer);
    for (let next = this.#peek(); next && !this.#closers.includes(next); next = this.#peek()) {
      // An array cannot contain a key, so this array was not closed.
      if (closer === "]" && this.#isAtKey && this.#closers.includes("}")) break;
      const member = closer === "}" ? this.#field() : this.#element(node.members.length);
      if (member) {
        member.hasComma = this.#take(",") !== undefined;
        node.members.push(member);
      } else this.#take();
    }
    this.#closers.pop();
    node.to = this.#take(closer)?.to ?? node.members.at(-1)?.to ?? node.to;
    return node;
  }

  #element(index: number): JsonTreeMember | undefined {
    const node = this.value();
    return node && { name: index, node, to: node.to };
  }

  #field(): JsonTreeMember | undefined {
    const key = this.#isAtScalar ? this.#take() : undefined;
    if (!key) return undefined;
    const colon = this.#take(":");
    const node = this.#isAtContainer || (colon && !this.#isAtKey) ? this.value() : undefined;
    return { name: key.text, key, hasColon: colon !== undefined, node, to: (node ?? colon ?? key).to };
  }
}

/** Never throws. `cursor` is an offset. */
export function parseTree(text: string, cursor?: number): JsonTree {
  const scanned = tokenize(text, cursor);
  // An empty word only marks the cursor, and must not become the root.
  const [first, second] = scanned.tokens;
  const tokens = first?.from === first?.to && second ? scanned.tokens.slice(1) : scanned.tokens;
  return { root: new Parser(tokens).value(), cursor: scanned.cursor };
}

/** Returns undefined for invalid JSON. */
export function parseValidTree(text: string): JsonTreeNode | undefined {
  return JSON_CODE.findSyntaxError(text) ? undefined : parseTree(text).root;
}

/** A value that is missing or being typed becomes UNKNOWN, which matches any schema. */
export function valueOfNode(node: JsonTreeNode | undefined, typing?: JsonToken): Json {
  if (!node || node.token === typing) return UNKNOWN;
  const { token, members } = node;
  if (token.type === "string") return token.text;
  if (token.type === "[") return members.map((member) => valueOfNode(member.node, typing));
  if (token.type === "{")
    return Object.fromEntries(
      members.flatMap(({ name, key, node }) => (key === typing ? [] : [[name, valueOfNode(node, typing)]])),
    );
  if (["true", "false", "null"].includes(token.text)) return JSON.parse(token.text);
  return /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i.test(token.text) ? readNumber(token.text) : UNKNOWN;
}

export interface JsonPathStep {
  parent: JsonTreeNode;
  member: JsonTreeMember;
}

/** The path to the first token that passes the test. The token is a key or the start of a value. */
export function stepsTo(
  node: JsonTreeNode | undefined,
  test: (token: JsonToken) => boolean,
): JsonPathStep[] | undefined {
  if (!node || test(node.token)) return node && [];
  for (const member of node.members) {
    const rest = member.key && test(member.key) ? [] : stepsTo(member.node, test);
    if (rest) return [{ parent: node, member }, ...rest];
  }
  return undefined;
}

/** The range to underline for a path: a key, a scalar or an opening bracket. */
export function rangeAt(root: JsonTreeNode, path: readonly string[], on: "key" | "value"): Range {
  let node = root;
  let key: JsonToken | undefined;
  for (const name of path) {
    const { token, members } = node;
    const member =
      token.type === "[" ? members[Number(name)] : members.findLast((each) => each.name === name);
    if (!member?.node) break;
    [node, key] = [member.node, member.key];
  }
  return on === "key" && key ? key : node.token;
}
