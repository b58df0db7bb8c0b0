// Fetches a schema's URLs and asks permission for its files. It runs only at the user's request.

import { PerseusError, toFailure } from "../base/errors";
import { readAccess } from "../base/files/gate";
import type { ParsedText } from "../request/text/parse";
import { schemaNotesFor } from "../request/tree/schema-note";
import { withSubstituter } from "../request/variables/substitute";
import { type FetchContext, fetchSchema } from "./fetch";
import { MAX_FETCHES, tooManyUrlsError } from "./finder/copy";
import { lookUpSchemaAndWait } from "./lookup";
import type { SchemaLookup } from "./state";

export interface SchemaFetchContext extends FetchContext {
  /** The URLs that were already fetched, each with its error message if it failed. */
  attemptedFetches: Map<string, string | undefined>;
}

/** Asks permission for the variables in the schema's address, since a lookup never prompts. */
export async function askForAddressVariables({
  context: { scopes, inheritance },
  job: { request },
}: SchemaFetchContext): Promise<void> {
  const notes = schemaNotesFor(request.description, inheritance)
    .slice(0, 1)
    .map(({ target }) => target);
  const rows = [...request.query, ...request.pathVariables].flatMap(({ key, value }) => [key, value ?? ""]);
  const texts = notes.length > 0 ? notes : [request.url, ...rows];
  // The lookup reports all other errors.
  await withSubstituter(scopes, (each) => texts.map((text) => each.expand(text))).catch((error) =>
    error?.code === "cancelled" ? Promise.reject(error) : undefined,
  );
}

/** Works in rounds, since each file may refer to further files. */
export async function fetchAndLoadSchema(
  options: SchemaFetchContext,
  parsed: ParsedText,
): Promise<SchemaLookup> {
  const { context, attemptedFetches } = options;
  const { gate } = context.scopes;
  await askForAddressVariables(options);
  const asked = new Set<string>();
  let isRefused = false;
  for (let fetches = 0; ; ) {
    const found = await lookUpSchemaAndWait(context, parsed);
    const { urls = [], endpoints = [], unapproved = [], secrets = [] } = found;
    const pending = urls.filter((url) => !attemptedFetches.has(url));
    const paths: string[] = isRefused ? [] : [...new Set(unapproved)].filter((path) => !asked.has(path));
    // The root URL is fetched alone first, because the other URLs may come from an outdated copy.
    const round = pending[0] === found.url ? pending.slice(0, 1) : pending;
    for (const url of round) {
      if (++fetches > MAX_FETCHES) throw tooManyUrlsError();
      const isRootSchema = url === found.url || endpoints.includes(url);
      const failure = await fetchSchema(options, url, isRootSchema, secrets).catch(toFailure);
      if (failure?.code === "cancelled") throw new PerseusError(failure.code, failure.message);
      attemptedFetches.set(url, failure?.message);
    }
    if (round.length > 0) continue;
    if (gate.policy.ask && paths.length > 0) {
      for (const path of paths) asked.add(path);
      isRefused = await gate.ask(paths.map((path) => readAccess("schema", path))).then(
        () => false,
        () => true,
      );
      continue;
    }
    const failures = urls.flatMap((url) => attemptedFetches.get(url) ?? []);
    const message = attemptedFetches.get(found.url ?? "");
    return message && found.state === "unfetched"
      ? { ...found, state: "broken", lines: failures, failure: { ...found.failure, message } }
      : { ...found, lines: [...failures, ...found.lines] };
  }
}
