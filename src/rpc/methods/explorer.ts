// Methods that find, list and change collections, for the explorer and the pickers.

import { basename, extname, relative } from "node:path";
import * as z from "zod/mini";
import { messageOf, PerseusError } from "../../core/base/errors";
import { stampOfFolder } from "../../core/base/files/folder-stamp";
import { NEEDS_PERMISSION, readAccess } from "../../core/base/files/gate";
import { oneLine } from "../../core/base/text";
import { jobAt, projectOfBuffer, savedBodies } from "../../core/editor/buffer-context";
import { fileLineToOpen, uriOf } from "../../core/editor/documents";
import { importNotices, jobToImport, planImport } from "../../core/editor/import-request";
import { requestPreview } from "../../core/editor/stored-request";
import { grantsForUserEdits } from "../../core/editor/typed-grants";
import type { Change } from "../../core/formats/contract/change";
import type { Format } from "../../core/formats/contract/format";
import { FORMATS, formatOf, preloadCollection, readCollection, readNodeAt } from "../../core/formats/formats";
import { serverFormat } from "../../core/formats/openapi/format";
import {
  createCollection,
  defaultCollectionPath,
  findCollections,
  findUnapprovedCollections,
} from "../../core/project/discover";
import { mergeBodies } from "../../core/request/bodies/kinds";
import { newRequest } from "../../core/request/model/request";
import { titleOf, titlePathOf } from "../../core/request/tree/inheritance";
import { type Collection, type ReadError, requestsUnder, type TreeNode } from "../../core/request/tree/node";
import { serverPath } from "../../core/request/tree/server-path";
import { explorerUri, nodeAt, nodeUris, parseUri } from "../../core/request/tree/uri";
import { serverUrlOf } from "../../core/schemas/finder/address";
import { closedSchema } from "../../core/state/folds";
import type { ProjectState } from "../../core/state/project-state";
import { editorGate } from "../../core/trust/policy";
import * as params from "../protocol/params";
import { method } from "../protocol/server";
import { bufferMethod } from "./context";
import { updatesFor } from "./documents";
import { textToStore } from "./notes";

/** A node as the explorer last showed it. */
const nodeParams = { file: params.path, revision: z.string(), order: z.number() };

function nodeAtOrder(collection: Collection, revision: string, order: number): TreeNode {
  const node = collection.revision === revision && collection.nodes[order];
  if (!node)
    throw new PerseusError(
      "conflict",
      "The collection has just changed on disk, so nothing was done. Try again.",
    );
  return node;
}

/** The message is shown next to its node, so the file's path is left out. */
function describeReadError({ message, file, line }: ReadError): string {
  return oneLine(message.replace(`${file}:${line + 1}`, `line ${line + 1}`).replace(file, "Its file"));
}

/** With `project`, each folder that has children gets its `fold` state. */
function describeTree(collection: Collection, project?: ProjectState) {
  // Look this up once, since detecting a format may read the disk.
  const format = formatOf(collection.path);
  const uriOfNode = nodeUris(collection.path);
  const { folds, isRemembered } = project?.folds.of(collection) ?? {};
  const nodes = collection.nodes.map((node) => {
    const isRequest = node.kind === "request";
    const trail = titlePathOf(node);
    const heading = isRequest ? node.methodAndUrl() : undefined;
    const readError = node.readError();
    return {
      kind: node.kind,
      name: node.name,
      title: titleOf(node),
      trail: trail.join(" / "),
      depth: trail.length,
      uri: uriOfNode(node),
      fileLine: fileLineToOpen(collection, node, format),
      readError: readError && describeReadError(readError),
      method: heading && oneLine(heading.method),
      url: heading && oneLine(heading.url),
      count: isRequest ? undefined : requestsUnder(node).length,
      fold: folds?.get(node),
    };
  });
  return {
    file: collection.path,
    uri: explorerUri(collection.path),
    revision: collection.revision,
    writable: format.edit !== undefined,
    remembered: isRemembered,
    nodes,
  };
}

const ACTIONS = ["add_request", "add_folder", "rename", "duplicate", "move", "reorder", "delete"] as const;
const changeParams = {
  action: z.enum(ACTIONS),
  name: z._default(z.string(), ""),
  to: z._default(z.number(), 0),
};

