// The tabs of the response window, and the summary in its winbar.

import { formatDuration, formatSize, oneLine, plural } from "../base/text";
import type { ContractReport, Exchange, ScriptReport, SentRequest } from "../send/exchange/exchange";
import type { Transcript } from "../send/exchange/transcript";
import type { ResponseHead } from "../wire/http/message";
import { type BodyPage, bodyPage, splitLongLine } from "./body";
import type { PageOutline } from "./outline/outline";
import { bannerLines, type Page, PageBuilder, type Piece, type Tone, toneOfStatus } from "./page";
import { closeLabel, countsText, transcriptPage } from "./transcript";

export const VIEW_NAMES = ["Body", "Headers", "Request", "Timing", "Tests"] as const;
export type ViewName = (typeof VIEW_NAMES)[number];

const BAR_WIDTH = 24;
export const TEST_SIGNS = { passed: ["✓", "good"], failed: ["✗", "bad"], skipped: ["-", "dim"] } as const;

/** Shown in the winbar and the history picker. */
interface ExchangeSummary {
  name: string;
  label: string;
  tone: Tone;
  status?: number;
  error?: string;
  figures: string[];
  tests?: { text: string; tone: Tone };
  views: ViewName[];
}

export function statusLabel({ status, statusText }: Pick<ResponseHead, "status" | "statusText">): string {
  return oneLine(`${status} ${statusText}`).trim().slice(0, 40);
}

function summarizeScripts({ tests, errors }: ScriptReport): ExchangeSummary["tests"] {
  const count = (outcome: string): number => tests.filter((test) => test.outcome === outcome).length;
  if (errors.length > 0) return { text: `✗ ${plural(errors.length, "script error")}`, tone: "bad" };
  if (count("failed") > 0) return { text: `✗ ${count("failed")} of ${tests.length} failed`, tone: "bad" };
  return tests.length > 0 ? { text: `✓ ${count("passed")} passed`, tone: "good" } : undefined;
}

export function mismatchCount(count: number): string {
  return `${count} ${count === 1 ? "mismatch" : "mismatches"}`;
}

function summarizeTests(scripts?: ScriptReport, contract?: ContractReport): ExchangeSummary["tests"] {
  const own = scripts && summarizeScripts(scripts);
  if (!contract?.mismatches.length) return own;
  const text = `! ${mismatchCount(contract.mismatches.length)}`;
  return { text: own ? `${own.text}, ${text}` : text, tone: own?.tone === "bad" ? "bad" : "warn" };
}

export function summarize(exchange: Exchange): ExchangeSummary {
  const summary = summarizeResponse(exchange);
  const { transcript, response } = exchange;
  return transcript && response ? { ...summary, ...summarizeMessages(transcript, exchange) } : summary;
}

function summarizeMessages(
  transcript: Transcript,
  { failure, totalMs }: Exchange,
): Pick<ExchangeSummary, "label" | "tone" | "figures"> {
  const { ending, isUnary, receivedBytes } = transcript;
  const figures = [formatDuration(totalMs), isUnary ? formatSize(receivedBytes) : countsText(transcript)];
  if (failure?.code === "cancelled") return { label: "Cancelled", tone: "warn", figures };
  const label = ending ? closeLabel(transcript, ending) : failure ? "Interrupted" : "Closed";
  return { label, tone: failure || ending?.isOk === false ? "bad" : "good", figures };
}

function summarizeResponse(exchange: Exchange): ExchangeSummary {
  const { name, request, response, failure, skipped, scripts, contract, totalMs } = exchange;
  const interruption = skipped ? "Skipped" : failure?.code === "cancelled" ? "Cancelled" : undefined;
  const ending = interruption ?? (response ? "incomplete" : "Failed");
  const isCutShort = failure && failure.code !== "script" && failure.code !== "refused";
  return {
    name: oneLine(name || (request ? `${request.method} ${request.url}` : "")),
    label: response ? statusLabel(response) + (isCutShort ? `, ${ending.toLowerCase()}` : "") : ending,
    tone: interruption ? "warn" : failure || !response ? "bad" : toneOfStatus(response.status),
    status: response?.status,
    error: failure?.message ?? (skipped ? "A pre-request script skipped this request." : undefined),
    figures: response ? [formatDuration(totalMs), formatSize(response.body.size)] : [],
    tests: summarizeTests(scripts, contract),
    views: VIEW_NAMES.filter((view) => view !== "Tests" || scripts || contract),
  };
}

export function requestPage({ method, url, headers, body }: SentRequest): Page {
  const builder = new PageBuilder().line([[method, "title"], ` ${url}`]);
  for (const { name, value, added } of headers)
    builder.line([[name, added ? "dim" : "key"], `: ${value}`], added ? "(added)" : undefined);
  if (body) builder.line().text(body.split("\n").flatMap(splitLongLine).join("\n"));
  return builder.page;
}

