import { randomUUID } from "node:crypto";
import { basename, dirname } from "node:path";
import { PerseusError } from "../../../base/errors";
import { type FileTree, lstatIfExists, readTreeForCopy } from "../../../base/files/file-tree";
import { isObject, type JsonObject, withFields } from "../../../base/json/value";
import { readYamlFile, yamlBytesFor, yamlBytesIfChanged } from "../../../base/yaml/file";
import { printYaml } from "../../../base/yaml/print";
import { definitionFileOf, RESOURCES, resourcesFolderOf } from "../tree/layout";
import type { V3Node } from "../tree/node";
import { isCollectionFile } from "./collection-files";
import { FileNames, withName } from "./names";
import { EMPTY_DEFINITION, editableValueOf, type Plan } from "./plan";
import { makeRoom, withOrder } from "./position";
import { pathUpdater } from "./relative-paths";

function withNewId(value: JsonObject): JsonObject {
  return value.id ? withFields(value, { id: randomUUID() }) : value;
}

/** Returns the file with a new id, or undefined if it is to be copied unchanged. */
function bytesWithNewId(root: string, path: string): Uint8Array | undefined {
  if (!isCollectionFile(root, path)) return undefined;
  try {
    const file = readYamlFile(path);
    return isObject(file.value) ? yamlBytesIfChanged(file, withNewId(file.value)) : undefined;
  } catch (error) {
    if (error instanceof PerseusError) return undefined;
    throw error;
  }
}

/** The node's own text, edited to hold `value`. */
function contentFor({ file: { yaml } }: V3Node, value: JsonObject): string | Uint8Array {
  return yaml ? yamlBytesFor(yaml, value) : printYaml(value);
}

export function duplicate(plan: Plan, node: V3Node): void {
  const root = plan.collection.path;
  const isRequest = node.kind === "request";
  const name = `${node.name} copy`;
  const { stem, path } = FileNames.onDisk(dirname(node.path)).claim(name, isRequest ? "request" : "folder");

  const order = makeRoom(plan, node.parent?.children ?? [], node.index + 1, path);
  const value = withOrder(withName(withNewId(editableValueOf(node)), name, stem), order);
  const copyOf = (from: string, to: string): FileTree =>
    readTreeForCopy(from, to, (file) => bytesWithNewId(root, file));
  plan.changedPath = path;

  if (isRequest) {
    const [from, to] = [resourcesFolderOf(node.path), resourcesFolderOf(path)];
    if (lstatIfExists(from)) plan.create(to, copyOf(from, to));
    plan.create(path, { content: contentFor(node, pathUpdater(root, [from, to])(value, [node.path, path])) });
    return;
  }
  const copy = copyOf(node.path, path);
  const resources = "entries" in copy ? (copy.entries.get(RESOURCES) ?? { entries: new Map() }) : copy;
  if (!("entries" in copy && "entries" in resources))
    throw new PerseusError("file", `${node.path} or its ${RESOURCES} is a link. Copy the folder by hand.`);
  if (value !== EMPTY_DEFINITION) {
    plan.ensureRootDefinition();
    resources.entries.set(basename(definitionFileOf(path)), { content: contentFor(node, value) });
    copy.entries.set(RESOURCES, resources);
  }
  plan.create(path, copy);
}
