// The pages and totals that show the results of a collection run.

import { formatDuration, oneLine, plural } from "../base/text";
import { type Exchange, type TestResult, testsOf } from "../send/exchange/exchange";
import { errorsOf, failuresOf, type JobOutcome, type RunTotals } from "../send/runner";
import { mismatchCount, summarize, TEST_SIGNS } from "./exchange";
import { type Page, PageBuilder } from "./page";
import { addTranscriptSummary } from "./transcript";

/** The request's folders and name. */
export function requestPath({ trail, name }: JobOutcome["job"]): string {
  return [...trail.slice(1), name].join(" / ");
}

/** Includes the iteration, to distinguish the results of one request. */
export function outcomeName({ job, iteration }: JobOutcome): string {
  return requestPath(job) + (iteration > 0 ? ` (iteration ${iteration + 1})` : "");
}

/** The schema mismatches that do not fail the request. */
export function warningsOf({ contract }: Exchange): string[] {
  return contract && !contract.isBinding ? contract.mismatches : [];
}

/** The warnings for a request that was listed before its schema had loaded. */
export function lateWarningsPage({ job, exchange }: JobOutcome): Page {
  const builder = new PageBuilder().line([["!", "warn"], ` ${oneLine(requestPath(job))}`]);
  for (const warning of warningsOf(exchange)) builder.line([[oneLine(`    ! ${warning}`), "warn"]]);
  return builder.page;
}

/** One request of a run, with its tests below. */
export function outcomePage(
  { job, exchange }: JobOutcome,
  omitted: Partial<Record<"logs" | TestResult["outcome"], boolean>> = {},
): Page {
  const { label, tone, figures } = summarize(exchange);
  const { request, scripts, skipped, notices } = exchange;
  const sign = TEST_SIGNS[skipped ? "skipped" : failuresOf(exchange).length > 0 ? "failed" : "passed"];
  const builder = new PageBuilder().line([
    sign,
    ` ${oneLine(requestPath(job))}  `,
    [label, tone],
    [figures.map((figure) => `  ${figure}`).join(""), "dim"],
  ]);
  if (request) builder.line([[oneLine(`    ${request.method} ${request.url}`), "dim"]]);
  if (exchange.transcript) addTranscriptSummary(builder, exchange.transcript, exchange.secrets);
  for (const notice of [...notices, ...warningsOf(exchange)])
    builder.line([[oneLine(`    ! ${notice}`), "warn"]]);
  for (const { text } of omitted.logs ? [] : (scripts?.logs ?? []))
    for (const line of text.split("\n")) builder.line([["    │ ", "dim"], oneLine(line)]);
  for (const { name, outcome, message } of testsOf(exchange)) {
    if (omitted[outcome]) continue;
    builder.line([
      "    ",
      TEST_SIGNS[outcome],
      oneLine(` ${name}`),
      [oneLine(message ? `: ${message}` : ""), "bad"],
    ]);
  }
  for (const error of errorsOf(exchange)) builder.line([[oneLine(`    ✗ ${error}`), "bad"]]);
  return builder.page;
}

export function totalsText(
  { requests, failedRequests, tests, scriptErrors, runErrors }: RunTotals,
  ms: number,
  mismatches = 0,
): string {
  const counted = tests.passed + tests.failed + tests.skipped;
  return [
    plural(requests, "request") + (failedRequests ? `, ${failedRequests} failed` : ""),
    counted
      ? `${plural(counted, "test")}, ${tests.failed} failed${tests.skipped ? `, ${tests.skipped} skipped` : ""}`
      : "",
    scriptErrors ? plural(scriptErrors, "script error") : "",
    runErrors.length > 0 ? plural(runErrors.length, "run error") : "",
    mismatches ? mismatchCount(mismatches) : "",
    formatDuration(ms),
  ]
    .filter(Boolean)
    .join(" · ");
}
