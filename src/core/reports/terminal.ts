// The `cli` reporter, which prints a run to the terminal.

import { groupBy } from "../base/lists";
import { print, type TerminalSpan, type TerminalStyle } from "../base/terminal";
import { oneLine } from "../base/text";
import type { RunnerOptions } from "../runner/options";
import type { RunListener } from "../runner/start";
import { extraRequestCount } from "../send/exchange/trace";
import { failuresOf, RunTotals } from "../send/runner";
import type { Page, Tone } from "../views/page";
import { outcomeName, outcomePage, totalsText } from "../views/run";
import { verboseLines } from "./verbose";

const STYLES: Record<Tone, TerminalStyle> = {
  key: "cyan",
  title: "bold",
  dim: "dim",
  good: "green",
  warn: "yellow",
  bad: "red",
};

const ASCII: Record<string, string> = {
  "✓": "+",
  "✗": "x",
  "│": "|",
  "·": "-",
  "•": "*",
  "→": "->",
  "←": "<-",
  "…": "...",
  "‹": "<",
  "›": ">",
};
const SYMBOLS = new RegExp(`[${Object.keys(ASCII).join("")}]`, "g");

/** The `--reporter-cli-…` flags. */
type ReporterFlag =
  | "noBanner"
  | "noSummary"
  | "noFailures"
  | "noAssertions"
  | "noSuccessAssertions"
  | "noConsole"
  | "showTimestamps";
type TerminalOptions = Pick<RunnerOptions, "color" | "verbose" | "disableUnicode"> &
  Partial<Record<ReporterFlag, unknown>>;

function wantsColor(choice: RunnerOptions["color"] = "auto"): boolean {
  return choice === "auto"
    ? process.stdout.isTTY && !process.env.NO_COLOR && process.env.TERM !== "dumb"
    : choice === "on";
}

type Line = { text: string; tone?: Tone }[];

function plainLine(text: string, tone?: Tone): Line {
  return [{ text, tone }];
}

function pageLines({ lines, marks }: Page): Line[] {
  const marksByLine = groupBy(marks, ({ line }) => String(line));
  return lines.map((text, i) => {
    const bytes = Buffer.from(text);
    const line: Line = [];
    let end = 0;
    for (const { from, to, tone } of marksByLine.get(String(i)) ?? []) {
      line.push(
        { text: bytes.toString("utf8", end, from) },
        { text: bytes.toString("utf8", from, to), tone },
      );
      end = Math.max(end, to);
    }
    return [...line, { text: bytes.toString("utf8", end) }];
  });
}

export function terminalReporter(title: string, options: TerminalOptions): RunListener {
  const hasColor = wantsColor(options.color);
  const omitted = {
    logs: Boolean(options.noConsole),
    passed: Boolean(options.noAssertions || options.noSuccessAssertions),
    skipped: Boolean(options.noAssertions),
    failed: Boolean(options.noAssertions),
  };
  const spanOf = ({ text, tone }: Line[number]): TerminalSpan => ({
    text: options.disableUnicode ? text.replace(SYMBOLS, (symbol) => ASCII[symbol] ?? symbol) : text,
    style: hasColor && tone ? STYLES[tone] : undefined,
  });
  let heading = options.noBanner ? [] : [plainLine(oneLine(title), "title"), []];
  const printLines = (lines: Line[]): void => {
    print([...heading, ...lines].flatMap((line) => [...line.map(spanOf), "\n"]));
    heading = [];
  };
  const failures: Line[] = [];
  let lastIteration = 0;
  let extraRequests = 0;
  return {
    add(outcome) {
      const { iteration, exchange } = outcome;
      if (iteration !== lastIteration) heading = [[], plainLine(`Iteration ${iteration + 1}`, "title")];
      lastIteration = iteration;
      const lines = pageLines(outcomePage(outcome, omitted));
      if (options.showTimestamps)
        lines[0]?.push({ text: `  [${new Date(exchange.startedAt).toLocaleString()}]`, tone: "dim" });
      if (options.verbose)
        lines.splice(
          exchange.request ? 2 : 1,
          0,
          ...verboseLines(exchange).map((line) => plainLine(line, "dim")),
        );
      printLines(lines);
      extraRequests += extraRequestCount(exchange);
      const name = outcomeName(outcome);
      for (const failure of failuresOf(exchange)) failures.push(plainLine(oneLine(`  ${name}: ${failure}`)));
    },
    finish({ totals, ms }) {
      failures.push(...totals.runErrors.map((message) => plainLine(`  ${message}`)));
      const recap =
        failures.length > 0 && !options.noFailures ? [[], plainLine("Failures", "bad"), ...failures] : [];
      const all = Object.assign(new RunTotals(), totals, { requests: totals.requests + extraRequests });
      printLines([
        ...recap,
        ...(options.noSummary
          ? []
          : [[], plainLine(totalsText(all, ms), totals.failures > 0 ? "bad" : "good")]),
      ]);
    },
  };
}
