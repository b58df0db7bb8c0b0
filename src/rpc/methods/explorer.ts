import { relative } from "node:path";
import * as z from "zod/mini";
import { messageOf, PerseusError } from "../../core/base/errors";
import { oneLine } from "../../core/base/text";
import { commit } from "../../core/formats/postman/commit";
import {
  createCollection,
  defaultCollectionPath,
  findCollections,
} from "../../core/formats/postman/discover";
import { newItem } from "../../core/formats/postman/fields/item";
import * as operations from "../../core/formats/postman/operations";
import {
  type Collection,
  readCollection,
  requestsUnder,
  surroundingsOf,
  type TreeNode,
} from "../../core/formats/postman/tree";
import { newRequest } from "../../core/request/model/request";
import { methodOf, titleOf, trailOf, urlOf } from "../../core/request/tree/inheritance";
import { formatUri, nodeAt, parseUri } from "../../core/request/tree/uri";
import { adoptRequest } from "../../core/workspace/adopt";
import { uriOf } from "../../core/workspace/documents";
import { jobAt, placeOf, projectAround, savedBodies, withShelf } from "../../core/workspace/place";
import * as params from "../params";
import { method } from "../server";
import { grantsOf, updatesFor } from "./documents";

/** A node as the explorer last showed it. */
const shown = { file: z.string(), revision: z.string(), order: z.number() };

function nodeOf(collection: Collection, revision: string, order: number): TreeNode {
  const node = collection.file.revision === revision && collection.nodes[order];
  if (!node)
    throw new PerseusError(
      "conflict",
      "The collection has just changed on disk, so nothing was done. Try again.",
    );
  return node;
}

function describeTree(collection: Collection) {
  const nodes = collection.nodes.map((node) => {
    const isRequest = node.kind === "request";
    const trail = trailOf(node);
    return {
      kind: node.kind,
      name: node.name,
      title: titleOf(node),
      trail: trail.join(" / "),
      depth: trail.length,
      uri: uriOf(collection, node),
      method: isRequest ? oneLine(methodOf(node)) : undefined,
      url: isRequest ? oneLine(urlOf(node)) : undefined,
      count: isRequest ? undefined : requestsUnder(node).length,
    };
  });
  return { file: collection.file.path, revision: collection.file.revision, nodes };
}

const ACTIONS = ["add_request", "add_folder", "rename", "duplicate", "move", "reorder", "delete"] as const;
const change = { action: z.enum(ACTIONS), name: z._default(z.string(), ""), to: z._default(z.number(), 0) };

function plan(
  collection: Collection,
  node: TreeNode,
  { action, name, to }: z.infer<z.ZodMiniObject<typeof change>>,
): operations.Operation {
  switch (action) {
    case "add_request":
      return operations.add(node, newItem(name, newRequest(), [], surroundingsOf(collection, node)));
    case "add_folder":
      return operations.add(node, { name, item: [] });
    case "rename":
      return operations.rename(node, name);
    case "duplicate":
      return operations.duplicate(collection, node);
    case "move":
      return operations.move(collection, node, nodeOf(collection, collection.file.revision, to));
    case "reorder":
      return operations.reorder(node, to);
    case "delete":
      return operations.remove(node);
  }
}

export const explorerMethods = {
  "collection.discover": method(params.origin, async (given, { workspace }) => {
    const { root } = projectAround(workspace, given);
    const describe = (file: string) => ({ file, label: relative(root, file) });
    return {
      found: (await findCollections(root)).map(describe),
      suggested: describe(defaultCollectionPath(root)),
    };
  }),

  /** Every request of the project, to pick from. A broken collection is named, and left out. */
  "collection.requests": method(params.origin, async (given, { workspace }) => {
    const own = given.ref && given.ref.facet !== "environment" ? [given.ref.file] : [];
    const { root } = projectAround(workspace, given);
    const files = [...new Set([...own, ...(await findCollections(root))])];
    const notices: string[] = [];
    const requests = files.flatMap((file) => {
      try {
        const { nodes } = describeTree(readCollection(file));
        const prefix = files.length > 1 ? `${nodes[0]?.title}: ` : "";
        return nodes.flatMap(({ method: verb, title, trail, url, uri }) =>
          verb ? [{ title, uri, label: `${verb.padEnd(6)} ${prefix}${trail}  ${url}` }] : [],
        );
      } catch (error) {
        notices.push(messageOf(error));
        return [];
      }
    });
    return { requests, notices };
  }),

  "collection.create": method({ cwd: z.string(), file: z.string() }, ({ cwd, file }, { workspace }) =>
    createCollection(file, workspace.projectOf(file, cwd).root),
  ),

  "collection.uri": method({ file: z.string() }, ({ file }) => ({
    uri: formatUri({ file: readCollection(file).file.path }),
  })),

  /** Gives nothing while the file is at the revision `unless`. */
  "collection.tree": method(
    { file: z.optional(z.string()), uri: z._default(z.string(), ""), unless: z.optional(z.string()) },
    ({ file, uri, unless }) => {
      const collection = readCollection(file ?? parseUri(uri).file);
      return collection.file.revision === unless ? {} : describeTree(collection);
    },
  ),

  "collection.change": method({ ...shown, ...change, ...params.open }, async (given) => {
    const committed = await commit(given.file, (collection) =>
      plan(collection, nodeOf(collection, given.revision, given.order), given),
    );
    return {
      tree: describeTree(committed.after),
      order: committed.subject?.order,
      updates: updatesFor(given.open, committed),
    };
  }),

  /** Says whether a buffer holds a request, and suggests a name for it. */
  "request.name": method(params.buffer, (given, { workspace }) => {
    const { name, request } = jobAt(placeOf(workspace, given), given.text, given.line);
    const path = request.url.replace(/^(\w+:\/\/)?[^/]*/, "");
    return {
      name: oneLine(
        name.replace(/\.perseus$/, "") ||
          request.description.split("\n")[0] ||
          `${request.method} ${path || "/"}`,
      ),
    };
  }),

  "collection.adopt": method(
    { ...params.buffer, ...params.open, folder: z.string(), name: z.string() },
    async (given, { workspace }) => {
      const { file, route = "" } = parseUri(given.folder);
      const place = placeOf(workspace, given);
      const job = jobAt(place, given.text, given.line);
      const shelf = withShelf(savedBodies(place), given.shelf);
      const { root, trust } = workspace.projectOf(file, given.cwd);
      const grants = await grantsOf(place, given.text);
      const committed = await commit(file, (collection) => {
        const folder = nodeAt(collection.root, route);
        if (!folder)
          throw new PerseusError("conflict", "That folder has just left the collection. Save again.");
        return adoptRequest(collection, folder, given.name, job, shelf, root);
      });
      trust.grant(file, grants);
      const uri = committed.subject && uriOf(committed.after, committed.subject);
      return { uri, notices: job.notices ?? [], updates: updatesFor(given.open, committed) };
    },
  ),
};
