import type { Context } from "../../core/assist/analyze";
import { toFailure } from "../../core/base/errors";
import { emptyScopes } from "../../core/request/variables/scopes";
import { type Origin, type Place, placeOf } from "../../core/workspace/place";
import { variablesOf } from "../../core/workspace/variables";
import type { Workspace } from "../../core/workspace/workspace";

interface BufferContext extends Context {
  place: Place;
  environmentName?: string;
  trouble?: string;
}

/** Editing goes on when an environment is broken; a diagnostic says so. */
export async function contextOf(
  workspace: Workspace,
  given: Origin & { text: string },
): Promise<BufferContext> {
  const place = placeOf(workspace, given);
  const variables = await variablesOf(place).catch((error) => ({
    scopes: emptyScopes(),
    trouble: toFailure(error).message,
  }));
  return { ...place, ...variables, place };
}
