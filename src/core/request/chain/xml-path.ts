import type { Element, Node } from "@xmldom/xmldom";
import { PerseusError } from "../../base/errors";
import { lazy } from "../../base/lazy";

const xmldom = lazy<typeof import("@xmldom/xmldom")>(() => require("@xmldom/xmldom"));
const xpath = lazy<typeof import("xpath").default>(() => require("xpath"));

function parseXml(text: string) {
  const { DOMParser } = xmldom();
  try {
    return new DOMParser({ onError() {} }).parseFromString(text.trim(), "text/xml");
  } catch {
    throw new PerseusError("format", "The XML is broken.");
  }
}

/** Returns an element's text, or its inner markup if it has child elements. */
function contentOf(node: Node): string {
  const children = [...(node.childNodes ?? [])];
  return children.some(({ nodeType }) => nodeType === node.ELEMENT_NODE)
    ? children.join("")
    : (node.textContent ?? "");
}

/** Numbers the nodes so that matches sort quickly. xmldom compares two siblings by walking all of them. */
function numberNodes(root: Node): void {
  const order = new Map<Node, number>();
  function compareDocumentPosition(this: Node, other: Node): number {
    const isBefore = (order.get(other) ?? 0) < (order.get(this) ?? 0);
    return isBefore ? root.DOCUMENT_POSITION_PRECEDING : root.DOCUMENT_POSITION_FOLLOWING;
  }
  const stack = [root];
  for (let node = stack.pop(); node; node = stack.pop()) {
    for (const each of [node, ...((node as Element).attributes ?? [])])
      order.set(Object.assign(each, { compareDocumentPosition }), order.size);
    for (let child = node.lastChild; child; child = child.previousSibling) stack.push(child);
  }
}

/** Returns the first match. A prefix may be declared anywhere, and no prefix matches any namespace. */
export function pickXml(text: string, path: string): string | undefined {
  const node = parseXml(text);
  numberNodes(node);
  // Cached, because xpath resolves the prefix again for each node.
  const known = new Map<string, string | undefined>();
  const namespaces = (prefix: string): string | undefined => {
    if (!known.has(prefix)) {
      const element = [...node.getElementsByTagName("*")].find((each) => each.lookupNamespaceURI(prefix));
      known.set(prefix, element?.lookupNamespaceURI(prefix) ?? undefined);
    }
    return known.get(prefix);
  };
  const result = xpath().parse(path).evaluate({ node, namespaces, allowAnyNamespaceForNoPrefix: true });
  if (!result.first) return result.stringValue();
  const first = result.first();
  return first ? contentOf(first) : undefined;
}
