// Runs one script in the sandbox, forwards its requests and cookie calls, and collects its results.
import { setImmediate } from "node:timers";
import { formatWithOptions } from "node:util";
import teleport from "teleport-javascript";
import { asList, asObject, type Json, type JsonObject } from "../../../base/json/value";
import { cutShort } from "../../../base/text";
import type { TestResult } from "../../exchange/exchange";
import type { ScriptCall, ScriptCallResult, ScriptResult, ScriptTask, ScriptVariables } from "../protocol";
import { explainError, withLineReporting } from "./error-lines";
import { programFor, resultIn } from "./jetbrains-program";
import { withGlobalsReset } from "./job-globals";
import { post } from "./pipe";
import { type BridgeListener, copyIntoSandbox, emitToSandbox, listen } from "./realm";
import { BIGINT_AS_TEXT, displayText, snapshot, withoutCycles } from "./values";
import { changesOf, entriesAfter, type SandboxExecution, toSandboxScopes } from "./variables";

const MAX_RECORDS = 10_000;
const MAX_LOG_LENGTH = 20_000;
/** These need Postman's cloud. If they were enabled, a call to one would never return. */
const DISABLED_APIS = ["vault", "datasets", "execution.runRequest"];
/** Turns off legacy globals such as `tests` and `responseBody`. The sandbox cannot see it inside our wrapper. */
const NO_LEGACY_DIRECTIVE = /^(["'])use sandbox2\1;/;

type OnAnswer = (error: string | undefined, values: Json[], code?: string) => void;

const answers = new Map<number, OnAnswer>();
let calls = 0;
let executions = 0;

function callParent(request: ScriptCall, onAnswer: OnAnswer): void {
  if (withoutCycles(request).wasCut) {
    const what = request.kind === "request" ? "request" : "cookie";
    setImmediate(onAnswer, `The ${what} holds a cycle. Give it plain values.`, []);
    return;
  }
  answers.set(++calls, onAnswer);
  post({ type: "call", id: calls, call: request });
}

export function answer({ id, error, values, code }: ScriptCallResult): void {
  const onAnswer = answers.get(id);
  answers.delete(id);
  onAnswer?.(error, values.map(copyIntoSandbox), code);
}

function testResultOf({ name, passed, skipped, error }: JsonObject): TestResult {
  if (skipped || passed) return { name: displayText(name), outcome: skipped ? "skipped" : "passed" };
  return {
    name: displayText(name),
    outcome: "failed",
    message: error ? displayText(asObject(error).message ?? error) : undefined,
  };
}

/** The listeners fill `result` with what the script reports, and forward its calls to the parent. */
function listenersFor(id: string, source: string, result: ScriptResult): Record<string, BridgeListener> {
  return {
    "execution.console"(_cursor: unknown, level: string, packed: string) {
      if (result.logs.length >= MAX_RECORDS) return;
      const text = formatWithOptions({ depth: 6 }, ...teleport.parse(packed));
      result.order.push({ type: "log" });
      result.logs.push({ level, text: cutShort(text, MAX_LOG_LENGTH) });
    },
    [`execution.assertion.${id}`](_cursor: unknown, assertions: unknown) {
      for (const assertion of asList(snapshot(assertions)).map(asObject)) {
        result.tests.push(testResultOf(assertion));
        const { name } = asObject(assertion.error);
        result.order.push({ type: "test", errorName: typeof name === "string" ? name : undefined });
      }
    },
    [`execution.error.${id}`](_cursor: unknown, error: unknown) {
      result.error ??= explainError(snapshot(error), source);
    },
    [`execution.skipRequest.${id}`]() {
      result.skipRequest = true;
    },
    [`execution.request.${id}`](_cursor: unknown, _id: string, eventId: number, request: unknown) {
      result.order.push({ type: "request" });
      callParent({ kind: "request", request: asObject(snapshot(request)) }, (message, values, code) => {
        const error = message ? copyIntoSandbox({ name: "Error", message, code }) : null;
        emitToSandbox(`execution.response.${id}`, eventId, error, ...values);
      });
    },
    [`execution.cookies.${id}`](eventId: number, _action: string, method: string, args: unknown) {
      callParent({ kind: "cookies", method, args: asList(snapshot(args)) }, (error, values) =>
        emitToSandbox(`execution.cookies.${id}`, eventId, error ?? null, ...values),
      );
    },
  };
}

function addFinalState(
  result: ScriptResult,
  task: ScriptTask,
  execution: SandboxExecution,
  before?: ScriptVariables,
): void {
  const returned = asObject(snapshot(execution.return));
  if ("nextRequest" in returned)
    result.nextRequest = returned.nextRequest == null ? null : displayText(returned.nextRequest);
  if (before)
    result.changes = changesOf(before, execution, (text) => result.logs.push({ level: "warn", text }));
  if (task.listen !== "prerequest" || !task.context.request) return;
  const { value, wasCut } = withoutCycles(snapshot(execution.request));
  if (wasCut)
    result.error ??= {
      message: "pm.request holds a cycle, so the changes to it are left out. Give it plain values.",
    };
  else result.request = asObject(value);
}

export function execute(
  task: ScriptTask,
  variables: ScriptVariables | undefined,
  onDone: (result: ScriptResult) => void,
): void {
  const id = String(++executions);
  const result: ScriptResult = { tests: [], logs: [], changes: [], order: [], skipRequest: false };
  const { cursor, legacy, jetbrains, source } = task;
  const stopListening = listen({
    ...listenersFor(id, source, result),
    [`execution.result.${id}`](error: unknown, execution: SandboxExecution) {
      stopListening();
      if (error) result.error ??= explainError(snapshot(error), source);
      if (jetbrains) result.jetbrains = resultIn(entriesAfter(execution, "local") ?? []);
      else addFinalState(result, task, execution, variables);
      onDone(result);
    },
  });
  const { exec, context } = jetbrains
    ? programFor(jetbrains)
    : { exec: BIGINT_AS_TEXT + (task.prelude ?? "") + withLineReporting(source), context: task.context };
  emitToSandbox(
    "execute",
    id,
    { listen: task.listen, script: { id, exec: withGlobalsReset(exec, task.parallelTaskId) } },
    Object.assign(copyIntoSandbox(context), variables && toSandboxScopes(variables, task.environmentName)),
    copyIntoSandbox({
      cursor: { ...cursor, execution: id },
      legacy,
      disabledAPIs: DISABLED_APIS,
      disableLegacyAPIs: NO_LEGACY_DIRECTIVE.test(source),
    }),
  );
}
