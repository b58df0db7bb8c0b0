// Copies a collection of any format into new items, adjusting relative paths for another folder.

import { isAbsolute } from "node:path";
import { PerseusError } from "../base/errors";
import { locateFile } from "../base/files/upload-path";
import { relativeWithSlashes } from "../base/files/windows-path";
import { asObject } from "../base/json/value";
import { locateFileOrGlob } from "../base/search/glob";
import { splitOnce } from "../base/text";
import { FlatVariableScope } from "../formats/contract/flat-scope";
import { ConversionLosses } from "../formats/contract/losses";
import type { NewItem } from "../formats/contract/new-item";
import { type Body, mapFiles } from "../request/bodies/kinds";
import type { Request } from "../request/model/request";
import { importPathsFragment, importPathsIn } from "../request/tree/import-paths";
import { inheritanceOf, titlePathOf } from "../request/tree/inheritance";
import { type Collection, PHASE_NAMES, type StoredRequest, type TreeNode } from "../request/tree/node";
import { locateTarget } from "../request/tree/schema-note";

const SCHEMA_NOTE = /^([ \t]*@schema[ \t]+)(\S(?:.*\S)?)/gm;

/** The old and new base folders of relative paths, in the order they are tried. */
export interface Relocation {
  from: readonly string[];
  to: readonly [string, ...string[]];
}

/** Keeps a relative path pointing at the same file from the new base folder. */
export function relocatePath(path: string, { from, to }: Relocation, locate = locateFile): string {
  if (!path || isAbsolute(path) || /^(~|\{\{|[A-Za-z]:[\\/]|\w+:\/\/)/.test(path)) return path;
  const file = locate(path, from);
  return locate(path, to) === file ? path : relativeWithSlashes(to[0], file);
}

export function relocateSchemaNotes<T extends { description: string }>(owner: T, relocation: Relocation): T {
  const description = owner.description.replace(SCHEMA_NOTE, (note, lead: string, source: string) => {
    const [path, pointer] = splitOnce(source, "#");
    const folders = importPathsIn(pointer ?? "");
    if (folders.length > 0) {
      const moved = importPathsFragment(folders.map((each) => relocatePath(each, relocation) || "."));
      // A file that is found through an import path moves with that.
      const keepsName = locateTarget(source, relocation.from).source !== locateFile(path, relocation.from);
      return `${lead}${keepsName ? path : relocatePath(path, relocation)}#${moved}`;
    }
    return source === "none"
      ? note
      : lead +
          relocatePath(path, relocation, locateFileOrGlob) +
          (pointer === undefined ? "" : `#${pointer}`);
  });
  return { ...owner, description };
}

interface CollectionCopy {
  root: NewItem;
  requests: number;
  /** How many requests could not be read. */
  skipped: number;
  losses: string[];
}

export function copyCollection(collection: Collection, relocation: Relocation): CollectionCopy {
  const losses = new ConversionLosses();
  const stored = new Map<TreeNode, StoredRequest>();
  const requests = collection.nodes.filter(({ kind }) => kind === "request");
  for (const node of requests) {
    try {
      stored.set(node, node.read());
    } catch (error) {
      if (!(error instanceof PerseusError)) throw error;
      losses.addAt(
        titlePathOf(node),
        `Left out since it cannot be read (${error.message.replace(/\.$/, "")})`,
      );
    }
  }
  const fileVariablesOf = new Map([...stored.keys()].map((node) => [node, node.fileVariables() ?? []]));
  const scope = new FlatVariableScope([
    [...stored.values()],
    [...fileVariablesOf.values()].flat().map(({ key }) => `{{${key}}}`),
  ]);
  scope.include([...fileVariablesOf.values()][0] ?? []);

  const moveRequest = (node: TreeNode, request: Request): Request => ({
    ...relocateSchemaNotes(request, relocation),
    body: request.body && moveBody(node, request.body),
  });
  const moveBody = (node: TreeNode, body: Body): Body =>
    mapFiles(body, (path) => {
      if (!path.startsWith("{{") || relocation.from[0] === relocation.to[0])
        return relocatePath(path, relocation);
      const { collectionVariables, fileVariables = [] } = inheritanceOf(node);
      const variable = [...collectionVariables, ...fileVariables].findLast(({ key }) =>
        path.startsWith(`{{${key}}}`),
      );
      const oldBase = relativeWithSlashes(relocation.to[0], relocation.from[0] ?? "");
      if (variable && relocatePath(variable.value, relocation) !== variable.value)
        return `${oldBase}/${path}`;
      if (!variable || variable.value.startsWith("{{"))
        losses.addAt(
          titlePathOf(node),
          `A variable names the file; if its path is relative, put ${oldBase}/ before it`,
        );
      return path;
    });

  const visit = (node: TreeNode): NewItem[] => {
    const trail = titlePathOf(node);
    for (const extra of node.conversionLosses()) losses.addAt(trail, `Left out ${extra}`);
    for (const { dialect } of node.dialectScripts()) losses.addAt(trail, `Left out a ${dialect} script`);
    const scripts = PHASE_NAMES.flatMap((phase) => node.scripts(phase).map((source) => ({ phase, source })));
    const { name } = node;
    if (node.kind !== "request")
      return [
        {
          name,
          scripts,
          group: relocateSchemaNotes(node.group(), relocation),
          children: node.children.flatMap(visit),
        },
      ];
    const read = stored.get(node);
    if (!read) return [];
    for (const notice of read.notices ?? []) losses.addAt(trail, notice.replace(/\.$/, ""));
    if (asObject(node.sendBehavior(read.request).proxy).host) losses.addAt(trail, "Left out a stored proxy");
    const visible = fileVariablesOf.get(node) ?? [];
    const moved = moveRequest(node, read.request);
    const request = visible.length > 0 ? scope.renameVariablesIn(moved, visible) : moved;
    const inactiveBodies = read.inactiveBodies.map((body) => moveBody(node, body));
    const examples = node
      .examples()
      .map((example) => ({ ...example, request: example.request && moveRequest(node, example.request) }));
    return [{ name, scripts, examples, stored: { request, inactiveBodies } }];
  };

  const root = visit(collection.root)[0] as NewItem;
  if (root.group) root.group = { ...root.group, variables: [...root.group.variables, ...scope.rows] };
  for (const [key, name] of scope.renamed)
    losses.add(
      "A variable with different values in different places was renamed",
      `{{${key}}} for {{${name}}}`,
    );
  return { root, requests: stored.size, skipped: requests.length - stored.size, losses: losses.lines() };
}
