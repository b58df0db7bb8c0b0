// The entry of the script process. postman-sandbox runs scripts in a worker thread, which leaves
// this thread free to notice one that loops or eats memory.

import { formatWithOptions } from "node:util";
import Sandbox, { type Assertion, type SandboxContext } from "postman-sandbox";
import { messageOf, systemCode } from "../../base/errors";
import { asObject, type Json, type JsonObject } from "../../base/json/value";
import { formatDuration } from "../../base/text";
import type { TestResult } from "../exchange/exchange";
import { explainError, withLineReporting } from "./error-lines";
import { outcomeOf, programFor } from "./jetbrains/host/program";
import { withOwnGlobals } from "./own-globals";
import {
  BOOT_LIMIT_MS,
  type FromSandbox,
  type ScriptCall,
  type ScriptResult,
  type ScriptTask,
  type ToSandbox,
} from "./protocol";
import { BIGINT_AS_TEXT, changesOf, withOriginals, withoutCycles, wordsFor } from "./values";

const MAX_MEMORY_BYTES = 1024 ** 3;
const MAX_RECORDS = 10_000;
const MAX_LOG_LENGTH = 20_000;
const WATCH_MS = 100;
const MAX_SLOWDOWN = 6;
const TIGHT_TIMEOUT_MS = 5000;

type OnAnswer = (error: string | undefined, values: Json[], code?: string) => void;

const answers = new Map<number, OnAnswer>();
let calls = 0;
let executions = 0;

function post(message: FromSandbox): void {
  process.send?.(message);
}

function call(request: ScriptCall, onAnswer: OnAnswer): void {
  if (withoutCycles(request).wasCut) {
    onAnswer(
      `The ${request.kind === "request" ? "request" : "cookie"} holds a cycle. Give it plain values.`,
      [],
    );
    return;
  }
  answers.set(++calls, onAnswer);
  post({ type: "call", id: calls, call: request });
}

/** Milliseconds by the clock, and of computing. */
function clocks(): { wall: number; cpu: number } {
  const { user, system } = process.cpuUsage();
  return { wall: performance.now(), cpu: (user + system) / 1000 };
}

/** Time that a busy machine gave to others does not count, up to a point: a script can also block idly. */
function busySince(start: ReturnType<typeof clocks>): number {
  const now = clocks();
  const waited = now.wall - start.wall;
  return Math.max(Math.min(waited, now.cpu - start.cpu), waited / MAX_SLOWDOWN);
}

function watch(sandbox: SandboxContext, busyLimit: number): NodeJS.Timeout {
  let askedAt: ReturnType<typeof clocks> | undefined;
  return setInterval(() => {
    if (process.memoryUsage.rss() > MAX_MEMORY_BYTES)
      post({ type: "stuck", reason: "it used more than 1 GB of memory" });
    else if (askedAt === undefined) {
      askedAt = clocks();
      sandbox.ping(() => (askedAt = undefined));
    } else if (busySince(askedAt) > busyLimit) {
      post({
        type: "stuck",
        reason: `it kept computing for ${formatDuration(busyLimit)}, perhaps in an endless loop`,
      });
    }
  }, WATCH_MS);
}

function testOf({ name, passed, skipped, error }: Assertion): TestResult {
  if (skipped || passed) return { name: wordsFor(name), outcome: skipped ? "skipped" : "passed" };
  return {
    name: wordsFor(name),
    outcome: "failed",
    message: error ? wordsFor(error.message ?? error) : undefined,
  };
}