function headersPage({ hops, response, request, transcript }: Exchange): BodyPage {
  const builder = new PageBuilder();
  for (const hop of hops) builder.line([[statusLabel(hop), "warn"], `  ${hop.method} ${hop.url}`]);
  if (hops.length > 0 && request && response)
    builder
      .line([[statusLabel(response), toneOfStatus(response.status)], `  ${request.method} ${request.url}`])
      .line();
  if (!response) return builder.page;
  const status =
    transcript?.protocol === "grpc" && transcript.ending
      ? closeLabel(transcript, transcript.ending)
      : `${response.status} ${response.statusText}`;
  builder.line([`${response.version} `, [status, toneOfStatus(response.status)]]);
  const firstLine = builder.page.lines.length;
  for (const { name, value } of response.headers) builder.line([[name, "key"], `: ${value}`]);
  const valueAt: PageOutline["valueAt"] = async (line) => {
    if (line === firstLine - 1) return { kind: "status", value: String(response.status), type: "number" };
    const header = response.headers[line - firstLine];
    return header && { kind: "header", path: header.name, value: header.value, type: "string" };
  };
  return { ...builder.page, outline: { valueAt } };
}

function timingPage({ phases, totalMs, response, startedAt }: Exchange): Page {
  const builder = new PageBuilder();
  const row = (name: string, value: string): Piece[] => [[name.padEnd(19), "key"], value.padStart(9)];
  const barColumn = (ms: number): number => Math.round((ms / totalMs) * BAR_WIDTH);
  let elapsed = 0;
  for (const [name, ms] of phases) {
    const [from, to] = [barColumn(elapsed), barColumn(elapsed + ms)];
    builder.line([
      ...row(name, formatDuration(ms)),
      " ".repeat(from + 2),
      ["━".repeat(Math.max(1, to - from)), "good"],
    ]);
    elapsed += ms;
  }
  builder.line(row("Total", formatDuration(totalMs))).line();
  if (response)
    builder
      .line(row("Received", formatSize(response.wireBytes)))
      .line(row("Decoded", formatSize(response.body.size)));
  return builder.line(row("Sent at", new Date(startedAt).toTimeString().slice(0, 8))).page;
}

function addContract(builder: PageBuilder, { subject, mismatches, unchecked }: ContractReport): void {
  if (mismatches.length > 0) builder.line([["!", "warn"], oneLine(` The response does not fit ${subject}`)]);
  else if (!unchecked) builder.line([TEST_SIGNS.passed, oneLine(` The response fits ${subject}`)]);
  for (const mismatch of mismatches) builder.line([[oneLine(`    ${mismatch}`), "warn"]]);
  if (unchecked) builder.line([[oneLine(`- Not checked against the schema: ${unchecked}`), "dim"]]);
}

function testsPage({ scripts, contract }: Exchange): Page {
  const { tests = [], logs = [], errors = [] } = scripts ?? {};
  const builder = new PageBuilder();
  for (const error of errors) builder.line([[`✗ ${error}`, "bad"]]);
  for (const { name, outcome, message } of tests) {
    builder.line([TEST_SIGNS[outcome], ` ${name}`]);
    if (message) builder.text(message, "    ");
  }
  if (scripts && errors.length + tests.length === 0) builder.line([["The scripts ran no tests.", "dim"]]);
  if (contract) addContract(builder, contract);
  if (logs.length > 0) builder.line().line([["Console", "title"]]);
  for (const { level, text } of logs)
    builder.text(level === "warn" || level === "error" ? `${level}: ${text}` : text);
  return builder.page;
}

export async function exchangePage(
  exchange: Exchange,
  view: ViewName,
  raw: boolean,
  allowsPartial = false,
): Promise<BodyPage> {
  const { request, response, failure, scripts, hops, transcript } = exchange;
  if (view === "Tests" && (scripts || exchange.contract)) return testsPage(exchange);
  if (view === "Request" && request) return requestPage(request);
  if (view === "Timing" && response) return timingPage(exchange);
  if (view === "Headers" && (response || hops.length > 0)) return headersPage(exchange);

  const { error = "", tone } = summarize(exchange);
  const page =
    response && transcript
      ? transcriptPage(transcript, raw)
      : response
        ? await bodyPage(response, raw, failure !== undefined, allowsPartial)
        : new PageBuilder().line([[error, tone]]).page;
  page.banner = [...exchangeBanner(exchange), ...page.banner];
  return page;
}

/** The failures, notices and redirects that are shown above the body. */
export function exchangeBanner(exchange: Exchange): Page["banner"] {
  const { request, response, failure, scripts, hops, notices } = exchange;
  const redirects =
    hops.length > 0 && response ? [`${hops.map(({ status }) => status).join(" → ")} → ${request?.url}`] : [];
  return [
    ...bannerLines([...(response && failure ? [failure.message] : []), ...(scripts?.errors ?? [])], "bad"),
    ...bannerLines(notices, "warn"),
    ...bannerLines(redirects, "dim"),
  ];
}
