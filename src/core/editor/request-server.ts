// The part of `:Perseus schema` that asks a request's own server for its OpenAPI description.

import { toFailure } from "../base/errors";
import { maskerFor } from "../base/mask";
import { protocolOf } from "../request/model/protocol";
import { expandOrKeep } from "../request/variables/substitute";
import type { SchemaFetchContext } from "../schemas/acquire";
import { getterFor } from "../schemas/fetch";
import { addressOf } from "../schemas/lookup";
import type { SchemaLookup } from "../schemas/state";
import { splitSocketUrl } from "../wire/http/unix-socket";
import type { BufferContext } from "./buffer-context";
import { rememberServer } from "./servers";

/** Returns undefined if the request has a schema from elsewhere, or is not a plain HTTP request. */
function urlToSearch(
  { context, job: { request } }: SchemaFetchContext,
  found: SchemaLookup,
): URL | undefined {
  const { servers, scopes } = context;
  const known = found.url ? servers?.describedBy(found.url) : undefined;
  if (known) return new URL(servers?.fullUrlOf(known) ?? known.url);
  const hasSchema = found.isExplicit || found.matchedOperation || !["none", "ready"].includes(found.state);
  const protocol = protocolOf({
    method: expandOrKeep(request.method, scopes),
    url: expandOrKeep(request.url, scopes),
  });
  if (hasSchema || protocol || request.body?.kind === "graphql") return undefined;
  const source = addressOf(context, request)?.source ?? "";
  return URL.canParse(source) && !splitSocketUrl(source).socket ? new URL("/", source) : undefined;
}

/** Adds the URLs that it fetched to `attemptedFetches`, and returns what the user should be told. */
export async function askRequestServer(
  { workspace, project }: BufferContext,
  fetchContext: SchemaFetchContext,
  found: SchemaLookup,
): Promise<string[]> {
  const { context, job, signal, attemptedFetches } = fetchContext;
  const url = urlToSearch(fetchContext, found);
  if (!url) return [];
  const mask = maskerFor(addressOf(context, job.request)?.secrets ?? []);
  try {
    const copy = await rememberServer({ workspace, project, signal, getter: getterFor(fetchContext) }, url);
    for (const source of copy.texts.keys()) attemptedFetches.set(source, undefined);
    return [];
  } catch (error) {
    if (signal.aborted) throw error;
    if (found.url) attemptedFetches.set(found.url, undefined);
    return [mask(toFailure(error).message)];
  }
}