function changeFor(
  collection: Collection,
  node: TreeNode,
  { action, name, to }: z.infer<z.ZodMiniObject<typeof changeParams>>,
): Change {
  switch (action) {
    case "add_request":
      return { type: "add", node, item: { name, stored: { request: newRequest(), inactiveBodies: [] } } };
    case "add_folder":
      return { type: "add", node, item: { name, children: [] } };
    case "rename":
      return { type: action, node, name };
    case "move":
      return { type: action, node, folder: nodeAtOrder(collection, collection.revision, to) };
    case "reorder":
      return { type: action, node, offset: to };
    default:
      return { type: action, node };
  }
}

export const explorerMethods = {
  /**
   * Lists collections, without single-request files. `writable` keeps only those that can be saved to.
   * `stored` leaves out those whose requests are generated, as from OpenAPI.
   */
  "collection.discover": method(
    { ...params.bufferInfo, writable: z.optional(z.boolean()), stored: z.optional(z.boolean()) },
    async (given, { workspace }) => {
      const project = projectOfBuffer(workspace, given);
      const [{ root }, gate] = [project, editorGate({ project, owner: "" })];
      const isWanted = (format: Format): boolean =>
        given.writable
          ? !!format.edit
          : !format.holdsOneRequest && !(given.stored && format.generatesRequests);
      const describe = (file: string) => ({ file, label: relative(root, file) });
      const [found, unapproved] = await Promise.all([
        findCollections(root, gate, FORMATS.filter(isWanted)),
        findUnapprovedCollections(root, gate),
      ]);
      const describeUnapproved = (file: string) => ({
        file,
        label: `${relative(root, file)} (${NEEDS_PERMISSION})`,
        withheld: true,
      });
      const servers = (isWanted(serverFormat) ? project.servers.all() : []).map(({ url }) => ({
        file: serverPath(root, url),
        label: url,
      }));
      return {
        found: [...found.map(describe), ...servers, ...unapproved.map(describeUnapproved)],
        suggested: describe(defaultCollectionPath(root)),
      };
    },
  ),

  /** Asks for permission to follow a symlink out of the project, after the user picks it from the list. */
  "collection.allow": method({ ...params.bufferInfo, file: params.path }, (given, { workspace, ask }) =>
    editorGate({ project: projectOfBuffer(workspace, given), owner: given.file }, ask).ask([
      readAccess("file", given.file),
    ]),
  ),

  /** All requests of the project, for a picker. A broken collection is skipped with a notice. */
  "collection.requests": method(params.bufferInfo, async (given, { workspace }) => {
    const own = given.ref && given.ref.documentKind !== "environment" ? [given.ref.file] : [];
    const project = projectOfBuffer(workspace, given);
    const [{ root }, gate] = [project, editorGate({ project, owner: "" })];
    const servers = project.servers.all().map(({ url }) => serverPath(root, url));
    const files = [...new Set([...own, ...(await findCollections(root, gate)), ...servers])];
    await Promise.all(files.map(preloadCollection));
    const notices = (await findUnapprovedCollections(root, gate)).map(
      (file) =>
        `${relative(root, file)} links out of the project, and ${NEEDS_PERMISSION}. Pick it in :Perseus open.`,
    );
    const requests = files.flatMap((file) => {
      try {
        const { nodes } = describeTree(readCollection(file, workspace.gateFor(file)));
        const prefix = files.length > 1 ? `${nodes[0]?.title}: ` : "";
        return nodes.flatMap(({ method, title, trail, url, uri, fileLine }) => {
          const name = (prefix + (trail === `${method} ${url}` ? "" : trail)).trimEnd();
          return method ? { title, method, uri, fileLine, url, name } : [];
        });
      } catch (error) {
        notices.push(messageOf(error));
        return [];
      }
    });
    return { requests, notices };
  }),

  /** Fetches and remembers the description of a server. The result is empty if `address` names no server. */
  "server.open": method(
    { ...params.bufferInfo, address: z.string(), orCopy: z._default(z.boolean(), false) },
    async (given, { workspace, signal }) => {
      const url = serverUrlOf(given.address);
      if (!url) return {};
      const { openServer } = await import("../../core/editor/servers");
      return openServer({ workspace, project: projectOfBuffer(workspace, given), signal }, url, given.orCopy);
    },
  ),
  "request.preview": method({ uri: z.string() }, ({ uri }, { workspace }) => requestPreview(workspace, uri)),

  "collection.create": method({ cwd: params.cwd, file: params.path }, ({ cwd, file }, { workspace }) =>
    createCollection(file, workspace.projectOf(file, cwd).root),
  ),

  /** The explorer URI for a path, and the `item` URI if the path is inside a collection. */
  "collection.uri": method({ file: params.path }, async ({ file }, { workspace }) => {
    await preloadCollection(file);
    const { collection, node } = readNodeAt(file, workspace.gateFor(file));
    return {
      uri: explorerUri(collection.path),
      item: node.parent && uriOf(collection, node),
    };
  }),

  /** A stamp that changes when a collection folder needs to be read again. */
  "collection.stamp": method({ file: params.path }, async ({ file }) => ({
    stamp: await stampOfFolder(file),
  })),

  /** Returns an empty result if the collection is still at the revision `unless`. */
  "collection.tree": method(
    {
      file: z.optional(params.path),
      uri: z._default(z.string(), ""),
      unless: z.optional(z.string()),
      cwd: z.optional(params.cwd),
    },
    ({ file, uri, unless, cwd }, { workspace }) => {
      const path = file ?? parseUri(uri).file;
      const collection = readCollection(path, workspace.gateFor(path));
      return collection.revision === unless
        ? {}
        : describeTree(collection, cwd ? workspace.projectOf(collection.path, cwd) : undefined);
    },
  ),

  "collection.fold": method(
    { cwd: params.cwd, file: params.path, closed: closedSchema },
    ({ cwd, file, closed }, { workspace }) => workspace.projectOf(file, cwd).folds.remember(file, closed),
  ),

  "collection.change": method(
    { ...nodeParams, ...changeParams, ...params.open, cwd: params.cwd },
    async (given, { workspace }) => {
      const committed = await workspace.overlay.commit(given.file, (collection) => [
        changeFor(collection, nodeAtOrder(collection, given.revision, given.order), given),
      ]);
      return {
        tree: describeTree(committed.after, workspace.projectOf(given.file, given.cwd)),
        order: committed.changedNode?.order,
        updates: updatesFor(workspace, given.open, committed),
      };
    },
  ),

  /** Suggests a name for the buffer's request. Throws if there is no request. */
  "request.name": bufferMethod(params.buffer, (buffer, given) => {
    const { name, request } = jobAt(buffer, given.text, given.line);
    const path = request.url.replace(/^(\w+:\/\/)?[^/]*/, "");
    return {
      name: oneLine(
        (buffer.textFormat.holdsOneRequest && !buffer.collection ? basename(name, extname(name)) : name) ||
          request.description.split("\n")[0] ||
          `${request.method} ${path || "/"}`,
      ),
    };
  }),

  /** Saves the buffer's request into a folder of a collection. */
  "collection.adopt": bufferMethod(
    { ...params.bufferWithNotes, ...params.open, folder: z.string(), name: z.string() },
    async (buffer, given, { workspace }) => {
      const { file, route = "" } = parseUri(given.folder);
      const job = jobToImport(buffer, textToStore(given, buffer.kind), given.line);
      const inactiveBodies = mergeBodies(savedBodies(buffer), given.inactiveBodies);
      const { root, trust } = workspace.projectOf(file, given.cwd);
      const grants = grantsForUserEdits(buffer, given.text);
      const committed = await workspace.overlay.commit(file, (collection) => {
        const folder = nodeAt(collection.root, route);
        if (!folder)
          throw new PerseusError("conflict", "That folder is no longer in the collection. Save again.");
        return planImport(workspace, collection, folder, given.name, job, inactiveBodies, root);
      });
      trust.grant(file, grants);
      const uri = committed.changedNode && uriOf(committed.after, committed.changedNode);
      return {
        uri,
        part: committed.changedNode?.ownFile(),
        notices: [
          ...importNotices(committed.after, job),
          ...workspace.overlay.notices(committed.changedNode),
        ],
        updates: updatesFor(workspace, given.open, committed),
      };
    },
  ),
};
