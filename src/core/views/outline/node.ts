import { indentAt } from "../../base/json/scan";
import { partitionPoint } from "../../base/lists";

/** A JSON value or an XML element, as offsets in a page's text. */
export interface OutlineNode {
  /** Where it starts, including a member's key. */
  start: number;
  valueStart: number;
  end: number;
  /** False if the text ends before the value does. */
  isComplete: boolean;
  /** Only containers and elements have them. */
  children?: OutlineNode[];
}

/** What is at a position of a page. */
export interface PageValue {
  kind: "json" | "xml" | "header" | "status";
  /** A JSONPath, an XPath or a header's name. Absent if the value's place in the response is unknown. */
  path?: string;
  /** A string's content, or else the value's text. Absent if the page holds only its start. */
  value?: string;
  type: "string" | "number" | "boolean" | "null" | "object" | "array" | "element";
}

export interface Ancestor {
  node: OutlineNode;
  siblings: readonly OutlineNode[];
  index: number;
}

/** The nodes that contain `offset`, outermost first. */
export function ancestorsAt(roots: readonly OutlineNode[], offset: number): Ancestor[] {
  const ancestors: Ancestor[] = [];
  for (let siblings = roots; ; ) {
    const index = partitionPoint(siblings, ({ start }) => start <= offset) - 1;
    const node = siblings[index];
    if (!node || offset >= node.end) return ancestors;
    ancestors.push({ node, siblings, index });
    siblings = node.children ?? [];
  }
}

/** A node's text, without the indentation of the line that it starts on. */
export function dedentedText(text: string, { valueStart, end }: OutlineNode): string {
  return text.slice(valueStart, end).replaceAll(`\n${indentAt(text, valueStart)}`, "\n");
}
