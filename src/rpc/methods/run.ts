import { basename } from "node:path";
import * as z from "zod/mini";
import { PerseusError } from "../../core/base/errors";
import { readAsBuffer } from "../../core/base/files/text-file";
import { readHttpJobs } from "../../core/formats/http/read";
import { anchorOf } from "../../core/request/tree/anchor";
import { titleOf } from "../../core/request/tree/inheritance";
import { jobsUnder, type StoredJob } from "../../core/request/tree/job";
import type { Job } from "../../core/send/resolve/resolve";
import { uriOf } from "../../core/workspace/documents";
import { isHttp, type Place, placeAt } from "../../core/workspace/place";
import { approvedJobs, userSession } from "../../core/workspace/sending";
import * as params from "../params";
import { method } from "../server";

function jobsAt(
  place: Place,
  text: string | undefined,
  wholeFolder: boolean,
): { title: string; jobs: (Job & Partial<StoredJob>)[] } {
  const { collection, folders, file = "" } = place;
  if (isHttp(place))
    return { title: basename(file), jobs: readHttpJobs(text ?? readAsBuffer(file), file, folders) };
  const node = wholeFolder && place.node?.kind === "request" ? place.node.parent : place.node;
  if (!collection || !node)
    throw new PerseusError("usage", "There is nothing to run here. Open a collection, or name its file.");
  return { title: titleOf(node), jobs: jobsUnder(collection, [node], folders) };
}

export const runMethods = {
  /** Runs the node at `uri`; else the folder of the buffer's request; or a .http buffer's `text`. */
  run: method({ ...params.target, text: z.optional(z.string()) }, async (given, call) => {
    const { workspace, signal } = call;
    const place = placeAt(workspace, given);
    const { collection, project } = place;
    const { title, jobs: written } = jobsAt(place, given.text, !given.uri);
    const [{ failuresOf, runJobs, Tally }, { outcomePage, tallyText }] = await Promise.all([
      import("../../core/send/runner"),
      import("../../core/workspace/views/run"),
    ]);
    const jobs = await approvedJobs(place, written, call.ask);
    const session = await userSession(workspace, place, call, undefined, given.text);
    const results = workspace.runResults();
    results.clear();
    call.emit({ title, total: jobs.length, file: place.file });

    const tally = new Tally();
    const started = performance.now();
    for await (const outcome of runJobs({ jobs }, session, signal)) {
      const {
        exchange,
        job: { node, name },
      } = outcome;
      const stored = collection &&
        node && {
          origin: { file: collection.file.path, anchor: anchorOf(collection, node) },
          uri: uriOf(collection, node),
        };
      const { id } = results.add({ exchange, origin: stored?.origin }, Infinity);
      tally.add(exchange);
      const failures =
        exchange.failure?.code === "cancelled"
          ? []
          : failuresOf(exchange).map((failure) => `${name}: ${failure}`);
      call.emit({
        page: outcomePage(outcome),
        entry: { root: project.root, run: true, id },
        failures,
        uri: stored?.uri ?? place.file,
        line: outcome.job.line,
      });
    }
    return {
      text: tallyText(tally, performance.now() - started),
      failures: tally.failures,
      cancelled: signal.aborted,
    };
  }),
};
