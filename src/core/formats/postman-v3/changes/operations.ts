// Turns each change into a plan of file operations. Nothing here writes.

import { fileError, systemCode } from "../../../base/errors";
import { sameJson } from "../../../base/json/value";
import type { Request } from "../../../request/model/request";
import type { Change } from "../../contract/change";
import type { NewItem } from "../../contract/new-item";
import { writeDefinition } from "../fields/definition";
import { protocolIn } from "../fields/kind";
import { readMessages } from "../fields/messages";
import { writeRequest } from "../fields/request";
import { writeScript } from "../fields/scripts";
import type { V3Collection } from "../tree/collection";
import type { V3Node } from "../tree/node";
import { duplicate } from "./duplicate";
import { addExample } from "./example";
import { planMessages } from "./messages";
import { FileNames } from "./names";
import { claimPath, filesOfItem, folderEntry } from "./new-item";
import { editableValueOf, Plan } from "./plan";
import { makeRoom, reorder } from "./position";
import { move, rename } from "./relocate";
import { remove } from "./remove";

/** Adds at the end of a folder, or after a request. */
function add(plan: Plan, at: V3Node, item: NewItem): void {
  const parent = at.kind === "request" ? (at.parent as V3Node) : at;
  const path = claimPath(FileNames.onDisk(parent.path), item);
  const index = at === parent ? parent.children.length : at.index + 1;
  const order = makeRoom(plan, parent.children, index, path);
  const files = filesOfItem(item, path, order, plan.collection.path);
  plan.changedPath = path;
  if (item.stored) for (const [file, value] of files) plan.createYaml(file, value);
  else {
    plan.ensureRootDefinition();
    plan.create(path, folderEntry(path, files));
  }
}

function save(plan: Plan, node: V3Node, request: Request): void {
  const stored = editableValueOf(node);
  const context = node.context();
  const value = writeRequest(stored, request, context);
  const [wasSocket, isSocket] = [stored, value].map((each) => protocolIn(each) === "websocket");
  const body = isSocket ? request.body : null;
  const hasSameMessages =
    wasSocket === isSocket && (!isSocket || sameJson(body, readMessages(context.messages)));
  plan.write(node, hasSameMessages ? value : planMessages(plan, node.file, value, body));
}

function addSteps(plan: Plan, node: V3Node, change: Change): unknown {
  switch (change.type) {
    case "request":
      return save(plan, node, change.request);
    case "group":
      return plan.write(node, writeDefinition(editableValueOf(node), change.group, !node.parent));
    case "script": {
      const owner = node.kind === "request" ? "request" : "definition";
      return plan.write(node, writeScript(editableValueOf(node), change.phase, change.source, owner));
    }
    case "example":
      return addExample(plan, node, change.example);
    case "add":
      return add(plan, node, change.item);
    case "rename":
      return rename(plan, node, change.name);
    case "duplicate":
      return duplicate(plan, node);
    case "move":
      return move(plan, node, change.folder as V3Node);
    case "reorder":
      return reorder(plan, node, change.offset);
    case "delete":
      return remove(plan, node);
  }
}

export function planFor(collection: V3Collection, change: Change): Plan {
  const node = change.node as V3Node;
  const plan = new Plan(collection);
  plan.changedPath = node.path;
  try {
    addSteps(plan, node, change);
  } catch (error) {
    throw systemCode(error) ? fileError("read", node.path, error) : error;
  }
  return plan;
}
