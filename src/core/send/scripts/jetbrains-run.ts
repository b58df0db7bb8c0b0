// Runs the JetBrains scripts of one request. JetBrains' documentation calls them handlers.

import { basename } from "node:path";
import { PerseusError } from "../../base/errors";
import type { Request } from "../../request/model/request";
import { type Script, titleOfScript } from "../../request/tree/inheritance";
import type { Job } from "../../request/tree/job";
import type { Phase } from "../../request/tree/node";
import { applyChange } from "../../request/variables/secrets";
import type { CheckRun } from "../checks/run";
import type { Exchange, ScriptReport, SentRequests } from "../exchange/exchange";
import { responseWithContentType } from "../exchange/replies";
import type { Session } from "../exchange/session";
import { traceResult, traceScript } from "../exchange/trace";
import {
  EMPTY_RESULT,
  type JetBrainsError,
  type JetBrainsInput,
  type JetBrainsResult,
} from "./jetbrains/contract/task";
import { responseFor, sentRequest, variablesFor, writtenRequest } from "./jetbrains/host/input";
import { withoutModuleSyntax } from "./jetbrains/host/modules";
import { runScript } from "./sandbox";

/** The file and line of an error, such as `api.http:12`. */
function locationOf(
  { texts = [], line: start = 0, file: own }: Script,
  { moduleIndex = 0, line }: JetBrainsError,
): string {
  const text = line === undefined ? undefined : texts[moduleIndex];
  const within = Math.min(line ?? 1, text?.source.split("\n").length ?? 1);
  const [file, number] = text?.file ? [text.file, within] : [own, start + within];
  return file ? `${basename(file)}:${number}` : `line ${number}`;
}

/** Results go into the exchange, and variables into the session. */
export class JetBrainsScriptRun {
  readonly nextRequest = undefined;
  readonly #report: ScriptReport = { tests: [], logs: [], errors: [] };

  constructor(
    private readonly job: Job,
    private readonly session: Session,
    private readonly exchange: Exchange,
    private readonly signal: AbortSignal,
  ) {
    exchange.scripts = this.#report;
  }

  /** After an error the request is not sent, because it would lack what the script should have set. */
  async beforeRequest(): Promise<Request> {
    for (const script of this.#scripts("prerequest")) {
      const { doneInRun } = this.session.scopes;
      const place = `${script.file}:${script.line}`;
      if (script.isOncePerRun && doneInRun.has(place)) continue;
      await this.#run(script, {});
      if (this.#report.errors.length > 0)
        throw new PerseusError("script", "Not sent, since its pre-request script failed.");
      if (script.isOncePerRun) doneInRun.add(place);
      if (this.exchange.skipped) break;
    }
    return this.job.request;
  }

  async afterResponse(
    _written: Request,
    _resolved: Request | undefined,
    sent: SentRequests | undefined,
    checks?: CheckRun,
  ): Promise<void> {
    await checks?.evaluateBefore();
    const { response, failure } = this.exchange;
    if (!response || !sent || failure) return;
    for (const script of this.#scripts("test"))
      await this.#run(script, {
        sent: sentRequest(sent.first),
        response: responseFor(responseWithContentType(this.exchange) ?? response),
      });
  }

  #scripts(phase: Phase): Script[] {
    return this.job.inheritance.scripts.filter((script) => script.phase === phase);
  }

  async #run(script: Script, after: Pick<JetBrainsInput, "sent" | "response">): Promise<void> {
    const { job, session, signal } = this;
    const { texts = [], unreadable } = script;
    traceScript(this.exchange, script.phase);
    if (unreadable)
      return traceResult(this.exchange, () =>
        this.#record(script, { ...EMPTY_RESULT, error: { message: unreadable } }),
      );
    const jetbrains: JetBrainsInput = {
      modules: texts.map(({ source, imports }) => ({ code: withoutModuleSyntax(source).code, imports })),
      variables: variablesFor(session.scopes),
      method: job.request.method,
      written: writtenRequest(job),
      ...after,
    };
    const task = { listen: script.phase, source: "", context: {}, cursor: {}, legacy: {}, jetbrains };
    const serve = () => Promise.reject(new PerseusError("script", "Only Postman's scripts can do this."));
    const result = await runScript(script, session, { task, signal, serve });
    const outcome = result.jetbrains ?? EMPTY_RESULT;
    if (outcome.skipsRequest) this.exchange.skipped = true;

    const changes = outcome.changes.map((change) => applyChange(session.scopes, change));
    session.onVariablesChanged?.(changes);
    for (const [key, value] of outcome.headers) {
      if (value === null) session.scopes.headers.delete(key.toLowerCase());
      else session.scopes.headers.set(key.toLowerCase(), { key, value });
    }
    traceResult(this.exchange, () => {
      for (const log of result.logs) this.#report.logs.push(log);
      const error = outcome.error ?? (result.error && { message: result.error.message });
      this.#record(script, { ...outcome, error });
    });
  }

  #record(script: Script, { tests, error }: JetBrainsResult): void {
    for (const { name, error } of tests) {
      this.#report.tests.push(
        error
          ? { name, outcome: "failed", message: `${error.message} (${locationOf(script, error)})` }
          : { name, outcome: "passed" },
      );
    }
    if (error)
      this.#report.errors.push(`${titleOfScript(script)}, ${locationOf(script, error)}: ${error.message}`);
  }
}
