// What must hold of whatever was read, however damaged.

import assert from "node:assert/strict";
import { mkdirSync, mkdtempSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { complete } from "../../../src/core/assist/complete";
import { hover } from "../../../src/core/assist/hover";
import { requestBlockActions, switchBlockBody } from "../../../src/core/assist/request-blocks";
import { OPEN_GATE } from "../../../src/core/base/files/gate";
import { FORMATS, readCollection } from "../../../src/core/formats/formats";
import { httpFormat } from "../../../src/core/formats/http/format";
import { checkRequestBlocks } from "../../../src/core/lint/request-blocks";
import { copyCollection } from "../../../src/core/project/copy";
import {
  blockContextOf,
  requestBlockAt,
  requestBlocksIn,
  variablesDeclaredFor,
} from "../../../src/core/project/request-blocks";
import { showSource } from "../../../src/core/project/show";
import { requestSchema } from "../../../src/core/request/model/request";
import { parse } from "../../../src/core/request/text/parse";
import { renderRequest } from "../../../src/core/request/text/render";
import { requestsUnder } from "../../../src/core/request/tree/node";
import { emptyScopes } from "../../../src/core/request/variables/scopes";
import { checkMessage, clearly } from "./mutator";

const POSITIONS = 8;

export const ASSISTANT_CONTEXT = { expand: (text) => text, isExplicit: true };

/** A new folder inside `parent`, so that nothing is known of its files yet. */
export function folderWith(parent, files) {
  const folder = mkdtempSync(join(parent, "case-"));
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return folder;
}

/** Spread over the lines, and elsewhere for each length of text. */
function positionsIn(lines) {
  const length = lines.join().length;
  return Array.from({ length: POSITIONS }, (_, i) => {
    const line = (length + Math.floor((i * lines.length) / POSITIONS)) % lines.length;
    return { line, column: (length * 31 + i * 7919) % (lines[line].length + 1) };
  });
}

function problemsInChecks(problems, lines) {
  for (const { line, from, to, message } of problems) {
    checkMessage(message);
    assert.ok(from >= 0 && from <= to && to <= lines[line]?.length, `Outside the text: ${message}`);
  }
}

function checkEdits({ edits }, lines) {
  for (const { start, end } of edits) assert.ok(start >= 0 && start <= end && end <= lines.length);
}

/** Asks a assistant everything about a request's text. */
export async function checkAssistant(assistant, text) {
  const parsed = parse(text);
  const { lines } = parsed;
  await clearly(() => problemsInChecks(assistant.check(parsed), lines));
  await clearly(() => checkEdits(assistant.fill(parsed), lines));
  const response = { status: 200, headers: [], text: parsed.request.body?.text ?? "[{}]" };
  await clearly(() => assistant.checkResponse?.(parsed.request, response)?.forEach(checkMessage));
  for (const at of positionsIn(lines)) {
    await clearly(() => {
      const { typed = "", charsAfterCursor = 0, items = [] } = assistant.complete(parsed, at) ?? {};
      const content = lines[at.line];
      assert.ok(
        content.slice(0, at.column).endsWith(typed) && at.column + charsAfterCursor <= content.length,
      );
      for (const { word } of items) assert.equal(typeof word, "string");
      assistant.hover(parsed, at);
      assistant.definitionAt(parsed, at);
    });
  }
}

/** Each request can be opened, and all can be shown and written in every format. Gives the requests' texts. */
export async function checkCollection(path) {
  const collection = await clearly(() => readCollection(path));
  if (!collection) return [];
  const texts = [];
  for (const node of collection.nodes) assert.equal(typeof node.name, "string");
  for (const node of requestsUnder(collection.root).slice(0, 20)) {
    assert.equal(typeof node.methodAndUrl().method, "string");
    const stored = await clearly(() => node.read());
    if (!stored) continue;
    stored.notices?.forEach(checkMessage);
    texts.push(renderRequest(requestSchema.parse(stored.request)));
    assert.deepEqual(parse(texts.at(-1)).problems, []);
  }
  await clearly(() => showSource(path, OPEN_GATE));
  const folders = [dirname(path)];
  const drafted = await clearly(() => copyCollection(collection, { from: folders, to: folders }));
  for (const { create } of drafted ? FORMATS : [])
    await clearly(() => create?.(drafted.root, join(dirname(path), "copy")));
  return texts;
}

/** Writing a .http file anew keeps its requests. It may respell them, but only the first time. */
export async function checkHttpCopy(path, text) {
  const move = { from: [dirname(path)], to: [dirname(path)] };
  const copyOf = async (collection) =>
    httpFormat.read(
      path,
      OPEN_GATE,
      (await httpFormat.create(copyCollection(collection, move).root, path)).files.get(path),
    );
  const gistOf = ({ root }) =>
    requestsUnder(root).map((node) => {
      const { method, url, query, body } = node.read().request;
      return { method, url, query, body };
    });
  const original = httpFormat.read(path, OPEN_GATE, text);
  const copy = await copyOf(original);
  assert.equal(gistOf(copy).length, copyCollection(original, move).requests);
  assert.deepEqual(gistOf(await copyOf(copy)), gistOf(copy));
}

/** Does what the editor does in a .http buffer. */
export async function checkHttpBuffer(path, text) {
  const lines = text.split("\n");
  const all = await requestBlocksIn(httpFormat, path, OPEN_GATE, text);
  assert.deepEqual(
    all.flatMap(({ requestBlock }) => requestBlock.lines),
    lines,
  );
  for (const { problems } of await checkRequestBlocks(all, httpFormat, emptyScopes(OPEN_GATE), () => ({})))
    problemsInChecks(problems, lines);
  for (const { line, column } of positionsIn(lines)) {
    const placed = requestBlockAt(all, line);
    const { requestBlock, first } = placed;
    const context = {
      ...blockContextOf(all, placed, emptyScopes(OPEN_GATE)),
      kind: "request",
      folders: [dirname(path)],
      parsed: requestBlock.parsed,
      requestBlock,
      normalize: httpFormat.normalize,
      declared: variablesDeclaredFor(all, placed),
    };
    const bytes = Buffer.byteLength(lines[line].slice(0, column));
    assert.ok((await complete(text, line - first, bytes, context)).start >= 0);
    await clearly(() => hover(text, line - first, bytes, context));
    for (const { edited } of await requestBlockActions(placed, [line, line], "  ", context))
      checkEdits(edited, lines);
    const mode = ["json", "form", "multipart", "graphql", "binary"][column % 5];
    await clearly(() => checkEdits(switchBlockBody(placed, mode), lines));
  }
}
