// Postman's v2.0 and v2.1: one JSON file, edited in place.
import { readJsonFile } from "../../base/json/file";
import { printJson } from "../../base/json/print";
import type { Format } from "../contract/format";
import { commit } from "./commit";
import { isCollection } from "./discover";
import { postmanEnvironments } from "./environment";
import { createPostman } from "./new-item";
import { showCollection } from "./show";
import { collectionOf } from "./tree";

export const postmanFormat: Format = {
  title: "Postman collection",
  owns: (path) => /\.json$/i.test(path),
  async discover(files) {
    const found: string[] = [];
    for (const path of files) if (await isCollection(path)) found.push(path);
    return found;
  },
  read(path, gate) {
    const file = readJsonFile(path);
    gate.warn(file.encoding.guessWarning);
    return collectionOf(file);
  },
  opensAs: "document",
  edit: commit,
  create: createPostman,
  show: showCollection,
  textForExport(path) {
    const { file, hasCollectionKey, root } = collectionOf(readJsonFile(path));
    return hasCollectionKey ? `${printJson(root.value)}\n` : file.text;
  },
  environments: postmanEnvironments,
  git: {
    patterns: ["*.postman_collection.json", "**/.perseus/collection.json"],
    covers: (path) => /(\.postman_collection|[/\\]\.perseus[/\\]collection)\.json$/.test(path),
  },
};
