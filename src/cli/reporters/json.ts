// The parts of newman's JSON report that CI jobs read, under the same names. Bodies are left out.
import { testsOf } from "../../core/send/exchange/exchange";
import { errorsOf, type Outcome } from "../../core/send/runner";
import type { Reporter } from "./reporter";

function executionOf({ job, iteration, exchange }: Outcome): object {
  const { request, response, failure, scripts, contract, totalMs, skipped } = exchange;
  return {
    cursor: { iteration },
    item: { id: job.id, name: job.name },
    skipped,
    request: request && {
      method: request.method,
      url: request.url,
      header: request.headers.map(({ name, value }) => ({ key: name, value })),
    },
    response: response && {
      code: response.status,
      status: response.statusText,
      header: response.headers.map(({ name, value }) => ({ key: name, value })),
      responseTime: Math.round(totalMs),
      responseSize: response.body.size,
    },
    requestError: failure && { code: failure.code, message: failure.message },
    assertions:
      (scripts || contract) &&
      testsOf(exchange).map(({ name, outcome, message }) => ({
        assertion: name,
        skipped: outcome === "skipped",
        error: outcome === "failed" ? { name: "AssertionError", test: name, message } : undefined,
      })),
  };
}

function failuresOf({ job, iteration, exchange }: Outcome): object[] {
  const errors = [
    ...errorsOf(exchange).map((message) => ({ name: "Error", message })),
    ...testsOf(exchange)
      .filter(({ outcome }) => outcome === "failed")
      .map(({ name, message }) => ({ name: "AssertionError", test: name, message })),
  ];
  return errors.map((error) => ({
    error,
    source: { id: job.id, name: job.name },
    parent: { name: job.trail.at(-1) },
    cursor: { iteration },
  }));
}

export function jsonReporter(title: string, save: (text: string) => void): Reporter {
  const executions: object[] = [];
  const failures: object[] = [];
  let iterations = 0;
  return {
    add(outcome) {
      executions.push(executionOf(outcome));
      failures.push(...failuresOf(outcome));
      iterations = outcome.iteration + 1;
    },
    finish({ tally: { requests, failedRequests, tests }, startedAt, ms }) {
      const stats = {
        iterations: { total: iterations, pending: 0, failed: 0 },
        requests: { total: requests, pending: 0, failed: failedRequests },
        assertions: {
          total: tests.passed + tests.failed + tests.skipped,
          pending: tests.skipped,
          failed: tests.failed,
        },
      };
      const run = { stats, timings: { started: startedAt, completed: startedAt + ms }, executions, failures };
      save(`${JSON.stringify({ collection: { info: { name: title } }, run }, null, 2)}\n`);
    },
  };
}
