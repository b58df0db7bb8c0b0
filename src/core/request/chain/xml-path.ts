import { DOMParser, type Node } from "@xmldom/xmldom";
import xpath from "xpath";
import { PerseusError } from "../../base/errors";

function parseXml(text: string) {
  try {
    return new DOMParser({ onError() {} }).parseFromString(text.trim(), "text/xml");
  } catch {
    throw new PerseusError("format", "The XML is broken.");
  }
}

/** An element is its text, or the markup inside it if it has elements of its own. */
function textOf(node: Node): string {
  const children = [...(node.childNodes ?? [])];
  return children.some(({ nodeType }) => nodeType === node.ELEMENT_NODE)
    ? children.join("")
    : (node.textContent ?? "");
}

/** The first match of an XPath. A prefix means what it does anywhere in the document; no prefix fits any. */
export function pickXml(text: string, path: string): string | undefined {
  const node = parseXml(text);
  const namespaces = (prefix: string): string | undefined =>
    [...node.getElementsByTagName("*")].map((each) => each.lookupNamespaceURI(prefix)).find(Boolean) ??
    undefined;
  const result = xpath.parse(path).evaluate({ node, namespaces, allowAnyNamespaceForNoPrefix: true });
  if (!result.first) return result.stringValue();
  const first = result.first();
  return first ? textOf(first) : undefined;
}
