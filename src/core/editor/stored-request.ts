// Reads a stored request that has no buffer, to send it or to preview it in a picker.

import { PerseusError } from "../base/errors";
import { readAsBufferText } from "../base/files/text-file";
import { cutShort } from "../base/text";
import { modeOf } from "../request/bodies/kinds";
import { parse } from "../request/text/parse";
import type { BufferInfo } from "./buffer-context";
import { currentDocument, type Document, fileLineToOpen, nodeDocument, nodeOfUri } from "./documents";
import type { Workspace } from "./workspace";

const MAX_PREVIEW_LINES = 300;
const MAX_PREVIEW_COLUMNS = 1000;

function describeStored({ ref, text, uri }: Document) {
  return { ref: JSON.stringify(ref), text, line: 0, uri };
}

/** For a buffer that has been unloaded: its text on disk. None of it counts as typed. */
export function storedVersionOf(workspace: Workspace, { ref, path = "", part }: BufferInfo) {
  if (!ref) {
    const text = readAsBufferText(path);
    return { text, part: part === undefined ? undefined : text, untyped: true };
  }
  const document = currentDocument(workspace, ref);
  if (document) return describeStored(document);
  throw new PerseusError(
    "conflict",
    "The last request is gone from its collection. Look for it with :Perseus find.",
  );
}

export function storedRequestAt(workspace: Workspace, uri: string) {
  const { collection, node, documentKind } = nodeOfUri(workspace, uri);
  if (node.kind !== "request" || documentKind)
    throw new PerseusError(
      "usage",
      `${uri} is not a request. Take a uri from require("perseus").requests().`,
    );
  const fileLine = fileLineToOpen(collection, node);
  if (!fileLine) return describeStored(nodeDocument(workspace, collection, node));
  return { path: fileLine.file, text: readAsBufferText(fileLine.file), line: fileLine.line, untyped: true };
}

/** No variable is filled in. `body` is the value for `b:perseus_body`, which highlights the body. */
export function requestPreview(workspace: Workspace, uri: string) {
  const { collection, node } = nodeOfUri(workspace, uri);
  const all = nodeDocument(workspace, collection, node).text.split("\n", MAX_PREVIEW_LINES + 1);
  const lines = all.slice(0, MAX_PREVIEW_LINES).map((line) => cutShort(line, MAX_PREVIEW_COLUMNS));
  const { request, outline } = parse(lines.join("\n"));
  const colours = request.body?.disabled ? "disabled" : request.body && modeOf(request.body).colours;
  return {
    lines: all.length > MAX_PREVIEW_LINES ? [...lines, "…"] : lines,
    body: colours && outline.body ? { after: outline.body.firstLine, colours } : undefined,
  };
}
