// Postman's v3: a folder of YAML files, edited in place.
import type { Format } from "../contract/format";
import { commit } from "./changes/commit";
import { filesOfCollection } from "./changes/destination";
import { createV3 } from "./changes/new-item";
import { checkIsCollection, findRoots, ownsPath, readSingleCollection } from "./discover";
import { globalsOf, v3Environments } from "./environment";
import { protocolIn } from "./fields/kind";
import { restoreUnstorable, unstorableParts } from "./fields/limits";
import { locateInTree, readTreeForNode } from "./tree/collection";
import { collectionRootOf, pathBasesOf } from "./tree/layout";
import type { V3Node } from "./tree/node";

export const postmanV3Format: Format = {
  title: "Postman v3 folder",
  owns: ownsPath,
  discover: findRoots,
  read(path, gate) {
    const collection = readSingleCollection(path);
    for (const node of collection.nodes) gate.warn(node.file.yaml?.encoding.guessWarning);
    return collection;
  },
  readForNode: readTreeForNode,
  locate: locateInTree,
  baseFolders: (path) => pathBasesOf(collectionRootOf(path)),
  globals: globalsOf,
  opensAs: "document",
  unstorable: {
    ofRequest: ({ request, inactiveBodies }, node) =>
      unstorableParts(request, inactiveBodies, protocolIn((node as V3Node).value)),
    ofGroup: (settings) => settings,
    restore: restoreUnstorable,
  },
  async edit(path, plan) {
    checkIsCollection(path);
    return commit(path, plan);
  },
  create: createV3,
  filesOf: filesOfCollection,
  environments: v3Environments,
};
