import { dirname, relative } from "node:path";
import { PerseusError } from "../../../base/errors";
import { filesAndLinksUnder, lstatIfExists } from "../../../base/files/file-tree";
import { isInside } from "../../../base/files/project";
import { resourcesFolderOf } from "../tree/layout";
import type { V3Node } from "../tree/node";
import { folderNamedInFile } from "../tree/resources";
import { isCollectionFile, isJunkFile } from "./collection-files";
import type { Plan } from "./plan";

const MAX_NAMED = 3;

function checkNoUnrelatedFiles(root: string, node: V3Node, folder: string): void {
  const unrelated = filesAndLinksUnder(folder).filter(
    (path) => !isCollectionFile(root, path) && !isJunkFile(path),
  );
  if (unrelated.length === 0) return;
  const names = unrelated.slice(0, MAX_NAMED).map((path) => relative(root, path));
  const more = unrelated.length > MAX_NAMED ? ` and ${unrelated.length - MAX_NAMED} more` : "";
  throw new PerseusError(
    "file",
    `Deleting "${node.name}" would take other files with it: ${names.join(", ")}${more}. Move or delete those first.`,
  );
}

export function remove(plan: Plan, node: V3Node): void {
  const { path: root, nodes } = plan.collection;
  const folder = node.kind === "request" ? resourcesFolderOf(node.path) : node.path;
  const staying = nodes.filter(({ path }) => !isInside(node.path, path));
  const dependent = staying.find(({ file }) =>
    [folderNamedInFile(file, "example"), folderNamedInFile(file, "message")].some(
      (named) => named && isInside(folder, named),
    ),
  );
  if (dependent && node.kind !== "request")
    throw new PerseusError(
      "file",
      `"${dependent.name}" keeps its examples in "${node.name}". Move them out first, or delete that request.`,
    );
  if (!dependent) checkNoUnrelatedFiles(root, node, folder);
  if (!staying.some(({ kind }) => kind === "request")) plan.ensureRootDefinition();
  plan.changedPath = undefined;
  plan.steps.push({ type: "remove", path: node.path });
  if (node.kind === "request" && !dependent && lstatIfExists(folder))
    plan.steps.push({ type: "remove", path: folder }, { type: "prune", path: dirname(folder) });
}
