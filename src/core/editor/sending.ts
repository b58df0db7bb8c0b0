// Sends a buffer's request, previews it, or exports it as a curl command.

import { PerseusError, toFailure } from "../base/errors";
import type { Gate } from "../base/files/gate";
import { maskerFor } from "../base/mask";
import { describePayload } from "../request/bodies/payload";
import { anchorOf } from "../request/tree/anchor";
import { type Job, jobOf, type StoredJob } from "../request/tree/job";
import { protoFinder } from "../schemas/protos";
import { answerPrompts } from "../send/chain/prompts";
import { ValuesOnDemand } from "../send/commands/on-demand";
import {
  describeForProtocol,
  describeRequest,
  type Exchange,
  newExchange,
  type SentRequest,
} from "../send/exchange/exchange";
import { maskExchange } from "../send/exchange/mask";
import type { LiveConnection, ResponseCheck, SendObserver, Session } from "../send/exchange/session";
import type { ApprovePrerequisite, ChainHooks } from "../send/execute-chain";
import { resolve } from "../send/resolve/resolve";
import { signOffline } from "../send/resolve/sign";
import type { HistoryEntry } from "../state/history";
import { editorGate } from "../trust/policy";
import type { Ask } from "../trust/questions";
import { requestPage } from "../views/exchange";
import type { Page } from "../views/page";
import { type BufferContext, jobAt } from "./buffer-context";
import {
  approveSendingFirst,
  askForCapturingRequest,
  maskCredentialsInHistory,
  tolerateUnsentReferences,
} from "./chaining";
import { type CallLua, luaHooks } from "./lua";
import { askForCredentials } from "./missing-credentials";
import { rememberNewestResponse, requestSourceOf } from "./request-source";
import { approvedJobs } from "./script-approval";
import { loadBufferVariables } from "./variables";

/** The ways to ask or notify the user during a call. */
export interface User {
  ask: Ask;
  askText?: Session["askText"];
  callLua?: CallLua;
  openBrowser(url: string): void;
  showDeviceCode?: Session["showDeviceCode"];
  signal: AbortSignal;
}

export type ResponseCheckFactory = (session: Session) => ResponseCheck;

/** The default gate never prompts, which suits work that sends nothing. */
export async function baseSession(
  buffer: BufferContext,
  job?: Pick<Job, "inheritance">,
  gate = buffer.gate,
): Promise<Session> {
  const { workspace } = buffer;
  const { cookies, tokens } = buffer.project;
  return {
    options: workspace.options,
    spoolFolder: workspace.spoolFolder,
    cookies,
    tokens,
    ...(await loadBufferVariables(buffer, job?.inheritance, gate)),
  };
}

/** A request without variables, captures or scripts need not ask for permission to read the environment. */
function usesVariables({ request, inheritance, includes = [], links }: Job): boolean {
  if (request.captures.length > 0 || inheritance.checks?.length) return true;
  const texts = JSON.stringify([request, inheritance.auth, inheritance.settings, links?.outputs]);
  return (
    texts.includes("{{") || inheritance.scripts.length + includes.length > 0 || !!links?.prerequisites.length
  );
}

/** `gate` asks the user. Without a job, the session is for a run. */
export async function userSession(
  buffer: BufferContext,
  user: User,
  gate: Gate,
  job?: Job,
): Promise<Session> {
  const session = await baseSession(buffer, job, !job || usesVariables(job) ? gate : buffer.gate);
  const { scopes } = session;
  scopes.gate = gate;
  if (user.callLua) Object.assign(session, luaHooks(user.callLua, buffer.workspace.lua.hasBeforeSend));
  scopes.onDemand = job && new ValuesOnDemand(job, session, user.signal);
  const { loadContext } = scopes;
  if (loadContext)
    loadContext.notices = loadContext.notices?.filter((each) => !loadContext.refusals?.includes(each));
  return {
    ...session,
    protoFor: protoFinder({ root: buffer.project.root, scopes, fetched: buffer.project.schemas }),
    openBrowser: user.openBrowser,
    showDeviceCode: user.showDeviceCode,
    askText: user.askText,
    answeredOrigins: new Set(),
  };
}

