// Analysis of buffers that hold several requests, such as .http files.

import { type Analysis, withByteColumns } from "../../core/assist/analyze";
import { type BufferContext, requestBlocksOf } from "../../core/editor/buffer-context";
import { resultMarks } from "../../core/editor/checks/results";
import { schemaFor } from "../../core/editor/schemas";
import { preloadSendModules } from "../../core/editor/warm-up";
import { checkRequestBlocks } from "../../core/lint/request-blocks";
import type { BlockWithNodes } from "../../core/project/request-blocks";
import { schemaMemo } from "../../core/schemas/memo";
import * as params from "../protocol/params";
import { bufferMethod, variablesOrFailure } from "./context";

export async function analyzeRequestBlocks(
  buffer: BufferContext,
  text: string,
  all: readonly BlockWithNodes[],
) {
  const { scopes, failure, environmentName } = await variablesOrFailure(buffer);
  const remembered = schemaMemo(buffer.file, text, scopes, buffer.workspace.schemaGeneration);
  const states = new Set<string>();
  const waits: Promise<void>[] = [];
  const checked = await checkRequestBlocks(all, buffer.textFormat, scopes, (parsed, around) => {
    const { inheritance } = around;
    const schema = remembered(parsed, inheritance, () =>
      schemaFor({ ...buffer, inheritance }, parsed, around.scopes),
    );
    states.add(schema.state);
    if (schema.loading) waits.push(schema.loading);
    return schema;
  });
  if (waits.length > 0) buffer.workspace.notifyWhenLoaded(Promise.race(waits));
  const lines = text.split("\n");
  const diagnostics = checked.flatMap(({ problems }) => problems.map((each) => withByteColumns(each, lines)));
  if (failure) diagnostics.push({ line: 0, from: 0, to: 0, severity: "warning", message: failure });
  preloadSendModules(buffer);
  const state = [...states].find((each) => each !== "none");
  const analysis: Omit<Analysis, "rows"> = {
    diagnostics,
    sections: [],
    tables: [],
    notes: [],
    commentForms: [],
    inherited: [],
    placeholders: [],
  };
  return {
    ...analysis,
    pages: [],
    results: all.flatMap((each) =>
      each.node ? resultMarks(buffer, each.node, each.requestBlock.parsed, each) : [],
    ),
    switches: all.flatMap(({ first, requestBlock }) =>
      requestBlock.toggleableLines.map((line) => first + line),
    ),
    environment: environmentName,
    schema: state && { state },
  };
}

export const requestBlockMethods = {
  "file.requests": bufferMethod(params.buffer, async (buffer, { text }) => {
    const all = (await requestBlocksOf(buffer, text)) ?? [];
    return {
      lines: [...new Set(all.flatMap(({ nodes }) => nodes.flatMap(({ lines }) => lines?.start ?? [])))],
    };
  }),
};
