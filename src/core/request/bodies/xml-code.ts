// Checks and formats XML bodies.
import { SaxesParser } from "saxes";
import type { SyntaxProblem } from "../../base/json/parse";
import { hideVariables, ONLY_VARIABLES } from "../../base/variable-syntax";
import type { CodeLanguage } from "./kind";

/** Returns the first well-formedness error, if any. */
function checkXml(text: string): SyntaxProblem | undefined {
  if (ONLY_VARIABLES.test(text.trim())) return undefined;
  const parser = new SaxesParser();
  // The parser does not read a DTD, so entities declared in one are made known to it.
  for (const [, name = ""] of text.matchAll(/<!ENTITY\s+([^\s%]+)/g)) parser.ENTITIES[name] = "";
  try {
    parser.write(hideVariables(text)).close();
    return undefined;
  } catch (error) {
    const message = (error as Error).message.replace(/^\d+:\d+: |\.$/g, "");
    return { offset: Math.max(0, Math.min(parser.position, text.trimEnd().length) - 1), length: 1, message };
  }
}

export const XML_TOKEN =
  /<!--[\s\S]*?(?:-->|$)|<!\[CDATA\[[\s\S]*?(?:\]\]>|$)|<\?[\s\S]*?(?:\?>|$)|<!DOCTYPE[^[>]*(?:\[[\s\S]*?(?:\]\s*>|$)|>|$)|<(?:[^>"']+|"[^"]*"?|'[^']*'?)*>?|[^<]+/g;
const MAX_DEPTH = 100;

interface Element {
  /** Its first line in the output, and where it starts in the text. */
  line: number;
  start: number;
  hasText: boolean;
}

/**
 * Indents elements that hold only other elements. One that holds text, or preserves space, keeps
 * its content as it is. Returns nothing for text that does not nest as XML does.
 */
export function formatXml(text: string, indent: string): string | undefined {
  const lines: string[] = [];
  const open: Element[] = [];
  for (const { 0: token, index } of text.matchAll(XML_TOKEN)) {
    const parent = open.at(-1);
    if (token.startsWith("</")) {
      if (!parent) return undefined;
      open.pop();
      const margin = indent.repeat(open.length);
      if (parent.hasText || lines.length === parent.line + 1) {
        lines.length = parent.line;
        lines.push(margin + text.slice(parent.start, index + token.length));
      } else lines.push(margin + token);
    } else if (token.trim() !== "") {
      const isText = !token.startsWith("<") || token.startsWith("<![CDATA[");
      if (isText && parent) parent.hasText = true;
      lines.push(indent.repeat(open.length) + token.trim());
      if (isText || /^<[!?]/.test(token) || token.endsWith("/>")) continue;
      if (open.length === MAX_DEPTH) return undefined;
      open.push({
        line: lines.length - 1,
        start: index,
        hasText: /xml:space\s*=\s*["']preserve/.test(token),
      });
    }
  }
  return lines.join("\n");
}

export const XML_CODE: CodeLanguage = { name: "XML", findSyntaxError: checkXml, format: formatXml };
