// Escapes the substituted values in a JSON, GraphQL or XML body, as each position there requires.

import { escapeCdata, escapeXml } from "../../base/text";
import type { BodySyntax } from "../fields/fill-rows";
import { MARKED_DATA, MAYBE_ESCAPED_START, restore } from "./protect";

/** Stands for one value while the text around it is scanned. It is a Unicode noncharacter. */
const SLOT = "\ufdef";
const STRING = String.raw`"[^"\\\n]*(?:\\.[^"\\\n]*)*"?`;
const ESCAPED_JSON = /\\(["\\/bfnrt]|u[\da-fA-F]{4})/g;
const XML_ENTITY = /&(\w+|#\d+|#x[\da-f]+);/gi;

interface Escaper {
  escape(value: string): string;
  /** Whether the value is valid here as it is, and holds escapes. */
  isEscaped?(value: string): boolean;
}

function escaperOf(escapeText: (value: string) => string, escapes: RegExp): Escaper {
  return {
    escape: escapeText,
    isEscaped(value) {
      const rest = value.replace(escapes, "");
      return rest !== value && escapeText(rest) === rest;
    },
  };
}

const isMarkup = (value: string): boolean => /^\s*<[\w?!]/.test(value) && /(<\/[^<>]+|\/)>\s*$/.test(value);

const AS_IS: Escaper = { escape: (value) => value };
const JSON_STRING = escaperOf((value) => JSON.stringify(value).slice(1, -1), ESCAPED_JSON);
const BLOCK_STRING: Escaper = { escape: (value) => value.replaceAll('"""', '\\"""') };
const XML_ATTRIBUTE = escaperOf(escapeXml, XML_ENTITY);
/** Whole elements stay markup, as an object stays JSON outside a string. */
const XML_TEXT = escaperOf((value) => (isMarkup(value) ? value : escapeXml(value, /[&<>]/g)), XML_ENTITY);
const CDATA: Escaper = { escape: escapeCdata };

/** Each pattern finds the tokens that can hold a slot, and `escaperAt` gives the rule for a slot in a token. */
const SYNTAXES: Record<BodySyntax, { token: RegExp; escaperAt(token: string, at: number): Escaper }> = {
  json: {
    token: new RegExp(String.raw`//.*|/\*[^]*?(?:\*/|$)|${STRING}|${SLOT}`, "g"),
    escaperAt: (token) => (token.startsWith('"') ? JSON_STRING : AS_IS),
  },
  graphql: {
    token: new RegExp(String.raw`#.*|"""[^]*?(?:(?<!\\)"""|$)|${STRING}|${SLOT}`, "g"),
    escaperAt: (token) =>
      token.startsWith('"""') ? BLOCK_STRING : token.startsWith('"') ? JSON_STRING : AS_IS,
  },
  xml: {
    token: /<!--[\s\S]*?(?:-->|$)|<!\[CDATA\[[\s\S]*?(?:\]\]>|$)|<(?:[^>"']+|"[^"]*"?|'[^']*'?)*>?|[^<]+/g,
    escaperAt(token, at) {
      if (token.startsWith("<![CDATA[")) return CDATA;
      if (!token.startsWith("<")) return XML_TEXT;
      const isInValue = /["']/.test(token.slice(0, at).replace(/"[^"]*"|'[^']*'/g, ""));
      return isInValue && !token.startsWith("<!--") ? XML_ATTRIBUTE : AS_IS;
    },
  },
};

interface EscapedText {
  text: string;
  /** The rules that changed a value. Secrets have to be masked in these forms too. */
  applied: Set<Escaper["escape"]>;
  /** Whether a value was left alone because its author had escaped it. */
  hasOwnEscapes: boolean;
}

/** In `filled`, each value that may need escaping is wrapped in marker characters. */
export function escapeData(filled: string, syntax: BodySyntax): EscapedText {
  const result: EscapedText = { text: filled, applied: new Set(), hasOwnEscapes: false };
  const values = [...filled.matchAll(MARKED_DATA)];
  // A body that is only one value is sent as it is.
  if (values.length === 0 || values[0]?.[0] === filled) return result;
  const { token: pattern, escaperAt } = SYNTAXES[syntax];
  let next = 0;
  const fillSlot = (escaper: Escaper): string => {
    const [, start, marked = ""] = values[next++] ?? [];
    const value = restore(marked);
    const isEscaped = start === MAYBE_ESCAPED_START && escaper.isEscaped?.(value) === true;
    const escaped = isEscaped ? value : escaper.escape(value);
    result.hasOwnEscapes ||= isEscaped;
    if (escaped !== value) result.applied.add(escaper.escape);
    return escaped;
  };
  result.text = filled
    .replace(MARKED_DATA, SLOT)
    .replace(pattern, (token) => token.replaceAll(SLOT, (_slot, at) => fillSlot(escaperAt(token, at))));
  return result;
}
