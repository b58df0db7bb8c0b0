import { setTimeout as sleep } from "node:timers/promises";
import { editRequestBlock } from "../../core/assist/request-blocks";
import { PerseusError } from "../../core/base/errors";
import { bufferContextOf } from "../../core/editor/buffer-context";
import { loadSchema } from "../../core/editor/schemas";
import { withoutCommands } from "../../core/request/variables/commands";
import * as params from "../protocol/params";
import { method } from "../protocol/server";
import { assistContextOf, bufferMethod } from "./context";

/** Shorter than Lua's timeout for an edit. */
const FILL_WAIT_MS = 3000;

export const schemaMethods = {
  "schema.load": bufferMethod(params.buffer, async (buffer, given, call) => {
    const { lines } = await loadSchema(buffer, given.text, given.line, call);
    return { lines };
  }),

  /** Looking up the schema starts a reload if its files have changed. */
  "schema.poll": bufferMethod(params.buffer, async (buffer, given) => {
    await assistContextOf(buffer, given);
  }),

  /** Filling needs the schema, so this is the only edit that waits for it to load. */
  "edit.fill": method(params.buffer, async (given, { workspace }) => {
    const deadline = Date.now() + FILL_WAIT_MS;
    let assist = await assistContextOf(bufferContextOf(workspace, given), given);
    while (assist.schema.loading && Date.now() < deadline) {
      await Promise.race([assist.schema.loading, sleep(deadline - Date.now(), undefined, { ref: false })]);
      assist = await assistContextOf(bufferContextOf(workspace, given), given);
    }
    const { assistant, parsed, schema, block } = assist;
    if (!assistant) throw new PerseusError("usage", `Nothing to fill from. ${schema.lines.join(" ")}`);
    // The schema may be a server's, and its examples must not become commands.
    const fill = () => {
      const filled = assistant.fill(parsed);
      return { ...filled, edits: withoutCommands(filled.edits) };
    };
    const edited = block ? await editRequestBlock(block, fill) : fill();
    return {
      ...edited,
      notice: edited.edits.length > 0 ? undefined : "The body already has all required fields.",
    };
  }),
};
