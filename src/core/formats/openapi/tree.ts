// An OpenAPI document as a collection: a folder for each tag, and a request for each operation.

import { basename } from "node:path";
import { PerseusError } from "../../base/errors";
import { groupBy } from "../../base/lists";
import { childOf, childrenOf, isUrl, type LocatedValue } from "../../base/structured/located";
import { type Row, row } from "../../request/fields/rows";
import type { Group } from "../../request/model/request";
import { EMPTY_GROUP, type StoredRequest, TreeNode } from "../../request/tree/node";
import { withoutCommands } from "../../request/variables/commands";
import { credentialsOf } from "./example/auth";
import { asDescription, exampleRequest, pathRows } from "./example/request";
import type { Api } from "./model/api";
import { textAt, textsAt } from "./model/fields";
import type { Operation } from "./model/operation";
import { serversOf } from "./model/servers";
import { type PathTemplate, type SendablePath, sendablePath, variableNamer } from "./model/template";

const MAX_TAG_DEPTH = 20;

class OperationNode extends TreeNode {
  #stored?: StoredRequest;

  constructor(
    parent: TreeNode,
    private readonly operation: Operation,
    private readonly base: string,
    private readonly sendable: SendablePath,
  ) {
    const name =
      operation.summary.replace(/\s+/g, " ") || textAt(operation.at, "operationId") || operation.title;
    super("request", name, parent);
  }

  override read(): StoredRequest {
    this.#stored ??= withoutCommands(exampleRequest(this.operation, this.base, this.sendable));
    return this.#stored;
  }

  override methodAndUrl(): { method: string; url: string } {
    return { method: this.operation.method, url: this.base + this.sendable.path };
  }
}

/** A path whose file cannot be read. It stays in the tree, so that a run or a conversion reports the error. */
class UnreadableNode extends TreeNode {
  constructor(
    parent: TreeNode,
    { key }: PathTemplate,
    private readonly error: PerseusError,
  ) {
    super("request", key, parent);
  }

  override read(): StoredRequest {
    throw this.error;
  }
}

class GroupNode extends TreeNode {
  constructor(
    name: string,
    parent: TreeNode | undefined,
    private readonly make: () => Partial<Group>,
  ) {
    super(parent ? "folder" : "collection", name, parent);
  }

  override group(): Group {
    return { ...EMPTY_GROUP, ...withoutCommands(this.make()) };
  }
}

function resultOrError<T>(work: () => T): T | PerseusError {
  try {
    return work();
  } catch (error) {
    if (error instanceof PerseusError) return error;
    throw error;
  }
}

/** The path parameters that cannot be rows, as in /{id}:cancel. */
function pathVariablesOf(paths: ReadonlyMap<Operation, SendablePath>): Row[] {
  const rows = new Map<string, Row>();
  for (const [operation, { variables }] of paths) {
    for (const [key, parameter] of variables) {
      const made = rows.has(key) ? [] : resultOrError(() => pathRows(operation, [parameter]));
      // The error is reported when the operation itself is read.
      if (Array.isArray(made)) for (const each of made) rows.set(key, { ...each, key });
    }
  }
  return [...rows.values()];
}

/** The tag that a tag is nested under, or "". A chain of parents that is circular or too long is not followed. */
function parentTagOf(name: string, tags: ReadonlyMap<string, LocatedValue>): string {
  const above = (each: string): string => {
    const tag = each ? tags.get(each) : undefined;
    return tag && tags.has(textAt(tag, "parent")) ? textAt(tag, "parent") : "";
  };
  let top = name;
  for (let depth = 0; top && depth < MAX_TAG_DEPTH; depth++) top = above(top);
  return top ? "" : above(name);
}

export function buildTree(api: Api): TreeNode {
  const { root: at, templates } = api;
  const read = templates.map((template) => ({
    template,
    found: resultOrError(() => api.operationsAt(template)),
  }));
  const operations = read.flatMap(({ found }) => (Array.isArray(found) ? found : []));
  const nameOf = variableNamer();
  const paths = new Map(operations.map((each) => [each, sendablePath(each.template, nameOf)]));
  const serverOf = (operation: Operation): string => operation.servers()[0] ?? "";
  const used = operations.map(serverOf);
  const [main = ""] = serversOf(at);
  const servers = [...new Set(used.includes(main) || used.length === 0 ? [main, ...used] : used)];
  const baseName = (server: string): string =>
    `baseUrl${server === servers[0] ? "" : servers.indexOf(server) + 1}`;
  // A server such as {{baseUrl}}/v1 is written out, since a variable cannot refer to itself.
  const isWrittenOut = (server: string): boolean => /\{\{baseUrl\d*\}\}/.test(server);
  const baseOf = (server: string): string => (isWrittenOut(server) ? server : `{{${baseName(server)}}}`);
  const baseRows = servers.flatMap((server) => (isWrittenOut(server) ? [] : row(baseName(server), server)));
  const { source } = at.file;
  const file = isUrl(source) ? source : basename(source);
  const root = new GroupNode(api.title || file, undefined, () => ({
    description: `@schema ${file}\n\n${asDescription(textAt(childOf(at, "info"), "description"))}`.trimEnd(),
    auth: credentialsOf(at, at).auth,
    variables: [...baseRows, ...pathVariablesOf(paths)],
  }));

  const byTag = groupBy(operations, (operation) => textsAt(operation.at, "tags")[0] ?? "");
  const declared = new Map(childrenOf(childOf(at, "tags")).map(([, tag]) => [textAt(tag, "name"), tag]));
  const add = (parent: TreeNode, tag: string): void => {
    for (const operation of byTag.get(tag) ?? [])
      new OperationNode(parent, operation, baseOf(serverOf(operation)), paths.get(operation) as SendablePath);
  };
  const names = [...new Set([...declared.keys(), ...byTag.keys()])].filter(Boolean);
  const byParent = groupBy(names, (name) => parentTagOf(name, declared));
  const isUsed = (name: string): boolean => byTag.has(name) || (byParent.get(name) ?? []).some(isUsed);
  const addFolders = (parent: TreeNode, parentTag: string): void => {
    for (const name of (byParent.get(parentTag) ?? []).filter(isUsed)) {
      const tag = declared.get(name);
      const description = tag ? asDescription(textAt(tag, "description") || textAt(tag, "summary")) : "";
      const folder = new GroupNode(name, parent, () => ({ description }));
      addFolders(folder, name);
      add(folder, name);
    }
  };
  addFolders(root, "");
  add(root, "");
  for (const { template, found } of read)
    if (!Array.isArray(found)) new UnreadableNode(root, template, found);
  return root;
}
