import type { Job } from "../../request/tree/job";
import { withLoadedScripts } from "./jetbrains/host/load";
import { JetBrainsScriptRun } from "./jetbrains-run";
import { PostmanScriptRun } from "./postman-run";

/** Loads the job's script files, and returns the job with the runner for its kind of scripts. */
export async function createScriptRun(
  ...given: ConstructorParameters<typeof PostmanScriptRun>
): Promise<[Job, PostmanScriptRun | JetBrainsScriptRun]> {
  const [job, session, exchange, signal] = given;
  if (!job.inheritance.scripts.some(({ dialect }) => dialect)) return [job, new PostmanScriptRun(...given)];
  const loaded = await withLoadedScripts(job, session.scopes.gate);
  return [loaded, new JetBrainsScriptRun(loaded, session, exchange, signal)];
}
