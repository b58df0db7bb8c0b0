// The language server's methods. lua/perseus/lsp forwards their results unchanged.

import * as z from "zod/mini";
import { actionsAt } from "../../core/assist/actions";
import { complete } from "../../core/assist/complete";
import type { LineEdit } from "../../core/assist/contract/edits";
import { hover, variableAt } from "../../core/assist/hover";
import { requestBlockActions } from "../../core/assist/request-blocks";
import { PerseusError } from "../../core/base/errors";
import { bufferContextOf, requestBlocksOf } from "../../core/editor/buffer-context";
import { lastResponseTo } from "../../core/editor/checks/last-response";
import { parse } from "../../core/request/text/parse";
import { completionList } from "../lsp/completion";
import { definitionAt } from "../lsp/definition";
import { withoutImages } from "../lsp/markdown";
import { rangeOf } from "../lsp/positions";
import { documentSymbols, requestSymbols } from "../lsp/symbols";
import * as params from "../protocol/params";
import { method } from "../protocol/server";
import { assistContextOf, bufferMethod } from "./context";
import { fixesAt } from "./fixes";

const position = { ...params.buffer, column: z.number() };

export const languageMethods = {
  "textDocument/completion": method(
    { ...position, trigger: z.optional(z.string()) },
    async (given, { workspace }) => {
      const { text, line, column, trigger } = given;
      const current = text.split("\n")[line] ?? "";
      // A space that indents or starts a comment does not trigger completion.
      if (trigger === " " && /^\s*#?\s*$/.test(current)) return {};
      const assist = await assistContextOf(bufferContextOf(workspace, given), given);
      const { first, buffer, block } = assist;
      const lastResponse = () => lastResponseTo(buffer, block?.node ?? buffer.node);
      const { start, items } = await complete(text, line - first, column, { ...assist, lastResponse });
      const inBuffer = (edit: LineEdit): LineEdit => ({
        ...edit,
        start: first + edit.start,
        end: first + edit.end,
      });
      const choices = items.map((item) => ({ ...item, edits: item.edits?.map(inBuffer) }));
      return { result: completionList(current, line, start, column, choices) };
    },
  ),

  "textDocument/hover": bufferMethod(position, async (buffer, given) => {
    const assist = await assistContextOf(buffer, given);
    // With a broken environment, every variable would wrongly appear undefined.
    if (assist.failure && variableAt(given.text.split("\n")[given.line] ?? "", given.column))
      throw new PerseusError("variable", assist.failure);
    const contents = await hover(given.text, given.line - assist.first, given.column, assist);
    if (contents?.kind === "markdown") contents.value = withoutImages(contents.value);
    return { result: contents && { contents } };
  }),

  "textDocument/definition": bufferMethod({ ...position, uri: z.string() }, async (buffer, given) => {
    const assist = await assistContextOf(buffer, given);
    const found = definitionAt(given, assist);
    return { result: found && { uri: found.uri ?? given.uri, range: rangeOf(found.line) } };
  }),

  "textDocument/documentSymbol": bufferMethod(params.buffer, async (buffer, given) => {
    const requestBlocks = await requestBlocksOf(buffer, given.text);
    return {
      result: requestBlocks ? requestSymbols(requestBlocks) : documentSymbols(parse(given.text, buffer.kind)),
    };
  }),

  /** An action is a command, since a workspace edit cannot name an unnamed buffer, or place the cursor. */
  "textDocument/codeAction": bufferMethod(
    {
      ...params.buffer,
      column: z._default(z.number(), 0),
      last: z.number(),
      indent: z.string(),
      only: z.optional(z.array(z.string())),
      buf: z.number(),
      tick: z.number(),
    },
    async (buffer, given) => {
      const { text, line, last, indent, only, buf, tick } = given;
      const assist = await assistContextOf(buffer, given);
      const actions = await (assist.block
        ? requestBlockActions(assist.block, [line, last], indent, assist)
        : actionsAt(text, [line, last], indent, assist));
      const result = [...(await fixesAt(given, assist)), ...actions].map(({ title, isFix, ...action }) => ({
        title,
        kind: isFix ? "quickfix" : "refactor.rewrite",
        command: {
          title,
          command: action.definition ? "perseus.define" : "perseus.edit",
          arguments: [{ buf, tick, ...action }],
        },
      }));
      return { result: result.filter(({ kind }) => only?.some((each) => kind.startsWith(each)) ?? true) };
    },
  ),
};
