// The entry of the script process. postman-sandbox runs scripts in a worker thread, which leaves
// this thread free to notice one that loops or eats memory.
import { formatWithOptions } from "node:util";
import Sandbox, { type Assertion, type SandboxContext } from "postman-sandbox";
import { formatDuration } from "../common/text";
import { asList, asObject, asText, type Json, type JsonObject, sameJson } from "../json/value";
import type { TestResult } from "../send/exchange";
import { explainError, withLineReporting } from "./error-lines";
import {
  type FromSandbox,
  SANDBOX_SCOPES,
  type ScriptCall,
  type ScriptResult,
  type ScriptTask,
  type ToSandbox,
} from "./protocol";

const MAX_MEMORY_BYTES = 1024 ** 3;
const MAX_RECORDS = 10_000;
const MAX_LOG_LENGTH = 20_000;
const WATCH_MS = 100;

const answers = new Map<number, (error: string | undefined, values: Json[]) => void>();
let calls = 0;
let executions = 0;

function post(message: FromSandbox): void {
  process.send?.(message);
}

function call(request: ScriptCall, onAnswer: (error: string | undefined, values: Json[]) => void): void {
  answers.set(++calls, onAnswer);
  post({ type: "call", id: calls, call: request });
}

function watch(sandbox: SandboxContext, busyLimit: number): NodeJS.Timeout {
  let askedAt: number | undefined;
  return setInterval(() => {
    if (process.memoryUsage.rss() > MAX_MEMORY_BYTES)
      post({ type: "stuck", reason: "it used more than 1 GB of memory" });
    else if (askedAt === undefined) {
      askedAt = Date.now();
      sandbox.ping(() => (askedAt = undefined));
    } else if (Date.now() - askedAt > busyLimit) {
      post({
        type: "stuck",
        reason: `it kept computing for ${formatDuration(busyLimit)}, perhaps in an endless loop`,
      });
    }
  }, WATCH_MS);
}

function valuesOf(scope: Json | undefined): Map<string, Json> {
  const entries = asList(asObject(scope).values).map(asObject);
  return new Map(entries.map((entry) => [asText(entry.key), entry.value ?? null]));
}

function changesOf(before: JsonObject, after: JsonObject): ScriptResult["changes"] {
  return (Object.keys(SANDBOX_SCOPES) as (keyof typeof SANDBOX_SCOPES)[]).flatMap((scope) => {
    const name = SANDBOX_SCOPES[scope];
    if (!after[name]) return [];
    const [old, now] = [valuesOf(before[name]), valuesOf(after[name])];
    const keys = [...new Set([...old.keys(), ...now.keys()])];
    return keys
      .filter((key) => !sameJson(old.get(key), now.get(key)))
      .map((key) => ({ scope, key, value: now.get(key) }));
  });
}

function testOf({ name, passed, skipped, error }: Assertion): TestResult {
  if (skipped || passed) return { name: String(name), outcome: skipped ? "skipped" : "passed" };
  return { name: String(name), outcome: "failed", message: error?.message };
}

function run(sandbox: SandboxContext, task: ScriptTask): void {
  const id = String(++executions);
  const result: ScriptResult = { tests: [], logs: [], changes: [], skipRequest: false };
  const listeners: Record<string, (...args: never[]) => void> = {
    console(_cursor: unknown, level: string, ...args: unknown[]) {
      if (result.logs.length >= MAX_RECORDS) return;
      result.logs.push({ level, text: formatWithOptions({ depth: 6 }, ...args).slice(0, MAX_LOG_LENGTH) });
    },
    [`execution.assertion.${id}`](_cursor: unknown, assertions: Assertion[]) {
      for (const assertion of assertions) result.tests.push(testOf(assertion));
    },
    [`execution.error.${id}`](_cursor: unknown, error: unknown) {
      result.error ??= explainError(error, task.source);
    },
    [`execution.skipRequest.${id}`]() {
      result.skipRequest = true;
    },
    [`execution.request.${id}`](_cursor: unknown, _id: string, eventId: number, request: JsonObject) {
      call({ kind: "request", request }, (error, values) =>
        sandbox.dispatch(
          `execution.response.${id}`,
          eventId,
          error ? { name: "Error", message: error } : null,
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
  const event = { listen: task.listen, script: { exec: withLineReporting(task.source) } };
  const { context, cursor, legacy } = task;
  // These need Postman's cloud; left on, a call to one would wait for ever.
  const disabledAPIs = ["vault", "datasets", "execution.runRequest"];
  sandbox.execute(event, { id, context, cursor, legacy, disabledAPIs }, (error, execution = {}) => {
    clearInterval(watcher);
    for (const [name, listener] of Object.entries(listeners)) sandbox.off(name, listener);
    if (error) result.error ??= explainError(error, task.source);
    const returned = asObject(execution.return);
    if ("nextRequest" in returned)
      result.nextRequest = returned.nextRequest == null ? null : asText(returned.nextRequest);
    result.changes = changesOf(context, execution);
    if (task.listen === "prerequest" && execution.request) result.request = asObject(execution.request);
    post({ type: "result", result });
  });
}

const booted = new Promise<SandboxContext>((resolve, reject) => {
  Sandbox.createContext({ bootTimeout: 60_000 }, (error, sandbox) =>
    error ? reject(error) : resolve(sandbox),
  );
});
void booted.then((sandbox) =>
  sandbox.on("error", () => post({ type: "stuck", reason: "it ran out of memory or crashed" })),
);

process.on("disconnect", () => process.kill(process.pid, "SIGKILL"));
process.on("message", async (message: ToSandbox) => {
  if (message.type === "run") return run(await booted, message.task);
  answers.get(message.id)?.(message.error, message.values);
  answers.delete(message.id);
});
