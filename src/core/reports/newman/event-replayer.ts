// Replays each outcome as newman's events, in newman's order, and builds newman's summary. Events are emitted
// only after a request has finished, because its secrets are not all known before then.

import { randomUUID } from "node:crypto";
import sdk, { type Item } from "postman-collection";
import type { Phase, TreeNode } from "../../request/tree/node";
import type { ReportMasker } from "../../runner/report-masker";
import type { RunEnd, RunStart } from "../../runner/start";
import { type Exchange, newExchange, type TestResult, testsOf } from "../../send/exchange/exchange";
import { challengesOf, type ScriptEvent, type ScriptTrace } from "../../send/exchange/trace";
import type { JobOutcome } from "../../send/runner";
import { MaskedCollection } from "./collection";
import type { RunEmitter } from "./emitter";
import { assertionError, requestError, scriptError, withFailureFields } from "./errors";
import { redirectHistory, sdkCookies, sdkRequest, sdkResponse } from "./messages";
import {
  type CountedEvent,
  emptyRun,
  type NewmanCursor,
  type NewmanError,
  type NewmanExecution,
  type NewmanSummary,
  type RunFailure,
  Timings,
} from "./summary";

/** An outcome with its newman execution and failures. `text` is Perseus's own message for a failure. */
export interface NewmanOutcome {
  outcome: JobOutcome;
  execution: NewmanExecution;
  failures: { failure: RunFailure; text: string }[];
}

const capitalized = (word: string): string => word.charAt(0).toUpperCase() + word.slice(1);

export class EventReplayer {
  readonly summary: NewmanSummary;
  readonly outcomes: NewmanOutcome[] = [];
  readonly #collection: MaskedCollection;
  readonly #masker: ReportMasker;
  readonly #timings: Timings;
  readonly #positions: Map<TreeNode | undefined, number>;
  /** Callbacks that mask already emitted objects again, once more secrets are known. */
  readonly #remasks: { revision: number; remask(): void }[] = [];
  readonly #endedIterations = new Set<number>();
  #cursor: NewmanCursor;
  #isInIteration = false;

