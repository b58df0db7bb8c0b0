// Finds the elements and attributes in XML text, which may be cut short.

import { indentAt } from "../../base/json/scan";
import { XML_TOKEN } from "../../request/bodies/xml-code";
import { type Ancestor, dedentedText, type OutlineNode, type PageValue } from "./node";

const NAME = /[^\s/>]*/y;
const ATTRIBUTE = /([^\s=<>"']+)\s*=\s*(?:"([^"]*)"|'([^']*)')/g;
const ENTITIES: Record<string, string> = { lt: "<", gt: ">", amp: "&", quot: '"', apos: "'" };
const MAX_CODE_POINT = 0x10ffff;

export function outlineXml(text: string): OutlineNode[] {
  const roots: OutlineNode[] = [];
  const open: OutlineNode[] = [];
  for (const { 0: token, index } of text.matchAll(XML_TOKEN)) {
    const end = index + token.length;
    if (token.startsWith("</")) Object.assign(open.pop() ?? {}, { end, isComplete: token.endsWith(">") });
    else if (/^<[^!?]/.test(token)) {
      const isComplete = token.endsWith("/>");
      const node = {
        start: index,
        valueStart: index,
        end: isComplete ? end : text.length,
        isComplete,
        children: [],
      };
      (open.at(-1)?.children ?? roots).push(node);
      if (!isComplete) open.push(node);
    }
  }
  return roots;
}

function tagName(text: string, { start }: OutlineNode): string {
  NAME.lastIndex = start + 1;
  return NAME.exec(text)?.[0] ?? "";
}

/** As in a request's references, a name without a prefix matches that name in any namespace. */
function xpathStep(text: string, { node, siblings }: Ancestor): string {
  const name = tagName(text, node);
  const sameName = siblings.filter((each) => {
    const other = tagName(text, each);
    return other === name || other.endsWith(`:${name}`);
  });
  return sameName.length > 1 ? `/${name}[${sameName.indexOf(node) + 1}]` : `/${name}`;
}

function decodeEntities(text: string): string {
  return text.replace(/&(?:#(\d+|x[\da-fA-F]+)|(lt|gt|amp|quot|apos));/g, (entity, digits, name) => {
    const code = Number(`0${digits}`);
    return ENTITIES[name] ?? (code <= MAX_CODE_POINT ? String.fromCodePoint(code) : entity);
  });
}

function textContent(element: string): string {
  return Array.from(element.matchAll(XML_TOKEN), ([token]) => {
    if (token.startsWith("<![CDATA[")) return token.slice("<![CDATA[".length, -"]]>".length);
    return token.startsWith("<") ? "" : decodeEntities(token);
  }).join("");
}

/** An attribute's value, the text of an element without children, or else the element's markup. */
export async function xmlValueOf(
  text: string,
  ancestors: readonly Ancestor[],
  withValue: boolean,
  offset: number,
): Promise<PageValue | undefined> {
  const node = ancestors.at(-1)?.node;
  if (!node) return undefined;
  const path = ancestors.map((each) => xpathStep(text, each)).join("");
  const source = text.slice(node.start, node.end);
  const [startTag = ""] = source.matchAll(XML_TOKEN).next().value ?? [];
  const column = offset - node.start;
  for (const { 0: whole, 1: name = "", 2: double, 3: single, index } of startTag.matchAll(ATTRIBUTE)) {
    // XPath does not count a namespace declaration as an attribute.
    if (column < index || column >= index + whole.length || /^xmlns(:|$)/.test(name)) continue;
    const value = withValue ? decodeEntities(double ?? single ?? "") : undefined;
    return { kind: "xml", path: `${path}/@${name}`, value, type: "string" };
  }
  const type = node.children?.length ? "element" : "string";
  if (!withValue || !node.isComplete) return { kind: "xml", path, type };
  return {
    kind: "xml",
    path,
    value: type === "element" ? dedentedText(text, node) : textContent(source),
    type,
  };
}

/** The text after the start tag of a closed fold. Only an element that starts its line folds. */
export function summarizeXml(text: string, node: OutlineNode): string | undefined {
  const { start, isComplete, children = [] } = node;
  if ((text[start - indentAt(text, start).length - 1] ?? "\n") !== "\n") return undefined;
  const count = `${isComplete ? "" : "at least "}${children.length} ${children.length === 1 ? "child" : "children"}`;
  return ` ${children.length > 0 ? count : "…"} </${tagName(text, node)}>`;
}
