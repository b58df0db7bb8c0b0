// Renders a collection as request text, for reading and for diffs.

import type { Gate } from "../base/files/gate";
import { formatOf, readNodeAt } from "../formats/formats";
import { withLfLineEnds } from "../request/fields/line-ends";
import { quoteIfNeeded } from "../request/fields/quoting";
import { writeHeader } from "../request/fields/row-text";
import { renderGroup, renderRequest } from "../request/text/render";
import { scriptsOf, titlePathOf } from "../request/tree/inheritance";
import { pathFromRoot, type TreeNode } from "../request/tree/node";
import { withPathInErrors } from "./nodes";

function showNode(node: TreeNode): string {
  const trail = titlePathOf(node)
    .map((name) => quoteIfNeeded(name, name.includes(" / ")))
    .join(" / ");
  const title = node.parent
    ? `### ${trail}${node.kind === "folder" ? " /" : ""}`
    : `## ${quoteIfNeeded(node.name)}`;
  const readError = node.readError();
  if (readError) return withLfLineEnds(`${title}\n--- not read: ${readError.message}`);
  const text =
    node.kind === "request"
      ? renderRequest(node.read().request)
      : renderGroup(node.group()).replace(/(?<!\n)\n*\[Variables\]$/, "");
  const scripts = scriptsOf(node).flatMap(({ phase, source, path }) => [
    `--- ${phase === "test" ? phase : "pre-request"} script`,
    path ?? source,
  ]);
  const examples = node
    .examples()
    .flatMap(({ name, status, statusText, headers, body }) => [
      `--- example ${quoteIfNeeded(name)}`,
      `${status || ""} ${statusText}`.trim(),
      ...headers.map(writeHeader),
      ...(body ? [`\n${body}`] : []),
    ]);
  return withLfLineEnds([title, text, ...scripts, ...examples].filter(Boolean).join("\n"));
}

export function showSource(path: string, gate: Gate): string {
  const { collection, node } = readNodeAt(path, gate);
  const above = pathFromRoot(node);
  // A folder or request is shown with the folders that it inherits from.
  const nodes = collection.nodes.filter((each) => above.includes(each) || pathFromRoot(each).includes(node));
  return (
    formatOf(path).show?.(collection) ?? withPathInErrors(path, () => `${nodes.map(showNode).join("\n\n")}\n`)
  );
}
