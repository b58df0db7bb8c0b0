// Methods for other tools: curl import and export, format conversion and git setup.

import { resolve } from "node:path";
import * as z from "zod/mini";
import type { Gate } from "../../core/base/files/gate";
import { requireLocalPath } from "../../core/base/files/upload-path";
import { projectOfBuffer } from "../../core/editor/buffer-context";
import { curlOf } from "../../core/editor/sending";
import { renderRequest } from "../../core/request/text/render";
import { serverUrlOf } from "../../core/schemas/finder/address";
import * as params from "../protocol/params";
import { method } from "../protocol/server";
import { bufferMethod } from "./context";

export const interchangeMethods = {
  "curl.export": bufferMethod(params.buffer, (buffer, given, call) =>
    curlOf(buffer, given.text, given.line, call),
  ),

  "curl.import": method({ command: z.string() }, async ({ command }) => {
    const { request, notices } = (await import("../../core/formats/curl/import")).importCurl(command);
    return { text: renderRequest(request), notices };
  }),

  /** `source` is a path, or the address of a server. */
  "collection.convert": method(
    { source: z.string(), target: params.path, cwd: params.cwd, force: z.boolean() },
    async (given, { workspace, ask, signal }) => {
      const { convert } = await import("../../core/project/convert");
      const convertFrom = (source: string, gate: Gate) =>
        convert({ ...given, source, gate, forceHint: ":Perseus! convert" });
      const url = serverUrlOf(given.source);
      if (!url) {
        const source = resolve(given.cwd, requireLocalPath(given.source));
        return convertFrom(source, workspace.gateFor(source, ask));
      }
      const { withDescriptionAt } = await import("../../core/schemas/finder/temporary");
      const { options, spoolFolder, warn } = workspace;
      return withDescriptionAt(url, { options, spoolFolder, warn, signal, cwd: given.cwd }, convertFrom);
    },
  ),

  "git.setup": method(params.bufferInfo, async (given, { workspace }) => {
    const { setUpGit } = await import("../../core/git/setup");
    return { lines: await setUpGit(projectOfBuffer(workspace, given).root) };
  }),
};
