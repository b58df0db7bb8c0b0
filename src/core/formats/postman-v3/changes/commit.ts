// Applies changes to a collection's folder. All files are staged first, and then put in place by renames that each
// leave the collection valid.

import { PerseusError } from "../../../base/errors";
import { type ApplySteps, changeFolder, checkSteps } from "../../../base/files/steps";
import type { Collection, TreeNode } from "../../../request/tree/node";
import type { Change, EditResult } from "../../contract/change";
import { readTree, readTreeAt, readTreeForNode, type V3Collection } from "../tree/collection";
import type { V3Node } from "../tree/node";
import { planFor } from "./operations";
import { afterMove, type Plan } from "./plan";

interface Planned {
  before: V3Collection;
  changes: Change[];
  plans: Plan[];
}

function isContentChange(changes: readonly Change[]): boolean {
  return changes.length === 1 && ["request", "group", "script"].includes(changes[0]?.type ?? "");
}

/** A change of content needs only its own node to be current, so the other files are not checked. */
function readForPlan(path: string, plan: (collection: Collection) => Change[]): V3Collection {
  return readTreeForNode(path, (lastSeen) => {
    try {
      const changes = plan(lastSeen);
      return isContentChange(changes) ? changes[0]?.node : undefined;
    } catch {
      // The error is thrown again later if it also applies to the current files.
      return undefined;
    }
  });
}

/** Whether the change only replaces one file's content, and depends on no other file. */
function isSingleFileSave({ changes, plans: [plan] }: Planned): boolean {
  return (
    isContentChange(changes) &&
    plan?.steps.length === 1 &&
    plan.steps[0]?.type === "replace" &&
    plan.written.size === 1
  );
}

function resultOf(before: V3Collection, after: V3Collection, plans: readonly Plan[]): EditResult {
  const byPath = new Map(after.nodes.map((node) => [node.path, node]));
  const follow = (path: string | undefined, since: readonly Plan[]): V3Node | undefined =>
    path === undefined
      ? undefined
      : byPath.get(since.reduce((now, { moved }) => (moved ? afterMove(now, moved) : now), path));
  return {
    before,
    after,
    changedNode: follow(plans[0]?.changedPath, plans.slice(1)),
    nodeAfterEdit: (node) => follow((node as V3Node).path, plans),
  };
}

/** Each change after the first is planned again, on the result of the previous ones. */
function applyAll({ before, changes, plans }: Planned, apply: ApplySteps): EditResult | undefined {
  const [first] = plans;
  for (const { steps } of plans.slice(1)) checkSteps(before.path, steps);
  if (first && !apply(first.steps)) return undefined;
  const applied = plans.slice(0, 1);
  for (const change of changes.slice(1)) {
    const now = readTree(before.path);
    const find = (node: TreeNode): TreeNode =>
      resultOf(before, now, applied).nodeAfterEdit(node) ?? throwPartlySaved(before);
    const folder = change.type === "move" && { folder: find(change.folder) };
    const plan = planFor(now, { ...change, ...folder, node: find(change.node) });
    if (!apply(plan.steps)) throwPartlySaved(before);
    applied.push(plan);
  }
  return resultOf(before, readTree(before.path), applied);
}

function throwPartlySaved({ path }: V3Collection): never {
  throw new PerseusError(
    "conflict",
    `${path} changed meanwhile, so only a part was saved. Check it, then try again.`,
  );
}

function applySingleFile({ before, plans }: Planned, apply: ApplySteps): EditResult | undefined {
  const steps = plans.flatMap((plan) => plan.steps);
  const paths = steps.map(({ path }) => path);
  return apply(steps) ? resultOf(before, readTreeAt(before.path, paths), plans) : undefined;
}

/** Plans changes against the folder as it is now, and makes them. `plan` may run more than once. */
export async function commit(path: string, plan: (collection: Collection) => Change[]): Promise<EditResult> {
  const planFrom = (before: V3Collection): Planned => {
    const changes = plan(before);
    return { before, changes, plans: changes.map((change) => planFor(before, change)) };
  };
  // A first pass needs no lock, so that saving without an edit works in a read-only folder too.
  const first = planFrom(readForPlan(path, plan));
  if (first.plans.every(({ steps }) => steps.length === 0))
    return resultOf(first.before, first.before, first.plans);

  let result: EditResult | undefined;
  let canReuseFirst = isSingleFileSave(first);
  await changeFolder(first.before.path, (apply) => {
    result = canReuseFirst ? applySingleFile(first, apply) : applyAll(planFrom(readTree(path)), apply);
    canReuseFirst = false;
    return result !== undefined;
  });
  return result as EditResult;
}
