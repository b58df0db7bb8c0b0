// Sets a node's position among its siblings.

import { PerseusError } from "../../../base/errors";
import type { JsonObject } from "../../../base/json/value";
import { parseYaml } from "../../../base/yaml/parse";
import { withFileFields } from "../fields/field-order";
import { byOrder, orderOf, sortKey } from "../tree/file";
import type { V3Node } from "../tree/node";
import { ordersToPlace } from "./orders";
import { editableValueOf, Plan } from "./plan";

export function withOrder(value: JsonObject, order: string | undefined): JsonObject {
  return order === undefined ? value : withFileFields(value, { order: parseYaml(order, "order") });
}

export function siblingsOf(node: V3Node): V3Node[] {
  return node.parent?.children.filter((each) => each !== node) ?? [];
}

/**
 * Makes room for `path` before `siblings[index]`, and returns its order, or undefined if it needs no new one.
 * Without `moved` it is a new file, which always gets an order, unless that would rewrite another file.
 */
export function makeRoom(
  plan: Plan,
  siblings: readonly V3Node[],
  index: number,
  path: string,
  moved?: V3Node,
): string | undefined {
  // A broken file cannot be given an order, and so stays at the end.
  const canBeOrdered = ({ file }: V3Node): boolean => !file.readError || orderOf(file) !== undefined;
  const others = siblings.filter(canBeOrdered);
  const at = siblings.slice(0, index).filter(canBeOrdered).length;
  const inserted = sortKey(path, moved?.file);
  const keys = others.map((each) => sortKey(each.path, each.file));
  const [previous, next] = [keys[at - 1], keys[at]];
  const isInPlace = (!previous || byOrder(previous, inserted) < 0) && (!next || byOrder(inserted, next) < 0);
  if (isInPlace && (moved || (previous && previous.order === undefined))) return undefined;

  const orders = ordersToPlace(keys.map(({ order }) => order?.toString()).toSpliced(at, 0, undefined), at);
  for (const [i, order] of orders) {
    const sibling = i === at ? undefined : others[i < at ? i : i - 1];
    if (sibling) plan.write(sibling, withOrder(editableValueOf(sibling), order));
  }
  return orders.get(at);
}

function placeAt(plan: Plan, node: V3Node, index: number): Plan {
  plan.write(
    node,
    withOrder(editableValueOf(node), makeRoom(plan, siblingsOf(node), index, node.path, node)),
  );
  return plan;
}

export function reorder(plan: Plan, node: V3Node, offset: number): void {
  const all = node.parent?.children ?? [];
  const to = Math.max(0, Math.min(node.index + offset, all.length - 1));
  if (to === node.index) return;
  const options: [V3Node, number][] = [[node, to]];
  if (Math.abs(to - node.index) === 1) options.push([all[to] as V3Node, node.index]);
  // In a swap, either node can move. Rewriting a file costs less than creating a definition.yaml.
  const costOf = ([mover, index]: [V3Node, number]): number =>
    mover.file.readError
      ? Infinity
      : placeAt(new Plan(plan.collection), mover, index).steps.reduce(
          (sum, { type }) => sum + (type === "create" ? 3 : 2),
          0,
        ) || Infinity;
  const costs = options.map(costOf);
  const [mover, index] = options[costs.indexOf(Math.min(...costs))] as [V3Node, number];
  placeAt(plan, mover, index);
  const passed = all.slice(Math.min(to, node.index), Math.max(to, node.index) + 1);
  const readError = passed.find(({ file }) => file.readError)?.file.readError;
  if (readError && plan.steps.length === 0)
    throw new PerseusError(
      "format",
      `Cannot move past a broken file that has no order. ${readError.message}`,
    );
}
