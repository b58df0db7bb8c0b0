// Collects what a request inherits from its folders and collection: auth, settings, variables and scripts.

import { PerseusError } from "../../base/errors";
import { memoized } from "../../base/memo";
import { oneLine } from "../../base/text";
import { type Checks, checksIn, hasChecks } from "../checks/rows";
import { enabled, type Row, type VariableRow } from "../fields/rows";
import type { Auth, Group } from "../model/request";
import { define, type Scopes, type VariableSupplier } from "../variables/scopes";
import type { Prompt } from "./links";
import {
  type DialectScript,
  EMPTY_GROUP,
  type FileVariableLookup,
  PHASE_NAMES,
  type Phase,
  pathFromRoot,
  type ReadError,
  type TreeNode,
} from "./node";

/** A script's own text, or that of a file which it imports. */
export interface ScriptText {
  /** Absent for an inline script. */
  file?: string;
  source: string;
  /** Maps each import specifier to an index of `Script.texts`. */
  imports: Record<string, number>;
}

export interface Script extends Partial<DialectScript> {
  phase: Phase;
  /** Such as `folder "Users"`. */
  owner: string;
  ownerName: string;
  ownerKind: TreeNode["kind"];
  /** 0 for the collection, 1 for what is directly in it, and so on. */
  ownerDepth?: number;
  source: string;
  /** The files of a JetBrains script once they are read, its own text first. `source` then joins them all. */
  texts?: ScriptText[];
  /** Why those files could not be read. */
  unreadable?: string;
}

/** The captures and asserts of one node. A request's own have neither `from` nor `depth`. */
export interface NodeChecks {
  checks: Checks;
  /** Such as `folder "Users"`. */
  from?: string;
  depth?: number;
}

/** What a request takes from the folders and the collection around it. */
export interface Inheritance {
  auth?: { auth: Auth; from: string };
  settings: Row[];
  collectionVariables: VariableRow[];
  folderVariables: { from: string; rows: Row[] }[];
  /** The `@name = value` lines of a .http file, which override the environment. */
  fileVariables?: Row[];
  fileVariableLookup?: FileVariableLookup;
  prompts?: Prompt[];
  /** The innermost node's first. */
  suppliers?: VariableSupplier[];
  /** Outermost first. A note in one may name a schema. */
  descriptions: { from: string; text: string }[];
  /** Outermost first, which is the order they run in. */
  scripts: Script[];
  /** Of the collection and the folders that have any, outermost first. */
  checks?: NodeChecks[];
  /** Set if a folder cannot be read. Its auth and scripts would be missing, so nothing may be sent. */
  readError?: ReadError;
}

export const NO_INHERITANCE: Inheritance = {
  settings: [],
  collectionVariables: [],
  folderVariables: [],
  descriptions: [],
  scripts: [],
};

const FILE_ORIGIN = "this file";

const groupOf = memoized((node: TreeNode): Group => (node.readError() ? EMPTY_GROUP : node.group()));

/** A name for the screen: one line, and never blank. */
export function titleOf(node: TreeNode): string {
  return oneLine(
    node.name.trim() || (node.kind === "request" && node.methodAndUrl().url) || "(unnamed)",
  ).trim();
}

/** The titles from the outermost folder down to the node. */
export function titlePathOf(node: TreeNode): string[] {
  return pathFromRoot(node).slice(1).map(titleOf);
}

function describeNode(node: TreeNode): string {
  return node.parent ? `${node.kind} "${titleOf(node)}"` : "the collection";
}

export function titleOfScript({ phase, owner }: Script): string {
  return `The ${phase === "test" ? "test" : "pre-request"} script of ${owner}`;
}

export function scriptsOf(node: TreeNode, request?: TreeNode): Script[] {
  return [
    ...PHASE_NAMES.flatMap((phase) => node.scripts(phase, request).map((source) => ({ phase, source }))),
    ...node.dialectScripts(),
  ].map((script) => ({
    ...script,
    owner: describeNode(node),
    ownerName: node.name,
    ownerKind: node.kind,
    ownerDepth: pathFromRoot(node).length - 1,
  }));
}

/** With `fileVariableLookup`, the file's variables are not listed, which suits diagnostics but not scripts. */
export function inheritanceOf(node: TreeNode, fileVariableLookup?: FileVariableLookup): Inheritance {
  const nodes = pathFromRoot(node);
  const groups = nodes
    .filter(({ kind }) => kind !== "request")
    .map((each) => ({ from: describeNode(each), ...groupOf(each) }));
  const { auth, from = "" } = groups.findLast((group) => group.auth) ?? {};
  return {
    auth: auth ? { auth, from } : undefined,
    settings: groups.flatMap((group) => enabled(group.settings)),
    collectionVariables: groups[0]?.variables ?? [],
    folderVariables: groups.slice(1).map((group) => ({ from: group.from, rows: group.variables })),
    fileVariables: fileVariableLookup ? undefined : node.fileVariables(),
    fileVariableLookup,
    prompts: node.prompts(),
    suppliers: nodes.toReversed().flatMap((each) => each.suppliers()),
    descriptions: groups.map(({ from, description }) => ({ from, text: description })),
    scripts: nodes.flatMap((each) => scriptsOf(each, node.kind === "request" ? node : undefined)),
    checks: nodes.flatMap((each, depth) => {
      if (each.kind === "request" || each.readError()) return [];
      const checks = each.checksFor(node) ?? groupOf(each);
      return hasChecks(checks) ? { checks: checksIn(checks), from: describeNode(each), depth } : [];
    }),
    readError: nodes.find((each) => each.kind !== "request" && each.readError())?.readError(),
  };
}

/** Throws if a folder above the request cannot be read. */
export function requireReadableInheritance(inheritance: Inheritance): Inheritance {
  const { readError } = inheritance;
  if (!readError) return inheritance;
  throw new PerseusError("format", `Not sent, since what it inherits cannot be read. ${readError.message}`);
}

/** Loads the folder, file and prompt variables, which differ from one request to the next. */
export function loadInheritedVariables(
  scopes: Scopes,
  { folderVariables, fileVariables, fileVariableLookup, prompts = [], suppliers }: Inheritance,
): void {
  scopes.suppliers = suppliers;
  const isOverridable = ({ key }: Pick<Row, "key">): boolean => !scopes.environment.get(key)?.isOverride;
  for (const [name, { isPrompted, origin }] of scopes.local)
    if (isPrompted || origin === FILE_ORIGIN) scopes.local.delete(name);
  const own = fileVariables?.filter(isOverridable).map((each) => ({ ...each, isExpandedOnce: true }));
  define(scopes.local, own ?? [], FILE_ORIGIN);
  scopes.fileVariable =
    fileVariableLookup &&
    ((key) => {
      const value = isOverridable({ key }) ? fileVariableLookup.get(key) : undefined;
      return value === undefined ? undefined : { value, origin: FILE_ORIGIN, isExpandedOnce: true };
    });
  // Until the user answers, a prompted variable expands to its own `{{name}}`.
  for (const { name } of prompts)
    scopes.local.set(name, {
      value: `{{${name}}}`,
      origin: "a prompt, at each send",
      isLiteral: true,
      isPrompted: true,
    });
  scopes.folder.clear();
  for (const { from, rows } of folderVariables) define(scopes.folder, rows, from);
}
