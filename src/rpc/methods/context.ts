import type { Context } from "../../core/assist/analyze";
import { toFailure } from "../../core/base/errors";
import { type Parsed, parse } from "../../core/request/text/parse";
import { emptyScopes } from "../../core/request/variables/scopes";
import { type Origin, type Place, placeOf } from "../../core/workspace/place";
import { schemaFor } from "../../core/workspace/schemas/editor";
import type { SchemaState } from "../../core/workspace/schemas/state";
import { variablesOf } from "../../core/workspace/variables";
import type { Workspace } from "../../core/workspace/workspace";

export interface BufferContext extends Context {
  place: Place;
  parsed: Parsed;
  schema: SchemaState;
  environmentName?: string;
  trouble?: string;
}

let tellLoaded = (): void => {};

/** Calls `listener` whenever a schema that some call had to do without has loaded. */
export function onSchemaLoaded(listener: () => void): void {
  tellLoaded = listener;
}

/** Editing goes on when an environment is broken; a diagnostic says so. Nothing waits for the schema. */
export async function contextOf(
  workspace: Workspace,
  given: Origin & { text: string },
): Promise<BufferContext> {
  const place = placeOf(workspace, given);
  const variables = await variablesOf(place).catch((error) => ({
    scopes: emptyScopes(),
    trouble: toFailure(error).message,
  }));
  const parsed = parse(given.text, place.kind);
  const schema = schemaFor(place, parsed, variables.scopes);
  void schema.loaded?.then(tellLoaded);
  return { ...place, ...variables, place, parsed, schema, guide: schema.guide };
}