/** After a send or run, updates the descriptions of the remembered servers that answered. Does not wait. */
export function refreshServerDescriptions(
  { workspace, project }: BufferContext,
  { answeredOrigins = new Set() }: Session,
): void {
  const refresh = async (origin: string): Promise<void> => {
    if (project.servers.at(origin))
      (await import("./servers")).refreshInBackground(workspace, project, origin);
  };
  for (const origin of answeredOrigins) refresh(origin).catch(() => {});
}

async function approvedJob(buffer: BufferContext, job: StoredJob, gate: Gate, ask: Ask, text?: string) {
  return (await approvedJobs(buffer, [job], gate, ask, text))[0] ?? job;
}

/** Asks whether to send a prerequisite request, and then whether to run its scripts. */
export function prerequisiteApprover(
  buffer: BufferContext,
  gate: Gate,
  ask: Ask,
  text?: string,
): ApprovePrerequisite {
  return async (needed, dependent) => {
    await approveSendingFirst(needed, dependent, ask);
    return approvedJob(buffer, needed, gate, ask, text);
  };
}

function addToHistory(
  buffer: BufferContext,
  { node: sentNode, request, isUnlogged, declaredFilter }: StoredJob,
  { exchange, pendingCheck }: Pick<HistoryEntry, "exchange" | "pendingCheck">,
  environmentName?: string,
): HistoryEntry {
  const { collection, project, workspace } = buffer;
  // A request that was removed from its collection is sent as a node of its own.
  const node = collection && !buffer.node ? undefined : sentNode;
  const origin = collection && node && { file: collection.path, anchor: anchorOf(collection, node) };
  const source = requestSourceOf(buffer, node, environmentName);
  // Outside a collection, one buffer may be used for one URL after another.
  const requestKey = origin ? source.key : JSON.stringify([source.key, request.method, request.url]);
  const entry = project.history.add(
    { exchange, pendingCheck, origin, source, requestKey, declaredFilter, request, isUnlogged },
    workspace.options.history_size,
  );
  rememberNewestResponse(entry, request);
  return entry;
}

/** Sends a buffer's request and adds the result to the history. Throws only if the text cannot be read. */
export async function sendBuffer(
  buffer: BufferContext,
  text: string,
  line: number,
  user: User,
  observer: SendObserver,
  checkFor?: ResponseCheckFactory,
): Promise<HistoryEntry> {
  const { workspace } = buffer;
  const gate = editorGate(buffer, user.ask);
  const written = await gate.retryWithPermission(() => jobAt(buffer, text, line, gate));
  let exchange: Exchange;
  let pendingCheck: Promise<void> | undefined;
  let environmentName: string | undefined;
  try {
    const job = await approvedJob(buffer, written, gate, user.ask, text);
    const session = await userSession(buffer, user, gate, job);
    environmentName = session.environmentName;
    const { executeChain } = await import("../send/execute-chain");
    maskCredentialsInHistory(job, session.scopes, buffer.project.history, workspace.options.history_size);
    const sentAsTyped = new Set<string>();
    const hooks: ChainHooks = {
      approve: prerequisiteApprover(buffer, gate, user.ask, text),
      chooseCapturingRequest: async (need, dependent) => {
        const node = await askForCapturingRequest(need, dependent, user.ask);
        if (!node) sentAsTyped.add(need.name);
        const needed = node && workspace.overlay.job(jobOf(node, dependent.folders));
        return needed && approvedJob(buffer, needed, gate, user.ask, text);
      },
      onSentFirst: (needed, sent) =>
        addToHistory(
          buffer,
          needed,
          { exchange: sent.exchange, pendingCheck: sent.checked },
          environmentName,
        ),
    };
    session.checkResponse = checkFor?.(session);
    ({ exchange, checked: pendingCheck } = await executeChain(
      job,
      session,
      {
        signal: user.signal,
        observer,
        supplyCredentials: buffer.info.asksForCredentials
          ? (each, scopes) => askForCredentials(buffer, user, each, scopes, sentAsTyped)
          : undefined,
      },
      hooks,
    ));
    refreshServerDescriptions(buffer, session);
  } catch (error) {
    exchange = { ...newExchange(written.name), failure: toFailure(error) };
  }
  return addToHistory(buffer, written, { exchange, pendingCheck }, environmentName);
}

/** Stays the same after the request's body is edited. */
function requestIdentity({ request: { method, url, query }, node }: Job & Partial<StoredJob>): string {
  return JSON.stringify([method, url, query, node?.parent?.children.indexOf(node)]);
}

