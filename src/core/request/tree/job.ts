import { asObject } from "../../base/json/value";
import { replacesContentType } from "../../formats/postman/fields/content-type";
import { idOf, prunesBody, readItem, storedRequest } from "../../formats/postman/fields/item";
import {
  type Collection,
  lineage,
  requestsUnder,
  surroundingsOf,
  type TreeNode,
} from "../../formats/postman/tree";
import type { Job } from "../../send/resolve/resolve";
import type { Request } from "../model/request";
import { inheritanceOf, titleOf } from "./inheritance";

/** A binary body's stored content has no place in the text, so an open buffer's request comes without it. */
function withStoredContent(request: Request, node: TreeNode): Request {
  const { body } = request;
  if (body?.kind !== "binary" || body.path) return request;
  const { content } = asObject(asObject(storedRequest(node.value).body).file);
  return typeof content === "string" ? { ...request, body: { ...body, content } } : request;
}

export function jobOf(collection: Collection, node: TreeNode, request: Request, folders: string[]): Job {
  const around = surroundingsOf(collection, node.parent);
  return {
    name: node.name || titleOf(node),
    trail: lineage(node)
      .slice(0, -1)
      .map(({ name }) => name),
    id: idOf(node.value) || undefined,
    request: withStoredContent(request, node),
    inheritance: inheritanceOf(node),
    prunesBody: prunesBody(node.value, around),
    replacesContentType: replacesContentType(request, around.omittedHeaders ?? {}),
    proxy: storedRequest(node.value).proxy,
    folders,
  };
}

export interface StoredJob extends Job {
  node: TreeNode;
}

/** The requests under some nodes of a collection, in order. */
export function jobsUnder(
  collection: Collection,
  nodes: readonly TreeNode[],
  folders: string[],
): StoredJob[] {
  return nodes.flatMap(requestsUnder).map((node) => {
    const { request } = readItem(node.value, surroundingsOf(collection, node.parent));
    return { ...jobOf(collection, node, request, folders), node };
  });
}
