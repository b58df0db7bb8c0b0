// Executes one request: prompts, pre-request scripts, sending, the schema check, captures and asserts, test
// scripts and masking.

import { setTimeout as sleep } from "node:timers/promises";
import { messageOf, toFailure } from "../base/errors";
import { isLongEnoughToMask } from "../base/mask";
import { MAX_TIMER_MS } from "../base/timer";
import { hasChecks } from "../request/checks/rows";
import { messagesOf } from "../request/model/messages";
import type { Request } from "../request/model/request";
import type { Job } from "../request/tree/job";
import { secretsIn, secretsReadableBy } from "../request/variables/secrets";
import { abortReason } from "../wire/http/failures";
import { approvedWrites, writeOutputs } from "./chain/outputs";
import { retryWithPrerequisites, type SendFirst, sendPrerequisites } from "./chain/prerequisites";
import { answerPrompts } from "./chain/prompts";
import { recordExchange } from "./chain/record";
import { CheckRun } from "./checks/run";
import { runCommandsAfter, runCommandsBefore } from "./commands/around-request";
import { ValuesOnDemand } from "./commands/on-demand";
import type { ContractReport, SentRequests } from "./exchange/exchange";
import { type Exchange, newExchange } from "./exchange/exchange";
import { maskExchange } from "./exchange/mask";
import type { SendObserver, Session } from "./exchange/session";
import { perform } from "./http/perform";
import { resolve } from "./resolve/resolve";
import type { JetBrainsScriptRun } from "./scripts/jetbrains-run";
import type { Iteration, PostmanScriptRun } from "./scripts/postman-run";
import { expireTokens, withTokens } from "./token-variables";

export interface ExecutionResult {
  exchange: Exchange;
  /** Unmasked, so never stored or shown. */
  sent?: SentRequests;
  /** From `setNextRequest`: a name or id, or null to stop. */
  nextRequest?: string | null;
  /** Present if the schema check is still running. When it settles, the exchange has the result. */
  checked?: Promise<void>;
}

export interface ExecuteOptions {
  signal: AbortSignal;
  observer?: SendObserver;
  iteration?: Iteration;
  /** Send nothing after an error in a pre-request script. */
  bail?: boolean;
  /** A time limit on the whole request, and the error to end it with. */
  deadline?: { ms: number; error: Error };
  sendFirst?: SendFirst;
  /** Sends the requests of the file's `### Shared` block that have yet to be sent. */
  sendSharedBlock?(): Promise<void>;
  /** Sends the requests that capture the variables which this one lacks. */
  sendCapturingRequests?(): Promise<void>;
  /** Runs after the pre-request scripts, which may have set the credentials. Throws to stop the send. */
  supplyCredentials?(job: Job, scopes: Session["scopes"]): Promise<void>;
}

async function withDeadline<T>(
  { signal, deadline }: ExecuteOptions,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  if (!deadline || signal.aborted) return work(signal);
  const limited = new AbortController();
  const onAbort = (): void => limited.abort(signal.reason);
  const timer = setTimeout(() => limited.abort(deadline.error), deadline.ms);
  signal.addEventListener("abort", onAbort);
  try {
    return await work(limited.signal);
  } finally {
    clearTimeout(timer);
    signal.removeEventListener("abort", onAbort);
  }
}

/** Records the outcome in `exchange`. Returns what was resolved and sent, unless a step threw. */
async function send(
  job: Job,
  session: Session,
  exchange: Exchange,
  options: ExecuteOptions,
  written: Job,
): Promise<{ resolved?: Request; sent?: SentRequests }> {
  try {
    if (job.delayMs) {
      const { signal } = options;
      await sleep(Math.min(job.delayMs, MAX_TIMER_MS), undefined, { signal }).catch(() =>
        Promise.reject(abortReason(signal)),
      );
    }
    let resolved = await retryWithPrerequisites(
      () => resolve(job, session.scopes, session.options),
      options.sendFirst,
    );
    exchange.notices.push(...resolved.notices);
    exchange.secrets.push(...resolved.secrets);
    const writes = await retryWithPrerequisites(
      () => approvedWrites(job, session, exchange),
      options.sendFirst,
    );
    const sent = await withDeadline(options, async (signal) => {
      resolved = await withTokens(job, resolved, session, { exchange, signal });
      if (session.editRequest && !job.isLiteral && !signal.aborted) {
        const { editableOf, withEdits } = await import("./resolve/before-send");
        resolved = withEdits(resolved, await session.editRequest(editableOf(resolved)), exchange.notices);
      }
      const { protocol } = resolved;
      const { observer = {} } = options;
      if (!protocol) return perform(resolved, session, exchange, signal, observer);
      const { performWithMessages } = await import("./protocols/perform");
      return performWithMessages(resolved, session, exchange, signal, observer, written);
    });
    if (exchange.response?.status === 401) await expireTokens(resolved, session);
    if (sent && exchange.response) session.answeredOrigins?.add(sent.first.target.origin);
    recordExchange(job, session.scopes, exchange, sent);
    await writeOutputs(writes, exchange);
    return { resolved: resolved.request, sent };
  } catch (error) {
    exchange.failure = toFailure(error);
    return {};
  }
}

