// The file operations of one change, collected before any of them runs.

import { sep } from "node:path";
import { PerseusError } from "../../../base/errors";
import type { FileTree } from "../../../base/files/file-tree";
import type { FileStep } from "../../../base/files/steps";
import type { JsonObject } from "../../../base/json/value";
import { type YamlFile, yamlBytesFor, yamlBytesIfChanged } from "../../../base/yaml/file";
import { isSameYamlValue } from "../../../base/yaml/match-members";
import { printYaml } from "../../../base/yaml/print";
import type { V3Collection } from "../tree/collection";
import { definitionFileOf, rootByDefinitionOf } from "../tree/layout";
import type { V3Node } from "../tree/node";

export const EMPTY_DEFINITION: JsonObject = { $kind: "collection" };

/** A file or folder, and where it goes. */
export type PathMove = readonly [from: string, to: string];

export function afterMove(path: string, [from, to]: PathMove): string {
  return path === from || path.startsWith(from + sep) ? to + path.slice(from.length) : path;
}

/** The node's current value. Throws for a broken file, so that it is never overwritten. */
export function editableValueOf({ file, kind }: V3Node): JsonObject {
  const { readError, value } = file;
  if (readError) throw new PerseusError("format", readError.message, readError.line);
  return kind !== "request" && Object.keys(value).length === 0 ? EMPTY_DEFINITION : value;
}

export class Plan {
  readonly steps: FileStep[] = [];
  /** The final path of the node that is added or changed. */
  changedPath?: string;
  moved?: PathMove;
  /** What each file holds after the steps so far. */
  readonly written = new Map<V3Node, JsonObject>();

  constructor(readonly collection: V3Collection) {}

  /** Plans writing `value` to a node's file. `path` is where the file will be at that step. */
  write(node: V3Node, value: JsonObject, path = node.file.path): void {
    if (isSameYamlValue(this.written.get(node) ?? editableValueOf(node), value)) return;
    const { yaml } = node.file;
    if (yaml) {
      // An earlier step may have changed the file, and then even its old text must be written.
      const bytes = this.written.has(node) ? yamlBytesFor(yaml, value) : yamlBytesIfChanged(yaml, value);
      if (bytes) this.steps.push({ type: "replace", path, bytes, origin: yaml });
    } else {
      if (node.parent) this.ensureRootDefinition();
      this.createYaml(path, value);
    }
    this.written.set(node, value);
  }

  create(path: string, entry: FileTree): void {
    this.steps.push({ type: "create", path, entry });
  }

  createYaml(path: string, value: JsonObject): void {
    this.create(path, { content: printYaml(value) });
  }

  /** Plans writing `value` to the file of an example or message. */
  edit(origin: YamlFile, value: JsonObject): void {
    const bytes = yamlBytesIfChanged(origin, value);
    if (bytes) this.steps.push({ type: "replace", path: origin.path, bytes, origin });
  }

  /** Outside postman/collections, only the outermost definition marks the root of a collection. */
  ensureRootDefinition(): void {
    const root = this.collection.path;
    const definition = definitionFileOf(root);
    if (rootByDefinitionOf(root) !== root && !this.steps.some(({ path }) => path === definition))
      this.createYaml(definition, EMPTY_DEFINITION);
  }
}
