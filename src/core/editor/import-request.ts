// Saves a buffer's request into a collection, or a response as an example.

import { PerseusError } from "../base/errors";
import { MASK } from "../base/mask";
import type { Change, EditResult } from "../formats/contract/change";
import { baseFoldersOf, editCollection } from "../formats/formats";
import { type Relocation, relocatePath, relocateSchemaNotes } from "../project/copy";
import { type Body, mapFiles } from "../request/bodies/kinds";
import { chainingLosses } from "../request/chain/losses";
import { type Row, row } from "../request/fields/rows";
import type { InactiveBodies } from "../request/model/request";
import { locate } from "../request/tree/anchor";
import { type Inheritance, inheritanceOf, NO_INHERITANCE, titleOfScript } from "../request/tree/inheritance";
import type { Job } from "../request/tree/job";
import type { Collection, TreeNode } from "../request/tree/node";
import { nearestSchemaNote } from "../request/tree/schema-note";
import { maskForStorage, maskResponseBody } from "../send/exchange/mask";
import type { HistoryEntry } from "../state/history";
import { contentTypeOf } from "../wire/http/message";
import { readWhole } from "../wire/response/body";
import { decodeBody, decoderFor } from "../wire/response/text";
import { type BufferContext, jobAt } from "./buffer-context";
import type { Workspace } from "./workspace";

const MAX_EXAMPLE_BYTES = 8 * 1024 * 1024;

/** A buffer's request. The auth and schema note that it inherits from a plain file are copied into it. */
export function jobToImport(buffer: BufferContext, text: string, line: number): Job {
  const job = jobAt(buffer, text, line);
  if (buffer.format.opensAs === "document") return job;
  const { request, inheritance } = job;
  const note = nearestSchemaNote(request.description, NO_INHERITANCE)
    ? undefined
    : inheritedNote(inheritance);
  const dropped = inheritance.scripts.filter(({ dialect, ownerKind }) => !dialect && ownerKind !== "request");
  return {
    ...job,
    notices: [...(job.notices ?? []), ...dropped.map((script) => `${titleOfScript(script)} is left out.`)],
    request: {
      ...request,
      description: [request.description, note].filter(Boolean).join("\n"),
      auth: request.auth ?? inheritance.auth?.auth ?? null,
    },
    inheritance: {
      ...inheritance,
      fileVariables: [...inheritance.collectionVariables, ...(inheritance.fileVariables ?? [])],
    },
  };
}

function inheritedNote(inheritance: Inheritance): string | undefined {
  const note = nearestSchemaNote("", inheritance);
  return note && `@schema ${note.target}`;
}

/** The file variables that the request uses, directly or through other variables. */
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

export function planImport(
  workspace: Workspace,
  collection: Collection,
  at: TreeNode,
  name: string,
  job: Job,
  inactiveBodies: InactiveBodies,
  root: string,
): Change[] {
  const relocation: Relocation = { from: job.folders, to: [...baseFoldersOf(collection.path), root] };
  const move = (body: Body): Body => mapFiles(body, (path) => relocatePath(path, relocation));
  const known = inheritedNote(inheritanceOf(at));
  const notes = relocateSchemaNotes(job.request, relocation).description.split("\n");
  const description = notes.filter((note) => note !== known).join("\n");
  const request = { ...job.request, description, body: job.request.body && move(job.request.body) };
  const group = workspace.overlay.group(collection.root);
  const missing = neededVariables(job).filter(
    ({ key }) => !group.variables.some((variable) => variable.key === key),
  );
  const scripts = job.inheritance.scripts.filter(
    ({ dialect, ownerKind }) => !dialect && ownerKind === "request",
  );
  const added: Change = {
    type: "add",
    node: at,
    item: { name, scripts, stored: { request, inactiveBodies: inactiveBodies.map(move) } },
  };
  if (missing.length === 0) return [added];
  const variables = [...group.variables, ...missing];
  return [added, { type: "group", node: collection.root, group: { ...group, variables } }];
}

/** Lists what was lost or changed when the request was saved into `collection`. */
export function importNotices(collection: Collection, job: Job): string[] {
  const { variables } = collection.root.group();
  const differing = neededVariables(job).filter(({ key, value }) =>
    variables.some((kept) => kept.key === key && kept.value !== value),
  );
  return [
    ...(job.notices ?? []),
    ...(job.includes ?? []).map(({ line, whole }) =>
      whole === undefined
        ? `"${line}" is now plain text, and no longer includes a file.`
        : `The variables of "${line}" are no longer filled in.`,
    ),
    ...(job.links
      ? chainingLosses(job.request, job.inheritance.fileVariables, job.inheritance.prompts, job.links.outputs)
      : []
    ).map((loss) => `A collection cannot store ${loss}.`),
    ...job.inheritance.scripts.flatMap(({ dialect, line = 0 }) =>
      dialect ? `Line ${line + 1}: the ${dialect} script is left out, since Postman cannot run it.` : [],
    ),
    ...differing.map(
      ({ key }) => `The collection has another value for {{${key}}}, which now applies to this request.`,
    ),
  ];
}

/** Stores a response as an example of its request. It goes into git, so secrets are masked. */
export function saveExample({ exchange, origin, request }: HistoryEntry, name?: string): Promise<EditResult> {
  const { response } = maskForStorage(exchange);
  if (!origin)
    throw new PerseusError(
      "usage",
      "Examples belong to a request of a collection. Use :Perseus save, then send again.",
    );
  if (exchange.transcript)
    throw new PerseusError(
      "usage",
      "An example holds one HTTP response, not messages. Save them to a file instead.",
    );
  if (!response || !exchange.response || exchange.failure)
    throw new PerseusError("usage", "There is no complete response to store. Send the request again.");
  const contentType = contentTypeOf(response.headers);
  const bytes = maskResponseBody(
    exchange,
    readWhole(exchange.response.body, MAX_EXAMPLE_BYTES, "an example"),
  );
  const decoder = decoderFor(contentType, bytes);
  if (!decoder)
    throw new PerseusError(
      "usage",
      "A Postman example holds text, and this response is binary. Save it to a file instead.",
    );
  const body = decodeBody(decoder, bytes, true);
  const headers = response.headers.map(({ name: key, value }) =>
    row(key, /^set-cookie$/i.test(key) ? value.replace(/=[^;]*/, `=${MASK}`) : value),
  );

  return editCollection(origin.file, (collection) => {
    const node = locate(collection, origin.anchor);
    if (!node)
      throw new PerseusError(
        "conflict",
        "The request is gone from its collection. Save it, then send again.",
      );
    const { status, statusText } = response;
    const example = {
      name: name || `${status} ${statusText}`.trim(),
      request: { ...(request ?? node.read().request), description: "", auth: null },
      status,
      statusText,
      headers,
      body,
    };
    return [{ type: "example", node, example }];
  });
}
