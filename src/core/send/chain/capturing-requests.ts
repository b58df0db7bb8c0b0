// Finds the variables that a request lacks, and the requests that would capture them if they were sent first.

import { PerseusError } from "../../base/errors";
import { escapeRegExp, oneLine } from "../../base/text";
import { readableRequestOf } from "../../request/chain/chain";
import { joinStrings, parseReference, variablesUsedIn } from "../../request/chain/reference";
import { enabled } from "../../request/fields/rows";
import { newRequest, type Request } from "../../request/model/request";
import { collectionCaptures } from "../../request/tree/captures";
import { inheritanceOf } from "../../request/tree/inheritance";
import type { Job, StoredJob } from "../../request/tree/job";
import { pathFromRoot, requestsUnder, type TreeNode } from "../../request/tree/node";
import { lookUp, type Scopes } from "../../request/variables/scopes";
import { Substituter } from "../../request/variables/substitute";
import type { Exchange } from "../exchange/exchange";
import { fillRequest } from "../resolve/fill";
import { scopesFor } from "./prerequisites";

/** A variable without a value, and the requests that can provide it, those with the fewest needs first. */
export interface MissingVariable {
  name: string;
  candidates: TreeNode[];
}

/** A request that waits for another, and the variable that it waits for. */
export interface WaitingRequest {
  node?: TreeNode;
  variable?: string;
}

type JobParts = Pick<Job, "request" | "inheritance">;

/** An empty value counts as none, since environments hold such placeholders. */
export function lacksValue(scopes: Scopes, name: string): boolean {
  const stored = lookUp(scopes, name);
  if (stored) return stored.value === "" && !stored.isCaptured;
  if (name.startsWith("$") || parseReference(name)) return false;
  try {
    const supplied = new Substituter(scopes).find(name);
    return !supplied || supplied.isPending === true;
  } catch {
    // The send reports this error.
    return false;
  }
}

function isSetBeforeSending({ inheritance }: JobParts, name: string): boolean {
  const call = new RegExp(`\\.set\\w*\\(\\s*["'\`]${escapeRegExp(name)}["'\`]`);
  return inheritance.scripts.some(({ phase, source }) => phase === "prerequest" && call.test(source));
}

function hasCapture({ captures }: Request, name: string): boolean {
  return enabled(captures).some(({ key }) => key === name);
}

function missingVariablesIn(text: string, job: JobParts, scopes: Scopes): string[] {
  return variablesUsedIn(text, scopes).filter(
    (name) => lacksValue(scopes, name) && !isSetBeforeSending(job, name),
  );
}

/** Only the parts that are sent, so a disabled row or a note needs nothing. */
function sentText(request: Request): string {
  const texts: string[] = [];
  fillRequest(request, (text) => {
    texts.push(text);
    return text;
  });
  return texts.join("\n");
}

function ownNeeds(job: JobParts, scopes: Scopes): string[] {
  const { request } = job;
  const asserted = missingVariablesIn(
    joinStrings(enabled(request.asserts).map(({ value }) => value)),
    job,
    scopes,
  );
  return [
    ...missingVariablesIn(sentText(request), job, scopes),
    ...asserted.filter((name) => !hasCapture(request, name)),
  ];
}

function inheritedNeeds(job: JobParts, scopes: Scopes): string[] {
  const { auth, settings } = job.inheritance;
  const inherited = newRequest({ auth: job.request.auth ? null : (auth?.auth ?? null), settings });
  return missingVariablesIn(sentText(inherited), job, scopes);
}

/** A folder's capture belongs to each request in it, so it does not make them prerequisites of each other. */
function requestsCapturing(name: string, dependent: TreeNode): TreeNode[] {
  const around = pathFromRoot(dependent);
  const sites = collectionCaptures(dependent).get(name) ?? [];
  return [...new Set(sites.flatMap(({ node }) => (around.includes(node) ? [] : requestsUnder(node))))];
}

/** The candidates whose own needs can be met without a cycle, and without a request that is waiting. */
function sendableAmong(
  candidates: TreeNode[],
  waiting: readonly WaitingRequest[],
  scopes: Scopes,
): TreeNode[] {
  const needs = new Map<TreeNode, TreeNode[][]>();
  const reached = new Set(candidates);
  for (const node of reached) {
    const request = readableRequestOf(node);
    if (!request || waiting.some((each) => each.node === node)) continue;
    const names = ownNeeds({ request, inheritance: inheritanceOf(node) }, scopesFor(node, scopes));
    const providers = names.map((name) => requestsCapturing(name, node)).filter((each) => each.length > 0);
    needs.set(node, providers);
    for (const provider of providers.flat()) reached.add(provider);
  }
  const ready = new Set<TreeNode>();
  for (;;) {
    const next = [...needs].filter(([, all]) => all.every((any) => any.some((each) => ready.has(each))));
    if (next.length === 0) return [...ready].filter((node) => candidates.includes(node));
    for (const [node] of next) {
      ready.add(node);
      needs.delete(node);
    }
  }
}

/** Returns the first variable that the job lacks and that another request can capture. */
export function nextMissingVariable(
  job: Job & Partial<StoredJob>,
  scopes: Scopes,
  waiting: readonly WaitingRequest[],
): MissingVariable | undefined {
  const { node, request } = job;
  if (!node) return undefined;
  // A login often inherits the auth that it provides the token for, and works without it.
  const inherited = inheritedNeeds(job, scopes).filter(
    (name) => !hasCapture(request, name) && !waiting.some(({ variable }) => variable === name),
  );
  for (const name of new Set([...inherited, ...ownNeeds(job, scopes)])) {
    const candidates = sendableAmong(requestsCapturing(name, node), [...waiting, { node }], scopes);
    if (candidates.length > 0) return { name, candidates };
  }
  return undefined;
}

export function notCapturedError(name: string, { name: title }: Job, first: Exchange): PerseusError {
  const failed = first.scripts?.tests.find((test) => test.check && test.name === `Capture ${name}`)?.message;
  const cause = failed ?? first.notices.find((notice) => notice.startsWith(`{{${name}}}`)) ?? "";
  const status = first.response ? ` answered ${first.response.status}, and` : "";
  return new PerseusError(
    "variable",
    oneLine(`Not sent: "${title}"${status} gave {{${name}}} no value. ${cause}`.trim()) +
      " :Perseus history has its response.",
  );
}
