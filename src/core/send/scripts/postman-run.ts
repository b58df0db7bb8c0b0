import { randomUUID } from "node:crypto";
import type { Json, JsonObject } from "../../base/json/value";
import { isPrunedMethod } from "../../formats/postman/fields/item";
import { withoutFiles } from "../../request/bodies/kinds";
import type { Request } from "../../request/model/request";
import { NO_INHERITANCE, type Script, titleOfScript } from "../../request/tree/inheritance";
import type { Job } from "../../request/tree/job";
import type { Phase } from "../../request/tree/node";
import { applyChange } from "../../request/variables/secrets";
import { cookieUrl } from "../../wire/cookies/unix-socket";
import type { OutgoingRequest } from "../../wire/http/message";
import { discardBody } from "../../wire/response/body";
import type { CheckRun } from "../checks/run";
import type { Exchange, ScriptReport, SentRequests } from "../exchange/exchange";
import type { Session } from "../exchange/session";
import { traceRequest, traceResult, traceScript } from "../exchange/trace";
import { resolve } from "../resolve/resolve";
import {
  callCookieStore,
  fromSandboxRequest,
  toSandboxCookies,
  toSandboxData,
  toSandboxRequest,
  toSandboxResponse,
  toSandboxVariables,
} from "./convert";
import type { ScriptCall, ScriptResult } from "./protocol";
import { preludeFor } from "./response-messages";
import { runScript } from "./sandbox";
import { toSentRequest } from "./sent-request";

export interface Iteration {
  index: number;
  count: number;
}

/** Runs the Postman scripts of one request. Results go into the exchange, and variables into the session. */
export class PostmanScriptRun {
  nextRequest?: string | null;
  readonly #report: ScriptReport = { tests: [], logs: [], errors: [] };
  readonly #id: string;

  constructor(
    private readonly job: Job,
    private readonly session: Session,
    private readonly exchange: Exchange,
    private readonly signal: AbortSignal,
    private readonly send: (job: Job) => Promise<{ exchange: Exchange; sent?: SentRequests }>,
    private readonly iteration: Iteration = { index: 0, count: 1 },
  ) {
    exchange.scripts = this.#report;
    this.#id = job.id ?? randomUUID();
  }

  /** Returns the request as the scripts left it. */
  async beforeRequest(): Promise<Request> {
    const { request, inheritance } = this.job;
    const scripts = this.#scripts("prerequest");
    if (scripts.length === 0) return request;
    let current = toSandboxRequest({
      ...this.#withBodyEnabled(request),
      auth: request.auth ?? inheritance.auth?.auth ?? null,
    });
    const cookies = await this.#cookiesBeforeRequest();
    for (const script of scripts) {
      const result = await this.#run(script, { request: current, cookies });
      current = result.request ?? current;
      this.exchange.skipped = result.skipRequest;
      if (result.skipRequest) break;
    }
    const changed = fromSandboxRequest(current);
    const { body, method } = changed;
    const isBodyLeftOut = this.#methodDecidesBody() && body && !body.disabled && isPrunedMethod(method);
    if (isBodyLeftOut && !request.body)
      this.exchange.notices.push(
        `As in Postman, a script's body is left out of a ${method}. Set the method in the script too.`,
      );
    return {
      ...changed,
      settings: request.settings,
      body: isBodyLeftOut ? { ...body, disabled: true } : body,
    };
  }

  /** As in newman, test scripts also run when no response came, and then fail on `pm.response`. */
  async afterResponse(
    written: Request,
    resolved: Request | undefined,
    sent: SentRequests | undefined,
    checks?: CheckRun,
  ): Promise<void> {
    const scripts = this.#scripts("test");
    if (scripts.length === 0) return;
    const request = resolved
      ? toSentRequest(this.#withBodyEnabled(written), resolved, sent?.first, this.session.scopes)
      : toSandboxRequest(written);
    const cookies = await this.#cookiesFor(sent?.last);
    const response = toSandboxResponse(this.exchange);
    for (const script of scripts) {
      await checks?.evaluateBefore(script);
      await this.#run(script, { request, response, cookies });
    }
  }

  /** Postman sends no body with a method such as GET. False if the user has overridden that. */
  #methodDecidesBody(): boolean {
    const { prunesBody = false, request } = this.job;
    return prunesBody && (!request.body || request.body.disabled === isPrunedMethod(request.method));
  }

