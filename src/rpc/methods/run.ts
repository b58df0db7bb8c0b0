// Runs a collection, a folder or a file in the editor, and reports each result as an event.

import { once } from "node:events";
import * as z from "zod/mini";
import { PerseusError } from "../../core/base/errors";
import type { Gate } from "../../core/base/files/gate";
import { type BufferContext, contextOfTarget } from "../../core/editor/buffer-context";
import { fileLineOf, uriOf } from "../../core/editor/documents";
import { rememberNewestResponse, requestSourceOf } from "../../core/editor/request-source";
import { responseCheckFor } from "../../core/editor/schemas";
import { approvedJobs } from "../../core/editor/script-approval";
import { prerequisiteApprover, refreshServerDescriptions, userSession } from "../../core/editor/sending";
import { readCollection } from "../../core/formats/formats";
import { withPathInErrors, withPermissions } from "../../core/project/nodes";
import { anchorOf } from "../../core/request/tree/anchor";
import { inheritanceOf, titleOf } from "../../core/request/tree/inheritance";
import { jobsUnder } from "../../core/request/tree/job";
import type { Collection, TreeNode } from "../../core/request/tree/node";
import { editorGate } from "../../core/trust/policy";
import * as params from "../protocol/params";
import { method } from "../protocol/server";

/** A buffer's context checks only its own node against the disk, but a run needs every node to be current. */
const contextForRun: typeof contextOfTarget = (workspace, origin) => {
  const buffer = contextOfTarget(workspace, origin);
  const { collection } = buffer;
  const isCurrent =
    !collection || readCollection(collection.path, workspace.gateFor(collection.path)) === collection;
  return isCurrent ? buffer : contextOfTarget(workspace, origin);
};

/** The buffer's node, its folder, or the root of the buffer's text. */
function nodeToRun(
  buffer: BufferContext,
  gate: Gate,
  text: string | undefined,
  wholeFolder: boolean,
): { collection: Collection; node: TreeNode } {
  if (buffer.info.part !== undefined && buffer.collection && buffer.node)
    return { collection: buffer.collection, node: buffer.node };
  // A text file is read again, since the user may have just allowed a file that it runs.
  const isTextFile = text !== undefined || (buffer.collection && buffer.format.opensAs === "file");
  const collection = isTextFile ? buffer.textFormat.read(buffer.file ?? "", gate, text) : buffer.collection;
  const node = text === undefined ? buffer.node && collection?.nodes[buffer.node.order] : collection?.root;
  if (!collection || !node)
    throw new PerseusError("usage", "There is nothing to run here. Open a collection, or name its file.");
  return { collection, node: (wholeFolder && node.kind === "request" && node.parent) || node };
}

export const runMethods = {
  /** Runs the node at `uri`, or all requests in `text`, or else the folder of the buffer's request. */
  run: method({ ...params.target, text: z.optional(z.string()) }, async (given, call) => {
    const { workspace, signal } = call;
    const buffer = contextForRun(workspace, given);
    const { project } = buffer;
    const gate = editorGate(buffer, call.ask);
    const { collection, node: top } = await withPermissions(gate, () =>
      nodeToRun(buffer, gate, given.text, !given.uri),
    );
    const [{ failuresOf, runJobs, RunTotals }, { lateWarningsPage, outcomePage, totalsText, warningsOf }] =
      await Promise.all([import("../../core/send/runner"), import("../../core/views/run")]);
    const read = () => jobsUnder([top], buffer.folders).map((job) => workspace.overlay.job(job));
    // Errors in the buffer's own text need no file name.
    const stored = given.text === undefined ? withPathInErrors(collection.path, read) : read();
    const jobs = await approvedJobs(buffer, stored, gate, call.ask, given.text);
    const session = await userSession(buffer, call, gate);
    session.checkResponse = responseCheckFor(buffer)(session);
    const results = workspace.runResults();
    results.clear();
    call.emit({
      title: titleOf(top),
      total: jobs.length,
      file: buffer.file,
      isSaved: given.text === undefined,
    });

    const totals = new RunTotals();
    const lateChecks: Promise<void>[] = [];
    let mismatches = 0;
    const started = performance.now();
    for await (const outcome of runJobs(
      { jobs, approve: prerequisiteApprover(buffer, gate, call.ask, given.text) },
      session,
      signal,
    )) {
      const {
        exchange,
        checked,
        job: { node, name, unreadable, request },
      } = outcome;
      const fileLine = fileLineOf(collection, node);
      const origin = fileLine ? undefined : { file: collection.path, anchor: anchorOf(collection, node) };
      const source = requestSourceOf(buffer, node, session.environmentName);
      const entry = results.add({ exchange, origin, source, pendingCheck: checked }, Infinity);
      rememberNewestResponse(entry, request, true);
      totals.add(exchange);
      const failures =
        exchange.failure?.code === "cancelled"
          ? []
          : failuresOf(exchange).map((failure) => `${name}: ${failure}`);
      const readError = unreadable && (node.readError() ?? inheritanceOf(node).readError);
      const link = {
        entry: { root: project.root, run: true, id: entry.id },
        uri: (readError ?? fileLine)?.file ?? uriOf(collection, node),
        line: readError?.line ?? (fileLine && (unreadable?.line ?? fileLine.line)),
      };
      call.emit({ ...link, page: outcomePage(outcome), failures });
      const listed = warningsOf(exchange).length;
      mismatches += listed;
      const addLate = (): void => {
        const { length } = warningsOf(exchange);
        if (length === listed || signal.aborted) return;
        mismatches += length;
        call.emit({ ...link, page: lateWarningsPage(outcome), failures: [], late: true });
      };
      if (checked) lateChecks.push(checked.then(addLate));
    }
    const ms = performance.now() - started;
    refreshServerDescriptions(buffer, session);
    if (!signal.aborted) await Promise.race([Promise.all(lateChecks), once(signal, "abort")]);
    return {
      text: totalsText(totals, ms, mismatches),
      failures: totals.failures,
      cancelled: signal.aborted,
    };
  }),
};