  constructor(
    private readonly emitter: RunEmitter,
    { title, sources, jobs, iterations, masker, environmentName }: RunStart,
  ) {
    this.#masker = masker;
    masker.addSecrets();
    this.#collection = new MaskedCollection(
      sources.map(({ collection }) => collection.root),
      title,
      masker,
    );
    this.summary = {
      collection: this.#collection.root,
      environment: new sdk.VariableScope({ name: environmentName }),
      globals: new sdk.VariableScope({}),
      run: emptyRun(),
    };
    emitter.summary = this.summary;
    this.#updateVariables();
    this.#timings = new Timings(this.summary.run.timings);
    this.#positions = new Map(jobs.map(({ node }, i) => [node, i]));
    const { length } = jobs;
    this.#cursor = {
      position: 0,
      iteration: 0,
      length,
      cycles: iterations,
      empty: length === 0,
      eof: false,
      bof: true,
      cr: false,
      ref: randomUUID(),
    };
  }

  start(): void {
    this.summary.run.timings.started = Date.now();
    this.emitter.emit("start", null, { cursor: this.#cursor, run: { abort: this.emitter.abort } });
  }

  add(outcome: JobOutcome): void {
    const { job, iteration, exchange } = outcome;
    if (iteration !== this.#cursor.iteration) this.#endIteration();
    const position = this.#positions.get((job as { node?: TreeNode }).node) ?? this.#cursor.position;
    const cursor = {
      ...this.#cursor,
      position,
      iteration,
      bof: this.outcomes.length === 0,
      ref: randomUUID(),
    };
    this.#cursor = cursor;
    if (!this.#isInIteration) this.#begin("iteration", { cursor });
    this.#isInIteration = true;
    const item = this.#collection.itemOf(job);
    const current: NewmanOutcome = { outcome, execution: { cursor, item, id: item.id }, failures: [] };
    this.outcomes.push(current);
    this.#updateVariables();

    this.#begin("item", { cursor, item });
    this.#replayPhase(current, "prerequest");
    const stoppedIn = exchange.traces?.find(({ ranges }) => !ranges)?.phase;
    if (!exchange.skipped && stoppedIn !== "prerequest") {
      this.#replayRequest(current, stoppedIn ? { ...exchange, failure: undefined } : exchange, item);
      this.#replayPhase(current, "test");
    }
    // Errors that belong to no script, such as `setNextRequest` naming a missing request.
    const otherErrors =
      exchange.scripts?.errors.slice(exchange.traces?.findLast(({ ranges }) => ranges)?.ranges?.errors[1]) ??
      [];
    for (const text of otherErrors) this.#addFailure(current, "item", scriptError(text), text);
    this.#end("item", otherErrors[0] ? scriptError(otherErrors[0]) : null, { cursor, item });
  }

  finish({ startedAt, ms, totals }: RunEnd): void {
    this.#endIteration();
    for (const message of totals.runErrors) {
      const { root } = this.#collection;
      const error = withFailureFields(scriptError(message));
      this.summary.run.failures.push({ error, at: "run", source: root, parent: root, cursor: this.#cursor });
    }
    this.#updateVariables();
    for (const { revision, remask } of this.#remasks) if (revision !== this.#masker.revision) remask();
    this.#collection.remaskScripts();
    Object.assign(this.summary.run.timings, { started: startedAt, completed: startedAt + ms });
    this.emitter.emit("beforeDone", null, { cursor: this.#cursor, summary: this.summary });
  }

  #updateVariables(): void {
    for (const scope of ["environment", "globals"] as const) {
      this.summary[scope].values.clear();
      this.summary[scope].values.populate(this.#masker.variables(scope));
    }
  }

  #maskNowAndLater(remask: () => void): void {
    remask();
    this.#remasks.push({ revision: this.#masker.revision, remask });
  }

  #maskError(error: NewmanError): NewmanError {
    const { mask } = this.#masker;
    this.#maskNowAndLater(() =>
      Object.assign(error, { message: mask(error.message), stack: mask(error.stack ?? "") }),
    );
    return error;
  }

  #begin(name: CountedEvent, args: object): void {
    this.summary.run.stats[`${name}s`].pending += 1;
    this.emitter.emit(`before${capitalized(name)}`, null, args);
  }

  #end(name: CountedEvent, error: NewmanError | null, args: object): void {
    const stat = this.summary.run.stats[`${name}s`];
    stat.pending = Math.max(0, stat.pending - 1);
    stat.total += 1;
    if (error) stat.failed += 1;
    this.emitter.emit(name, error, args);
  }

  #endIteration(): void {
    if (!this.#isInIteration) return;
    this.#isInIteration = false;
    // Count each iteration once across collections, since reporters make a page for each.
    this.summary.run.stats.iterations.total = this.#endedIterations.add(this.#cursor.iteration).size - 1;
    this.#end("iteration", null, { cursor: { ...this.#cursor, eof: true } });
  }

  #addFailure(
    { execution: { item, cursor }, failures }: NewmanOutcome,
    at: string,
    error: NewmanError,
    text: string,
  ): void {
    const failure = {
      error: this.#maskError(withFailureFields(error)),
      at,
      source: item,
      parent: item.parent(),
      cursor,
    };
    this.summary.run.failures.push(failure);
    failures.push({ failure, text });
  }

  #replayPhase(current: NewmanOutcome, phase: Phase): void {
    const { cursor, item } = current.execution;
    const { exchange } = current.outcome;
    const traces = exchange.traces?.filter((trace) => trace.phase === phase) ?? [];
    const events = item.events.listeners(phase);
    this.#begin(phase, { cursor, events, item });
    const executions = traces.map((trace, i) => {
      // A JetBrains script has no event in the Postman collection.
      const event = events[i] ?? new sdk.Event({ listen: phase, script: { exec: [] } });
      const args = { cursor: { ...cursor, scriptId: event.script.id }, script: event.script, event, item };
      this.#begin("script", args);
      this.#begin(`${phase}Script`, args);
      const error = this.#replayScript(current, trace, args.cursor);
      const { environment, globals } = this.summary;
      const { request, response } = current.execution;
      const execution = { id: randomUUID(), target: phase, cursor, environment, globals, request, response };
      this.#end("script", error, { ...args, execution });
      this.#end(`${phase}Script`, error, { ...args, execution });
      return { event, script: event.script, result: execution, error: error ?? undefined };
    });
    const contractTests = phase === "test" ? testsOf(exchange).slice(exchange.scripts?.tests.length) : [];
    for (const [i, test] of contractTests.entries()) this.#replayAssertion(current, cursor, test, i);
    this.#end(phase, null, { cursor, executions, item });
  }

  /** Emits the script's logs, tests and requests, and returns its error. */
  #replayScript(
    current: NewmanOutcome,
    { phase, ranges, order = [], requests }: ScriptTrace,
    cursor: NewmanCursor,
  ): NewmanError | null {
    const { scripts, failure } = current.outcome.exchange;
    const logs = (ranges && scripts?.logs.slice(...ranges.logs)) ?? [];
    const tests = (ranges && scripts?.tests.slice(...ranges.tests)) ?? [];
    const next = { log: 0, test: 0, request: 0 };
    const emit = (event: ScriptEvent): boolean => {
      const index = next[event.type]++;
      const [log, test, request] = [logs[index], tests[index], requests[index]];
      if (event.type === "log" && log) this.#replayLog(cursor, log.level, log.text);
      else if (event.type === "test" && test)
        this.#replayAssertion(current, cursor, test, index, event.errorName);
      else if (event.type === "request" && request) this.#replayRequest(current, request);
      else return false;
      return true;
    };
    order.forEach(emit);
    for (const type of ["log", "request", "test"] as const) while (emit({ type }));

    const text = ranges ? scripts?.errors.slice(...ranges.errors)[0] : failure?.message;
    if (text === undefined) return null;
    const error = this.#maskError(withFailureFields(scriptError(text)));
    this.emitter.emit("exception", null, { cursor, error });
    current.execution[`${phase}Script`] = [...(current.execution[`${phase}Script`] ?? []), { error }];
    this.#addFailure(current, `${phase}-script`, error, text);
    return error;
  }

  #replayLog(cursor: NewmanCursor, level: string, text: string): void {
    const messages: string[] = [];
    this.#maskNowAndLater(() => messages.splice(0, 1, this.#masker.mask(text)));
    this.emitter.emit("console", null, { cursor, level, messages });
  }

  #replayAssertion(
    current: NewmanOutcome,
    cursor: NewmanCursor,
    test: TestResult,
    index: number,
    errorName?: string,
  ): void {
    const { execution } = current;
    const error = test.outcome === "failed" ? this.#maskError(assertionError(test, index, errorName)) : null;
    const result = { assertion: test.name, skipped: test.outcome === "skipped", error: error ?? undefined };
    execution.assertions ??= [];
    execution.assertions.push(result);
    if (error) this.#addFailure(current, `assertion:${index} in test-script`, error, error.message);
    this.#end("assertion", error, { cursor, ...result, error, item: execution.item });
  }

  /** Each attempt that got an auth challenge is reported as a separate request. */
  #replayRequest(current: NewmanOutcome, exchange: Exchange, item?: Item): void {
    for (const { method, url, status, statusText } of challengesOf(exchange)) {
      const body = { firstBytes: Buffer.alloc(0), size: 0 };
      const response = { version: "", status, statusText, headers: [], body, wireBytes: 0 };
      const attempt = { ...newExchange(""), request: { method, url, headers: [] }, response };
      this.#replayAttempt(current, attempt, item, false);
    }
    this.#replayAttempt(current, exchange, item, item !== undefined);
  }

  /** `owner` is absent for a script's request. `isMain` marks the last attempt of the item's own request. */
  #replayAttempt(current: NewmanOutcome, exchange: Exchange, owner: Item | undefined, isMain: boolean): void {
    const { execution } = current;
    const { mask } = this.#masker;
    const { run } = this.summary;
    const cursor = { ...execution.cursor, httpRequestId: randomUUID() };
    const error = exchange.failure ? this.#maskError(requestError(exchange.failure)) : null;
    const messages = () => ({
      request: sdkRequest(exchange.request, isMain ? owner : undefined, mask),
      response: sdkResponse(exchange, mask),
    });
    if (isMain) this.#maskNowAndLater(() => Object.assign(execution, messages()));
    const { request, response } = isMain ? execution : messages();
    // As in newman, a script's request has a nameless item of its own.
    const item = owner ?? new sdk.Item({ request: request?.toJSON() });
    this.#begin("request", { cursor, request, item });

    // As in newman, an execution is listed once for each of its requests.
    run.executions.push(execution);
    if (isMain) execution.cursor = cursor;
    if (isMain && error) execution.requestError = error;
    if (error)
      this.#addFailure(
        current,
        "request",
        error,
        isMain ? error.message : `${exchange.name}: ${error.message}`,
      );
    if (response && !error) {
      const phases = new Map(exchange.phases);
      run.transfers.responseTotal += response.responseSize;
      this.#timings.add("response", response.responseTime);
      this.#timings.add("dns", phases.get("DNS lookup"));
      this.#timings.add("firstByte", phases.get("Waiting"));
    }
    const [cookies, history] = [sdkCookies(exchange, mask), redirectHistory(exchange, mask)];
    this.#end("request", error, { cursor, response, request, item, cookies, history });
  }
}
