// A collection as request text, for reading and for diffs.

import { formatOf } from "../../formats/formats";
import { hideLineEnds } from "../../request/fields/line-ends";
import { quoteIfNeeded } from "../../request/fields/quoting";
import { writeHeader } from "../../request/fields/row-text";
import { renderGroup, renderRequest } from "../../request/text/render";
import { scriptsOf, trailOf } from "../../request/tree/inheritance";
import type { TreeNode } from "../../request/tree/node";
import { inFile } from "./jobs";

function showNode(node: TreeNode): string {
  const trail = trailOf(node)
    .map((name) => quoteIfNeeded(name, name.includes(" / ")))
    .join(" / ");
  const title = node.parent
    ? `### ${trail}${node.kind === "folder" ? " /" : ""}`
    : `## ${quoteIfNeeded(node.name)}`;
  const text =
    node.kind === "request"
      ? renderRequest(node.read().request)
      : renderGroup(node.group()).replace(/\n*\[Variables\]$/, "");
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
  return hideLineEnds([title, text, ...scripts, ...examples].filter(Boolean).join("\n"));
}

export function showSource(path: string): string {
  const format = formatOf(path);
  const collection = format.read(path);
  return format.show?.(collection) ?? inFile(path, () => `${collection.nodes.map(showNode).join("\n\n")}\n`);
}
