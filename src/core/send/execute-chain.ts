// Executes a request, after the requests whose values it needs.

import { PerseusError } from "../base/errors";
import { type Job, jobOf, type StoredJob } from "../request/tree/job";
import {
  lacksValue,
  type MissingVariable,
  nextMissingVariable,
  notCapturedError,
  type WaitingRequest,
} from "./chain/capturing-requests";
import { cycleError, refuseCycles, type SendFirst, scopesFor } from "./chain/prerequisites";
import type { Exchange } from "./exchange/exchange";
import type { Session } from "./exchange/session";
import { type ExecuteOptions, type ExecutionResult, execute } from "./execute";

/** Returns the prerequisite of `dependent`, ready to run. Throws if it must not be sent. */
export type ApprovePrerequisite = (needed: StoredJob, dependent: Job) => Promise<StoredJob>;

/** Returns the candidate to send first, ready to run, or undefined to send `dependent` as typed. */
type ChooseCapturingRequest = (need: MissingVariable, dependent: Job) => Promise<StoredJob | undefined>;

export interface ChainHooks {
  approve: ApprovePrerequisite;
  /** Absent in a collection run, which does not reorder its requests for a capture. */
  chooseCapturingRequest?: ChooseCapturingRequest;
  onSentFirst(job: StoredJob, execution: ExecutionResult): void;
}

export async function executeChain(
  job: Job & Partial<StoredJob>,
  session: Session,
  options: ExecuteOptions,
  hooks: ChainHooks,
  dependents: readonly (WaitingRequest & { name: string })[] = [],
): Promise<ExecutionResult> {
  const ownName = job.links?.name ?? "";
  const executeFirst = async (needed: StoredJob, name: string, variable?: string): Promise<Exchange> => {
    const own = { ...session, scopes: scopesFor(needed.node, session.scopes) };
    const trail = [...dependents, { name: ownName, node: job.node, variable }];
    const execution = await executeChain(needed, own, { ...options, observer: undefined }, hooks, trail);
    hooks.onSentFirst(needed, execution);
    const { failure } = execution.exchange;
    if (failure) throw new PerseusError(failure.code, `"${name}" is needed first: ${failure.message}`);
    return execution.exchange;
  };

  const tried = new Set<string>();
  const sendFirst: SendFirst = async (unsent) => {
    const { name } = unsent.reference;
    const node = job.links?.find(name);
    if (!node || tried.has(name)) throw unsent;
    tried.add(name);
    refuseCycles(node, session.scopes);
    const names = dependents.map((each) => each.name);
    if (names.includes(name)) throw cycleError([...names.slice(names.indexOf(name)), ownName, name]);
    await executeFirst(await hooks.approve(jobOf(node, job.folders), job), name);
  };

  const sendCapturingRequests = async (): Promise<void> => {
    for (;;) {
      const need = nextMissingVariable(job, session.scopes, dependents);
      const needed = need && (await hooks.chooseCapturingRequest?.(need, job));
      if (!needed) return;
      const exchange = await executeFirst(needed, needed.name, need.name);
      if (lacksValue(session.scopes, need.name)) throw notCapturedError(need.name, needed, exchange);
    }
  };

  const { doneInRun } = session.scopes;
  const sendSharedBlock = async (): Promise<void> => {
    for (const node of job.links?.shared?.nodes ?? [])
      if (!doneInRun.has(node))
        await executeFirst(await hooks.approve(jobOf(node, job.folders), job), node.name);
  };

  if (job.links && job.node) doneInRun.add(job.node);
  const chained = hooks.chooseCapturingRequest ? { ...options, sendCapturingRequests } : options;
  const execution = await execute(
    job,
    session,
    job.links ? { ...chained, sendFirst, sendSharedBlock } : chained,
  );
  const shared = job.links?.shared;
  if (shared?.isRepeated && dependents.length === 0) for (const node of shared.nodes) doneInRun.delete(node);
  return execution;
}
