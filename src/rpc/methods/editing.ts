// Methods that analyze a buffer's text, or compute an edit of it.

import { relative } from "node:path";
import * as z from "zod/mini";
import { analyze, type RowMark, withByteColumns } from "../../core/assist/analyze";
import { schemaProblem } from "../../core/assist/ask-assistant";
import { formatBody, modeChoices, switchBody } from "../../core/assist/body-edits";
import { editRequestBlock, switchBlockBody, toggleInBlocks } from "../../core/assist/request-blocks";
import { attachFile, togglePartSource, toggleRows } from "../../core/assist/row-edits";
import { pathIdentity } from "../../core/base/files/identity";
import { isInside, projectFiles } from "../../core/base/files/project";
import { relativeWithSlashes } from "../../core/base/files/windows-path";
import { type BufferContext, requestBlocksOf, savedBodies } from "../../core/editor/buffer-context";
import { resultMarks } from "../../core/editor/checks/results";
import { preloadSendModules } from "../../core/editor/warm-up";
import { requestBlockAt } from "../../core/project/request-blocks";
import { MODES, mergeBodies } from "../../core/request/bodies/kinds";
import { parse } from "../../core/request/text/parse";
import { withHiddenNotes, writtenNotes } from "../../core/request/text/row-notes";
import * as params from "../protocol/params";
import { encode, method } from "../protocol/server";
import { assistContextOf, bufferMethod } from "./context";
import { analyzeRequestBlocks } from "./request-blocks";

/** Diagnostics that do not come from the buffer's text: read errors, and notices about the item's file. */
function nodeDiagnostics({ node, inheritance }: BufferContext, line: number) {
  const at = { line, from: 0, to: 0 };
  const readError = node?.readError() ?? inheritance.readError;
  if (readError) return [{ ...at, severity: "error" as const, message: readError.message }];
  return (node?.fileNotices() ?? []).map((message) => {
    const isNotRun = node?.kind === "request" && node.read().notRun?.includes(message);
    return { ...at, severity: isNotRun ? ("warning" as const) : ("hint" as const), message };
  });
}

const PAGE_ROWS = 50;

/** Each page is encoded separately, so that Lua decodes only the rows that it shows. */
function inPages(rows: RowMark[]) {
  return Array.from({ length: Math.ceil(rows.length / PAGE_ROWS) }, (_, index) => {
    const page = rows.slice(index * PAGE_ROWS, (index + 1) * PAGE_ROWS);
    return { last: page.at(-1)?.line, rows: encode(page) };
  });
}

export const editingMethods = {
  analyze: bufferMethod(params.buffer, async (buffer, given) => {
    const requestBlocks = await requestBlocksOf(buffer, given.text);
    if (requestBlocks) return analyzeRequestBlocks(buffer, given.text, requestBlocks);
    const assist = await assistContextOf(buffer, given);
    const analysis = await analyze(given.text, assist);
    if (assist.failure)
      analysis.diagnostics.push({ line: 0, from: 0, to: 0, severity: "warning", message: assist.failure });
    analysis.diagnostics.push(...nodeDiagnostics(buffer, analysis.requestLine ?? 0));
    const { state, label, failure } = assist.schema;
    if (failure && given.text.trim() !== "") {
      const problem = schemaProblem(assist.parsed, failure.message, failure.line);
      analysis.diagnostics.push(withByteColumns(problem, assist.parsed.lines));
    }
    preloadSendModules(buffer);
    const schema = state === "none" ? undefined : { state, label };
    const { rows, ...rest } = analysis;
    const results = resultMarks(buffer, buffer.node, assist.parsed);
    return { ...rest, results, pages: inPages(rows), environment: assist.environmentName, schema };
  }),

  "edit.toggle": bufferMethod(
    { ...params.buffer, first: z.number(), last: z.number() },
    async (buffer, { text, first, last }) => {
      const requestBlocks = await requestBlocksOf(buffer, text);
      return requestBlocks
        ? toggleInBlocks(requestBlocks, first, last)
        : toggleRows(text, buffer.kind, first, last);
    },
  ),

  "edit.source": method(params.buffer, ({ text, line }) => togglePartSource(text, line)),

  "edit.format": bufferMethod({ ...params.buffer, indent: z.string() }, async (buffer, given) => {
    const requestBlocks = await requestBlocksOf(buffer, given.text);
    if (!requestBlocks) return formatBody(parse(given.text), given.indent);
    const block = requestBlockAt(requestBlocks, given.line);
    return editRequestBlock(block, () => formatBody(block.requestBlock.parsed, given.indent));
  }),

  "edit.mode_names": method({}, () => ({
    names: MODES.filter(({ title }) => title).map(({ name }) => name),
  })),

  "edit.modes": bufferMethod(params.buffer, async (buffer, given) => {
    const { assistant, requestBlock } = await assistContextOf(buffer, given);
    const bodies = mergeBodies(savedBodies(buffer), given.inactiveBodies);
    return { modes: modeChoices(given.text, bodies, assistant, requestBlock) };
  }),

  "edit.body": bufferMethod({ ...params.bufferWithNotes, mode: z.string() }, async (buffer, given) => {
    const requestBlocks = await requestBlocksOf(buffer, given.text);
    if (requestBlocks) return switchBlockBody(requestBlockAt(requestBlocks, given.line), given.mode);
    const others = mergeBodies(savedBodies(buffer), given.inactiveBodies);
    const { left, ...edited } = switchBody(given.text, given.mode, others);
    const previousWithNotes =
      left && given.notes ? parse(withHiddenNotes(parse(given.text), given.notes)).request.body : left;
    const [edit] = edited.edits;
    const lines = given.text
      .split("\n")
      .slice(0, edit?.start)
      .concat(edit?.lines ?? []);
    return {
      ...edited,
      inactiveBodies: previousWithNotes
        ? JSON.stringify(mergeBodies(given.inactiveBodies, [previousWithNotes]))
        : undefined,
      // The row notes of the newly inserted body.
      notes:
        edit &&
        edited.cursor &&
        writtenNotes(parse(lines.join("\n"))).filter(({ first }) => first >= edit.start),
    };
  }),

  "edit.attach": bufferMethod({ ...params.buffer, file: params.unresolvedPath }, (buffer, given) => {
    const [folder = given.cwd] = buffer.folders;
    const { root } = buffer.project;
    const file = pathIdentity(given.file, root);
    const path = isInside(root, file) ? relativeWithSlashes(folder, file) : given.file;
    return attachFile(given.text, given.line, path);
  }),

  "project.files": bufferMethod(params.bufferInfo, async ({ project: { root } }) => {
    return { root, files: (await projectFiles(root)).map((file) => relative(root, file)) };
  }),
};
