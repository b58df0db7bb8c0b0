import { asText } from "../../base/json/value";
import { memoized } from "../../base/memo";
import { oneLine } from "../../base/text";
import { readGroup, storedRequest } from "../../formats/postman/fields/item";
import { activeScripts, type Phase } from "../../formats/postman/fields/scripts";
import { readUrl } from "../../formats/postman/fields/url";
import { lineage, type TreeNode } from "../../formats/postman/tree";
import { joinQuery } from "../fields/url";
import { type Auth, enabled, type Group, type Row } from "../model/request";
import { normalMethod } from "../text/request-line";

export interface Script {
  phase: Phase;
  /** Such as `folder "Users"`. */
  owner: string;
  ownerName: string;
  ownerKind: TreeNode["kind"];
  source: string;
}

/** What a request takes from the folders and the collection around it. */
export interface Inheritance {
  auth?: { auth: Auth; from: string };
  settings: Row[];
  collectionVariables: Row[];
  folderVariables: { from: string; rows: Row[] }[];
  /** The `@name = value` lines of a .http file, which override the environment. */
  fileVariables?: Row[];
  /** Outermost first, which is the order they run in. */
  scripts: Script[];
}

export const NO_INHERITANCE: Inheritance = {
  settings: [],
  collectionVariables: [],
  folderVariables: [],
  scripts: [],
};

const groupOf = memoized((node: TreeNode): Group => readGroup(node.value));

export function methodOf(node: TreeNode): string {
  return normalMethod(asText(storedRequest(node.value).method));
}

export function urlOf(node: TreeNode): string {
  const { url, query } = readUrl(storedRequest(node.value).url);
  return joinQuery(url, query);
}

/** A name for the screen: one line, and never blank. */
export function titleOf(node: TreeNode): string {
  return oneLine(node.name.trim() || (node.kind === "request" && urlOf(node)) || "(unnamed)").trim();
}

/** The titles from the outermost folder down to the node. */
export function trailOf(node: TreeNode): string[] {
  return lineage(node).slice(1).map(titleOf);
}

function describe(node: TreeNode): string {
  return node.parent ? `${node.kind} "${titleOf(node)}"` : "the collection";
}

export function titleOfScript({ phase, owner }: Script): string {
  return `The ${phase === "test" ? "test" : "pre-request"} script of ${owner}`;
}

export function scriptsOf(node: TreeNode): Script[] {
  return (["prerequest", "test"] as const).flatMap((phase) =>
    activeScripts(node.value, phase).map((source) => ({
      phase,
      owner: describe(node),
      ownerName: node.name,
      ownerKind: node.kind,
      source,
    })),
  );
}

export function inheritanceOf(node: TreeNode): Inheritance {
  const nodes = lineage(node);
  const around = nodes
    .filter(({ kind }) => kind !== "request")
    .map((each) => ({ from: describe(each), ...groupOf(each) }));
  const { auth, from = "" } = around.findLast((group) => group.auth) ?? {};
  return {
    auth: auth ? { auth, from } : undefined,
    settings: around.flatMap((group) => enabled(group.settings)),
    collectionVariables: around[0]?.variables ?? [],
    folderVariables: around.slice(1).map((group) => ({ from: group.from, rows: group.variables })),
    scripts: nodes.flatMap(scriptsOf),
  };
}
