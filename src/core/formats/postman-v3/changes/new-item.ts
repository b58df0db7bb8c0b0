// New requests, folders and collections, laid out as Postman does.

import { basename, dirname, join, sep } from "node:path";
import type { FileTree } from "../../../base/files/file-tree";
import { caseFoldedName } from "../../../base/files/portable-name";
import { checkInside } from "../../../base/files/steps";
import type { JsonObject } from "../../../base/json/value";
import { groupBy } from "../../../base/lists";
import { printYaml } from "../../../base/yaml/print";
import { EMPTY_GROUP, type Example } from "../../../request/tree/node";
import type { Created } from "../../contract/format";
import type { NewItem } from "../../contract/new-item";
import { writeDefinition } from "../fields/definition";
import { writeExample } from "../fields/example";
import { withFileFields } from "../fields/field-order";
import { protocolIn } from "../fields/kind";
import { toSupportedCollection } from "../fields/losses";
import { newRequestFile } from "../fields/request";
import { addScripts } from "../fields/scripts";
import { absolutePath, definitionFileOf, pathBasesOf, resourcesFolderOf, stemOf } from "../tree/layout";
import { checkDestination } from "./destination";
import { messageFiles } from "./messages";
import { entriesIn, FileNames, withName } from "./names";
import { orderAfter } from "./orders";
import { EMPTY_DEFINITION } from "./plan";
import { withOrder } from "./position";
import { relativePathTo } from "./relative-paths";

/** New files by their paths. */
type Files = [path: string, value: JsonObject][];

function usualExamplesOf(file: string): string {
  return join(resourcesFolderOf(file), "examples");
}

export function withExamples(value: JsonObject, file: string): JsonObject {
  return withFileFields(value, { examples: relativePathTo(dirname(file), usualExamplesOf(file)) });
}

export function exampleFile(names: FileNames, example: Example, order: string): Files[number] {
  const { stem, path } = names.claim(example.name, "example");
  return [path, withOrder(withName(writeExample(example), example.name, stem), order)];
}

export function claimPath(names: FileNames, { name, stored }: NewItem): string {
  return names.claim(name, stored ? "request" : "folder").path;
}

/** Gives the items increasing orders. */
function inOrder<T>(items: readonly T[], filesFor: (item: T, order: string) => Files): Files {
  let order: string | undefined;
  return items.flatMap((item) => {
    order = orderAfter(order);
    return filesFor(item, order);
  });
}

/** A request's own file comes after its examples. A folder always has a definition, or git would drop an empty one. */
export function filesOfItem(item: NewItem, path: string, order: string | undefined, root: string): Files {
  const { name, stored, scripts, examples = [], children = [], group = EMPTY_GROUP } = item;
  const finish = (value: JsonObject, stem: string): JsonObject =>
    withOrder(withName(addScripts(value, scripts), name, stem), order);
  if (!stored) {
    const names = new FileNames(path);
    // An overwritten folder keeps the case of its name, since other files in it may remain.
    const present = new Map(
      entriesIn(path).map((each) => [caseFoldedName(join(path, each)), join(path, each)]),
    );
    const pathOf = (child: NewItem): string => {
      const claimed = claimPath(names, child);
      return child.stored ? claimed : (present.get(caseFoldedName(claimed)) ?? claimed);
    };
    return [
      [
        definitionFileOf(path),
        finish(writeDefinition(EMPTY_DEFINITION, group, path === root), basename(path)),
      ],
      ...inOrder(children, (child, next) => filesOfItem(child, pathOf(child), next, root)),
    ];
  }
  const names = new FileNames(usualExamplesOf(path));
  const own = newRequestFile(stored.request, {
    messages: [],
    folders: () => ({ own: dirname(path), bases: pathBasesOf(root) }),
  });
  const { value, files } = messageFiles(
    { path, value: own },
    protocolIn(own) === "websocket" ? stored.request.body : null,
  );
  return [
    ...files.map((file): Files[number] => [file.path, file.value]),
    ...inOrder(examples, (example, next) => [exampleFile(names, example, next)]),
    [path, finish(examples.length > 0 ? withExamples(value, path) : value, stemOf(path))],
  ];
}

/** Combines the files below a folder into one entry, so that one step creates them all. */
export function folderEntry(folder: string, files: Files): FileTree {
  const byName = groupBy(files, ([path]) => path.slice(folder.length + 1).split(sep)[0] ?? "");
  const entries = [...byName].map(([name, inner]): [string, FileTree] => {
    const [path, value] = inner[0] as Files[number];
    const child = join(folder, name);
    return [name, path === child ? { content: printYaml(value) } : folderEntry(child, inner)];
  });
  return { entries: new Map(entries) };
}

export function createV3(given: NewItem, path: string): Created {
  const root = absolutePath(path);
  checkDestination(root);
  const { item, losses } = toSupportedCollection(given);
  const files = filesOfItem(item, root, undefined, root);
  for (const [file] of files) checkInside(root, file);
  return { files: new Map(files.map(([file, value]) => [file, printYaml(value)])), losses };
}
