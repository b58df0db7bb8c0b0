import type { RunListener } from "../runner/start";
import { testsOf } from "../send/exchange/exchange";
import { errorsOf, type JobOutcome } from "../send/runner";
import { outcomeName, requestPath } from "../views/run";

const ENTITIES: Record<string, string> = {
  "&": "&amp;",
  "<": "&lt;",
  ">": "&gt;",
  '"': "&quot;",
  "\t": "&#9;",
  "\n": "&#10;",
  "\r": "&#13;",
};

interface TestCase {
  name: string;
  verdict?: "failure" | "error" | "skipped";
  message?: string;
  type?: string;
}

/** XML 1.0 cannot hold most control characters, not even as references. */
function escapeXml(text: string): string {
  return text.toWellFormed().replace(/[&<>"\p{Cc}\ufffe\uffff]/gu, (char) => ENTITIES[char] ?? "\ufffd");
}

function element(
  name: string,
  attributes: Record<string, string | number | undefined>,
  children: string[] = [],
): string[] {
  const pairs = Object.entries(attributes).flatMap(([key, value]) =>
    value === undefined ? [] : [` ${key}="${escapeXml(String(value))}"`],
  );
  const start = `<${name}${pairs.join("")}`;
  return children.length === 0
    ? [`${start}/>`]
    : [`${start}>`, ...children.map((line) => `  ${line}`), `</${name}>`];
}

function verdictElement(
  { name, verdict, message, type }: TestCase,
  { job, iteration }: JobOutcome,
  title: string,
): string[] {
  if (!verdict) return [];
  if (verdict === "skipped") return element(verdict, { message });
  const text = [
    `Collection name: ${title}.`,
    `Request name: ${requestPath(job)}.`,
    `Iteration: ${iteration + 1}.`,
    ...(verdict === "failure" ? [`Test description: ${name}.`] : []),
    `Error message: ${message ?? name}`,
  ].join("\n");
  const [empty = ""] = element(verdict, { message, type });
  return [`${empty.slice(0, -"/>".length)}>${escapeXml(text)}</${verdict}>`];
}

/** A request without tests becomes one test case, so that it is counted. */
function casesOf({ job, exchange }: JobOutcome): TestCase[] {
  const verdicts = { passed: undefined, failed: "failure", skipped: "skipped" } as const;
  const cases = [
    ...errorsOf(exchange).map(
      (message): TestCase => ({
        name: job.name,
        verdict: "error",
        message,
        type: /: (\w*Error): /.exec(message)?.[1] ?? "Error",
      }),
    ),
    ...testsOf(exchange).map(
      ({ name, outcome, message }): TestCase => ({
        name,
        verdict: verdicts[outcome],
        message,
        type: "AssertionFailure",
      }),
    ),
  ];
  return cases.length > 0 ? cases : [{ name: job.name, verdict: exchange.skipped ? "skipped" : undefined }];
}

function countsOf(cases: readonly TestCase[], ms: number): Record<string, string | number> {
  const count = (verdict: TestCase["verdict"]): number =>
    cases.filter((each) => each.verdict === verdict).length;
  return {
    tests: cases.length,
    failures: count("failure"),
    errors: count("error"),
    skipped: count("skipped"),
    time: (ms / 1000).toFixed(3),
  };
}

export function junitReporter(title: string, save: (text: string) => void): RunListener {
  const suites: string[][] = [];
  const all: TestCase[][] = [];
  return {
    add(outcome) {
      const { exchange } = outcome;
      const name = outcomeName(outcome);
      const cases = casesOf(outcome);
      const time = (exchange.totalMs / cases.length / 1000).toFixed(3);
      const children = cases.flatMap((each) =>
        element("testcase", { name: each.name, classname: name, time }, verdictElement(each, outcome, title)),
      );
      all.push(cases);
      const timestamp = new Date(exchange.startedAt).toISOString();
      suites.push(element("testsuite", { name, timestamp, ...countsOf(cases, exchange.totalMs) }, children));
    },
    finish({ ms, totals }) {
      for (const message of totals.runErrors) {
        const cases: TestCase[] = [{ name: title, verdict: "error", message }];
        const error = element("error", { message, type: "Error" });
        const testcase = element("testcase", { name: title, classname: title, time: "0.000" }, error);
        all.push(cases);
        suites.push(element("testsuite", { name: title, ...countsOf(cases, 0) }, testcase));
      }
      const root = element("testsuites", { name: title, ...countsOf(all.flat(), ms) }, suites.flat());
      save(`<?xml version="1.0" encoding="UTF-8"?>\n${root.join("\n")}\n`);
    },
  };
}