function run(sandbox: SandboxContext, task: ScriptTask, timeout: number): void {
  const id = String(++executions);
  const result: ScriptResult = { tests: [], logs: [], changes: [], order: [], skipRequest: false };
  const listeners: Record<string, (...args: never[]) => void> = {
    console(_cursor: unknown, level: string, ...args: unknown[]) {
      if (result.logs.length >= MAX_RECORDS) return;
      result.order.push({ type: "log" });
      result.logs.push({ level, text: formatWithOptions({ depth: 6 }, ...args).slice(0, MAX_LOG_LENGTH) });
    },
    [`execution.assertion.${id}`](_cursor: unknown, assertions: Assertion[]) {
      for (const assertion of assertions) {
        result.tests.push(testOf(assertion));
        const { name } = asObject(assertion.error as Json);
        result.order.push({ type: "test", errorName: typeof name === "string" ? name : undefined });
      }
    },
    [`execution.error.${id}`](_cursor: unknown, error: unknown) {
      result.error ??= explainError(error, task.source);
    },
    [`execution.skipRequest.${id}`]() {
      result.skipRequest = true;
    },
    [`execution.request.${id}`](_cursor: unknown, _id: string, eventId: number, request: JsonObject) {
      result.order.push({ type: "request" });
      call({ kind: "request", request }, (error, values, code) =>
        sandbox.dispatch(
          `execution.response.${id}`,
          eventId,
          error ? { name: "Error", message: error, code } : null,
          ...values,
        ),
      );
    },
    [`execution.cookies.${id}`](eventId: number, _action: string, method: string, args: Json[]) {
      call({ kind: "cookies", method, args }, (error, values) =>
        sandbox.dispatch(`execution.cookies.${id}`, eventId, error ?? null, ...values),
      );
    },
  };
  for (const [event, listener] of Object.entries(listeners)) sandbox.on(event, listener);

  const watcher = watch(sandbox, task.busyLimit);
  const { cursor, legacy, jetbrains } = task;
  const { exec, context } = jetbrains
    ? programFor(jetbrains)
    : {
        exec: BIGINT_AS_TEXT + (task.prelude ?? "") + withLineReporting(task.source),
        context: withOriginals(task.context),
      };
  const event = { listen: task.listen, script: { exec: withOwnGlobals(exec, task.job) } };
  // These need Postman's cloud; left on, a call to one would wait for ever.
  const disabledAPIs = ["vault", "datasets", "execution.runRequest"];
  const onTimeout = (): void =>
    post({ type: "stuck", reason: `it took longer than script_timeout (${formatDuration(timeout)})` });
  const timer = timeout > 0 ? setTimeout(onTimeout, timeout) : undefined;
  sandbox.execute(event, { id, context, cursor, legacy, disabledAPIs }, (error, execution = {}) => {
    clearInterval(watcher);
    clearTimeout(timer);
    for (const [name, listener] of Object.entries(listeners)) sandbox.off(name, listener);
    if (error) result.error ??= explainError(error, task.source);
    if (jetbrains) return post({ type: "result", result: { ...result, outcome: outcomeOf(execution) } });
    const returned = asObject(execution.return);
    if ("nextRequest" in returned)
      result.nextRequest = returned.nextRequest == null ? null : wordsFor(returned.nextRequest);
    result.changes = changesOf(task.context, execution, (text) => result.logs.push({ level: "warn", text }));
    if (task.listen === "prerequest" && execution.request) {
      const { value, wasCut } = withoutCycles(execution.request);
      if (wasCut)
        result.error ??= {
          message: "pm.request holds a cycle, so the changes to it are left out. Give it plain values.",
        };
      else result.request = asObject(value);
    }
    post({ type: "result", result });
  });
}

const booted = new Promise<SandboxContext>((resolve, reject) => {
  Sandbox.createContext({ bootTimeout: BOOT_LIMIT_MS }, (error, sandbox) =>
    error ? reject(error) : resolve(sandbox),
  );
});
let rehearsal: Promise<unknown> | undefined;

/** The first script also pays for loading the sandbox's own libraries, which a tight limit would feel. */
function rehearse(sandbox: SandboxContext): Promise<unknown> {
  const event = { listen: "test", script: { exec: 'pm.test("", () => pm.expect(1).to.equal(1));' } };
  const options = { id: "rehearsal", context: {}, cursor: {}, legacy: {}, disabledAPIs: [] };
  rehearsal ??= new Promise((resolve) => sandbox.execute(event, options, resolve));
  return rehearsal;
}

function onCrash(error: unknown): void {
  const isMemory = systemCode(error) === "ERR_WORKER_OUT_OF_MEMORY";
  const reason = isMemory
    ? "it ran out of memory"
    : `the sandbox could not pass on what it left (${messageOf(error)})`;
  post({ type: "stuck", reason });
}
void booted.then((sandbox) => sandbox.on("error", onCrash));

process.on("disconnect", () => process.kill(process.pid, "SIGKILL"));
process.on("message", async (message: ToSandbox) => {
  if (message.type === "run") {
    const sandbox = await booted;
    if (message.timeout > 0 && message.timeout < TIGHT_TIMEOUT_MS) await rehearse(sandbox);
    return run(sandbox, message.task, message.timeout);
  }
  answers.get(message.id)?.(message.error, message.values, message.code);
  answers.delete(message.id);
});
