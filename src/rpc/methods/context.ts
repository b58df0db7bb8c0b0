// Gathers what a method needs to know about its buffer. Completion, hover and diagnostics also need the parsed
// text, the variables and the schema.

import type * as z from "zod/mini";
import type { AssistContext } from "../../core/assist/analyze";
import { Captures } from "../../core/assist/checks/capture-sources";
import { toFailure } from "../../core/base/errors";
import {
  type BufferContext,
  type BufferInfo,
  bufferContextOf,
  requestBlocksOf,
} from "../../core/editor/buffer-context";
import { schemaFor } from "../../core/editor/schemas";
import { loadBufferVariables } from "../../core/editor/variables";
import {
  type BlockWithNodes,
  blockContextOf,
  requestBlockAt,
  variablesDeclaredFor,
} from "../../core/project/request-blocks";
import { type ParsedText, parse } from "../../core/request/text/parse";
import { emptyScopes } from "../../core/request/variables/scopes";
import type { SchemaState } from "../../core/schemas/state";
import type { bufferInfo } from "../protocol/params";
import { type Call, type Method, method } from "../protocol/server";

/** A method that first finds the context of the buffer that its parameters describe. */
export function bufferMethod<Shape extends z.core.$ZodShape & Pick<typeof bufferInfo, "cwd">>(
  shape: Shape,
  run: (buffer: BufferContext, given: z.infer<z.ZodMiniObject<Shape>>, call: Call) => unknown,
): Method {
  return method(shape, (given, call) =>
    run(bufferContextOf(call.workspace, given as unknown as BufferInfo), given, call),
  );
}

export interface BufferAssistContext extends AssistContext {
  buffer: BufferContext;
  parsed: ParsedText;
  block?: BlockWithNodes;
  /** The buffer line where `parsed` starts. */
  first: number;
  schema: SchemaState;
  environmentName?: string;
  failure?: string;
}

/** A broken environment does not stop editing. Its error is returned for a diagnostic. */
export function variablesOrFailure(
  buffer: BufferContext,
): Promise<Pick<BufferAssistContext, "scopes" | "environmentName" | "failure">> {
  return loadBufferVariables(buffer).then(
    (loaded) => ({ ...loaded, failure: loaded.scopes.loadContext?.refusals?.[0] }),
    (error) => ({ scopes: emptyScopes(buffer.gate), failure: toFailure(error).message }),
  );
}

/** If the text has several requests, `line` selects one. Does not wait for the schema to load. */
export async function assistContextOf(
  buffer: BufferContext,
  given: { text: string; line: number },
): Promise<BufferAssistContext> {
  const variables = await variablesOrFailure(buffer);
  const all = await requestBlocksOf(buffer, given.text);
  const block = all && requestBlockAt(all, given.line);
  const { inheritance, scopes } =
    all && block ? blockContextOf(all, block, variables.scopes) : { ...buffer, ...variables };
  const parsed = block?.requestBlock.parsed ?? parse(given.text, buffer.kind);
  const schema = schemaFor({ ...buffer, inheritance }, parsed, scopes);
  buffer.workspace.notifyWhenLoaded(schema.loading);
  return {
    ...buffer,
    ...variables,
    inheritance,
    scopes,
    buffer,
    parsed,
    schema,
    assistant: schema.assistant,
    block,
    requestBlock: block?.requestBlock,
    first: block?.first ?? 0,
    normalize: buffer.textFormat.normalize,
    captures: new Captures(
      parsed.request,
      block?.node ?? buffer.node ?? all?.find(({ node }) => node)?.node?.parent,
    ),
    declared: all && block && variablesDeclaredFor(all, block),
  };
}