type CheckResult = ContractReport | undefined;

/** Never throws or rejects. */
function checkAgainstSchema(
  job: Job,
  request: Request | undefined,
  { response, failure, transcript }: Exchange,
  { checkResponse }: Session,
): CheckResult | Promise<CheckResult> {
  if (!checkResponse || !request || !response || failure || transcript) return undefined;
  const { failsOnMismatch } = checkResponse;
  const marked = (report: CheckResult): CheckResult => report && { ...report, isBinding: failsOnMismatch };
  const failed = (error: unknown): CheckResult =>
    marked({ subject: "", mismatches: [], unchecked: messageOf(error) });
  try {
    const verdict = checkResponse.check(job, request, response);
    return verdict instanceof Promise ? verdict.then(marked, failed) : marked(verdict);
  } catch (error) {
    return failed(error);
  }
}

/** Secrets that the request added are masked however short. `known` are those from before it. */
function maskWithAllSecrets(
  exchange: Exchange,
  { inheritance }: Job,
  { scopes }: Session,
  known: Set<string>,
): Exchange {
  const isNew = (secret: string): boolean => !known.has(secret) && !scopes.secrets.isUserSecret(secret);
  scopes.secrets.addDerived(exchange.secrets.filter((secret) => isLongEnoughToMask(secret) && isNew(secret)));
  const all = secretsIn(scopes);
  const secrets = [
    ...new Set([
      ...exchange.secrets,
      ...all.filter((secret) => isLongEnoughToMask(secret) || !known.has(secret)),
    ]),
  ];
  const sources = inheritance.scripts.map(({ source }) => source).join("\n");
  return maskExchange({ ...exchange, secrets }, { secrets: secretsReadableBy(sources, scopes), sources });
}

/** Never throws: a failure is in the exchange. */
export async function execute(job: Job, session: Session, options: ExecuteOptions): Promise<ExecutionResult> {
  const { signal } = options;
  const written = job;
  const exchange = newExchange(job.name);
  if (job.unreadable) return { exchange: { ...exchange, failure: job.unreadable } };
  const secretsBefore = new Set(secretsIn(session.scopes));
  // Executions can nest (prerequisites, pm.sendRequest), and each has its own request variables.
  const outer = { request: session.scopes.request, onDemand: session.scopes.onDemand };
  const onDemand = new ValuesOnDemand(written, session, signal);
  Object.assign(session.scopes, { request: new Map(), onDemand });
  let scripts: PostmanScriptRun | JetBrainsScriptRun | undefined;
  let sent: SentRequests | undefined;
  let verdict: CheckResult | Promise<CheckResult>;
  try {
    await options.sendSharedBlock?.();
    await sendPrerequisites(job, session.scopes, options.sendFirst);
    await options.sendCapturingRequests?.();
    await answerPrompts(job, session);
    await runCommandsBefore(job, session, signal);
    if (job.inheritance.scripts.length > 0) {
      const { createScriptRun } = await import("./scripts/start");
      const sendInner = (inner: Job): Promise<ExecutionResult> =>
        execute(inner, { ...session, checkResponse: undefined }, { signal, deadline: options.deadline });
      [job, scripts] = await createScriptRun(job, session, exchange, signal, sendInner, options.iteration);
    }
    const request = (await scripts?.beforeRequest()) ?? job.request;
    if (options.bail && exchange.scripts?.errors.length) exchange.skipped = true;
    if (!exchange.skipped) {
      await options.supplyCredentials?.({ ...job, request }, session.scopes);
      const outcome = await send(
        { ...job, request, messages: request === job.request ? job.messages : messagesOf(request) },
        session,
        exchange,
        options,
        written,
      );
      sent = outcome.sent;
      if (exchange.response?.status === 401) onDemand.expire();
      verdict = checkAgainstSchema(job, outcome.resolved, exchange, session);
      if (session.checkResponse?.failsOnMismatch) verdict = await verdict;
      if (exchange.failure?.code !== "cancelled") {
        const checks =
          hasChecks(job.request) || job.inheritance.checks?.length
            ? new CheckRun(job, session, exchange)
            : undefined;
        await runCommandsAfter(job, session, exchange, signal);
        await scripts?.afterResponse(request, outcome.resolved, sent, checks);
        await checks?.evaluateBefore();
      }
    }
  } catch (error) {
    exchange.failure ??= toFailure(error);
  }
  if (verdict && !(verdict instanceof Promise)) exchange.contract = verdict;
  const shown = maskWithAllSecrets(exchange, job, session, secretsBefore);
  Object.assign(session.scopes, outer);
  const addLate = (contract: CheckResult): void => {
    if (contract)
      shown.contract = maskExchange({ ...newExchange(""), contract, secrets: shown.secrets }).contract;
  };
  const checked = verdict instanceof Promise ? verdict.then(addLate) : undefined;
  return { exchange: shown, sent, nextRequest: scripts?.nextRequest, checked };
}