/**
 * Sends a buffer's body over an open connection and returns any notices. Returns undefined without sending if
 * the connection belongs to another request or environment.
 */
export async function sendBufferOverConnection(
  buffer: BufferContext,
  { text, line }: { text: string; line: number },
  user: User,
  socket: LiveConnection,
): Promise<string[] | undefined> {
  const gate = editorGate(buffer, user.ask);
  const job = await gate.retryWithPermission(() => jobAt(buffer, text, line, gate));
  if (requestIdentity(job) !== requestIdentity(socket.job)) return undefined;
  const session = await userSession(buffer, user, gate, job);
  if (session.environmentName !== socket.session.environmentName) return undefined;
  // Scripts run once per connection, so the variables that they set still apply.
  const { local, request } = socket.session.scopes;
  Object.assign(session.scopes, { request, local: new Map([...local, ...session.scopes.local]) });
  await answerPrompts(job, session);
  let resolved = await resolve(job, session.scopes, session.options);
  if (resolved.grants.size > 0)
    resolved = await (await import("../send/token-variables")).withTokens(job, resolved, session);
  const messages = await (await import("../send/protocols/outbound")).outboundOf(resolved);
  if (messages.length === 0)
    throw new PerseusError(
      "usage",
      "The socket is open. Write a body to send, or close it with :Perseus cancel.",
    );
  socket.feed(messages, resolved.secrets);
  return resolved.notices.map(maskerFor(resolved.secrets));
}

/** Resolves the buffer's request as for a send, but without running scripts or fetching tokens. */
async function dryRun(buffer: BufferContext, text: string, line: number, user?: User) {
  const gate = editorGate(buffer, user?.ask);
  const job = await gate.retryWithPermission(() => jobAt(buffer, text, line, gate));
  const session = await (user ? userSession(buffer, user, gate, job) : baseSession(buffer, job));
  if (user) await answerPrompts(job, session);
  const unsent = user ? [] : tolerateUnsentReferences(session.scopes);
  let resolved = await resolve(job, session.scopes, session.options).catch((error) =>
    Promise.reject(unsent[0] ?? error),
  );
  resolved.notices.push(...unsent.map(({ message }) => message));
  for (const { name } of user ? [] : (job.inheritance.prompts ?? []))
    resolved.notices.push(`{{${name}}} is asked for at each send.`);
  if (resolved.grants.size > 0)
    resolved = await (await import("../send/token-variables")).withTokens(job, resolved, session);
  if (job.inheritance.scripts.some(({ phase }) => phase === "prerequest"))
    resolved.notices.push("Pre-request scripts have not run, and may change this.");
  return { resolved, outgoing: await signOffline(resolved, session) };
}

export async function previewOf(buffer: BufferContext, text: string, line: number): Promise<Page> {
  const { resolved, outgoing } = await dryRun(buffer, text, line);
  const { secrets, protocol, messages = [] } = resolved;
  const described = describeRequest(outgoing);
  const body = messages.map(({ payload }) => describePayload(payload)).join("\n\n");
  const { request, notices } = maskExchange({
    ...newExchange(""),
    request: protocol ? { ...describeForProtocol(protocol, described), body } : described,
    notices: resolved.notices,
    secrets,
  });
  return {
    ...requestPage(request as SentRequest),
    banner: notices.map((notice) => ({ text: notice, tone: "warn" })),
  };
}

/** The command holds the real secrets, so it asks what a send would ask. */
export async function curlOf(
  buffer: BufferContext,
  text: string,
  line: number,
  user: User,
): Promise<{ command: string; notices: string[] }> {
  const { resolved, outgoing } = await dryRun(buffer, text, line, user);
  if (resolved.protocol) {
    const [what, tool] =
      resolved.protocol === "grpc"
        ? ["make a gRPC call", "grpcurl"]
        : ["exchange WebSocket messages", "websocat"];
    throw new PerseusError("usage", `curl cannot ${what}. :Perseus preview shows what to give ${tool}.`);
  }
  const { exportCurl } = await import("../send/curl");
  return {
    command: exportCurl(resolved, outgoing),
    notices: resolved.notices.map(maskerFor(resolved.secrets)),
  };
}