  /** A body that is disabled only because of the method must look enabled to a script. */
  #withBodyEnabled(request: Request): Request {
    const { body, method } = request;
    return body && this.#methodDecidesBody() && isPrunedMethod(method)
      ? { ...request, body: { ...body, disabled: false } }
      : request;
  }

  #scripts(phase: Phase): Script[] {
    return this.job.inheritance.scripts.filter((script) => script.phase === phase);
  }

  async #cookiesFor(outgoing: OutgoingRequest | undefined): Promise<Json[]> {
    return outgoing ? toSandboxCookies(await this.session.cookies.matching(cookieUrl(outgoing.target))) : [];
  }

  async #cookiesBeforeRequest(): Promise<Json[]> {
    const { job, session } = this;
    // The URL may not be complete until the scripts have run.
    const resolved = await resolve(
      { ...job, request: { ...job.request, body: null } },
      { ...session.scopes, onDemand: undefined },
      session.options,
    ).catch(() => undefined);
    return this.#cookiesFor(resolved?.outgoing);
  }

  async #run(script: Script, context: JsonObject): Promise<ScriptResult> {
    const { job, session, signal } = this;
    const task = {
      listen: script.phase,
      source: script.source,
      prelude: preludeFor(this.exchange),
      context: { ...context, data: toSandboxData(session) },
      environmentName: session.environmentName,
      cursor: { iteration: this.iteration.index, cycles: this.iteration.count },
      legacy: {
        _itemId: this.#id,
        _itemName: job.name,
        _itemPath: [...job.trail, job.name],
        _eventItemName: script.ownerName,
      },
    };
    traceScript(this.exchange, script.phase);
    const serve = (call: ScriptCall): Promise<Json[]> => this.#serve(call);
    const variables = toSandboxVariables(session);
    const result = await runScript(script, session, { task, variables, signal, serve });

    const changes = result.changes.map((change) => applyChange(session.scopes, change));
    for (const { scope, key } of changes) if (scope === "collection") session.scopes.folder.delete(key);
    session.onVariablesChanged?.(changes);
    if (result.nextRequest !== undefined) this.nextRequest = result.nextRequest;
    traceResult(this.exchange, () => this.#record(script, result), result.order);
    return result;
  }

  #record(script: Script, { tests, logs, error }: ScriptResult): void {
    for (const test of tests) this.#report.tests.push(test);
    for (const log of logs) this.#report.logs.push(log);
    if (error)
      this.#report.errors.push(
        `${titleOfScript(script)}${error.line ? `, line ${error.line}` : ""}: ${error.message}`,
      );
  }

  async #serve(call: ScriptCall): Promise<Json[]> {
    const { cookies } = this.session;
    if (call.kind === "cookies") return [await callCookieStore(cookies, call.method, call.args)];

    const request = fromSandboxRequest(call.request);
    const body = withoutFiles(request.body);
    if (body !== request.body) {
      this.#report.logs.push({
        level: "warn",
        text: "pm.sendRequest cannot upload files; they are left out.",
      });
    }
    const { exchange, sent } = await this.send({
      name: "pm.sendRequest",
      isLiteral: true,
      replacesContentType: true,
      omitsEmptyMultipart: true,
      redirectsAsPostman: this.job.redirectsAsPostman,
      trail: [],
      request: { ...request, body },
      proxy: call.request.proxy,
      inheritance: NO_INHERITANCE,
      folders: [],
    });
    this.exchange.secrets.push(...exchange.secrets);
    traceRequest(this.exchange, exchange, this.session.keepsScriptResponseBodies);
    for (const notice of exchange.notices) this.exchange.notices.push(`pm.sendRequest: ${notice}`);
    try {
      const { failure } = exchange;
      if (failure) throw Object.assign(new Error(failure.message), { code: failure.systemCode });
      const { method, url } = exchange.request ?? request;
      this.#report.logs.push({ level: "info", text: `${method} ${url} → ${exchange.response?.status}` });
      return [toSandboxResponse(exchange) ?? null, { cookies: await this.#cookiesFor(sent?.last) }];
    } finally {
      discardBody(exchange.response?.body);
    }
  }
}
