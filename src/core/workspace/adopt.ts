// Putting a request from outside, or a response, into a collection.
import { dirname, isAbsolute, relative, sep } from "node:path";
import { PerseusError } from "../base/errors";
import { locateFile } from "../base/files/upload-path";
import { asList, revise } from "../base/json/value";
import { MASK } from "../base/mask";
import { type Committed, commit } from "../formats/postman/commit";
import { newItem, readGroup, storedRequest, writeGroup } from "../formats/postman/fields/item";
import { add, type Operation, replace } from "../formats/postman/operations";
import { type Collection, surroundingsOf, type TreeNode } from "../formats/postman/tree";
import type { Body, Row, Shelf } from "../request/model/request";
import { locate } from "../request/tree/anchor";
import { concealBody, concealForKeeping } from "../send/exchange/conceal";
import type { Job } from "../send/resolve/resolve";
import { findHeader } from "../wire/http/message";
import { readWhole } from "../wire/response/body";
import { decodeBody, decoderFor, filetypeOf } from "../wire/response/text";
import type { Entry } from "./state/history";

const MAX_EXAMPLE_BYTES = 8 * 1024 * 1024;

/** Keeps relative paths pointing at the same files from their new home. */
function rebase(body: Body, from: readonly string[], to: readonly [string, string]): Body {
  const move = (path: string): string => {
    if (!path || isAbsolute(path) || /^~|\{\{/.test(path)) return path;
    const file = locateFile(path, from);
    return locateFile(path, to) === file ? path : relative(to[0], file).replaceAll(sep, "/");
  };
  if (body.kind === "binary") return { ...body, path: move(body.path) };
  if (body.kind !== "multipart") return body;
  return {
    ...body,
    parts: body.parts.map((part) => (part.file ? { ...part, value: move(part.value) } : part)),
  };
}

/** The .http file's variables that the request needs, directly or through another. */
function neededVariables({ request, inheritance }: Job): Row[] {
  const defined = new Map(inheritance.fileVariables?.map((variable) => [variable.key, variable]));
  const texts = [JSON.stringify(request)];
  const needed: Row[] = [];
  for (const text of texts) {
    for (const [key, variable] of defined) {
      if (!text.includes(`{{${key}}}`)) continue;
      defined.delete(key);
      needed.push(variable);
      texts.push(variable.value);
    }
  }
  return needed;
}

export function adoptRequest(
  collection: Collection,
  at: TreeNode,
  name: string,
  job: Job,
  shelf: Shelf,
  root: string,
): Operation {
  const home = [dirname(collection.file.path), root] as const;
  const move = (body: Body): Body => rebase(body, job.folders, home);
  const around = surroundingsOf(collection, at.kind === "request" ? at.parent : at);
  const request = { ...job.request, body: job.request.body && move(job.request.body) };
  const operation = add(at, newItem(name, request, shelf.map(move), around));

  const group = readGroup(collection.root.value);
  const missing = neededVariables(job).filter(
    ({ key }) => !group.variables.some((variable) => variable.key === key),
  );
  const value = writeGroup(
    collection.root.value,
    { ...group, variables: [...group.variables, ...missing] },
    around,
  );
  return { ...operation, edits: [...operation.edits, { node: collection.root, value }] };
}

/** Stores a response as a Postman example of its request. It goes into git, so secrets are masked. */
export function saveExample({ exchange, origin, request }: Entry, name?: string): Promise<Committed> {
  const { response } = concealForKeeping(exchange);
  if (!origin)
    throw new PerseusError(
      "usage",
      "Examples belong to a request of a collection. Use :Perseus save, then send again.",
    );
  if (!response || !exchange.response || exchange.failure)
    throw new PerseusError("usage", "There is no complete response to store. Send the request again.");
  const contentType = findHeader(response.headers, "content-type") ?? "";
  const bytes = concealBody(exchange, readWhole(exchange.response.body, MAX_EXAMPLE_BYTES, "an example"));
  const decoder = decoderFor(contentType, bytes);
  if (!decoder)
    throw new PerseusError(
      "usage",
      "A Postman example holds text, and this response is binary. Save it to a file instead.",
    );
  const body = decodeBody(decoder, bytes, true);
  const header = response.headers.map(({ name: key, value }) => ({
    key,
    value: /^set-cookie$/i.test(key) ? value.replace(/=[^;]*/, `=${MASK}`) : value,
  }));

  return commit(origin.file, (collection) => {
    const node = locate(collection, origin.anchor);
    if (!node)
      throw new PerseusError(
        "conflict",
        "The request is gone from its collection. Save it, then send again.",
      );
    const sent =
      request &&
      newItem("", { ...request, description: "", auth: null }, [], surroundingsOf(collection, node.parent));
    const example = {
      name: name || `${response.status} ${response.statusText}`.trim(),
      originalRequest: { ...storedRequest(sent ?? node.value), auth: undefined, description: undefined },
      status: response.statusText,
      code: response.status,
      _postman_previewlanguage: filetypeOf(contentType, body),
      header,
      cookie: [],
      body,
    };
    return replace(node, revise(node.value, { response: [...asList(node.value.response), example] }));
  });
}
