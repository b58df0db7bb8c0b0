// Finds the commands that a request may run: those in its own text, and in the variables from files that it
// uses. Text that a script, a response or a data file has added is not searched.

import { OUTERMOST_VARIABLE } from "../../base/variable-syntax";
import type { Job } from "../../request/tree/job";
import { schemaNotesFor } from "../../request/tree/schema-note";
import { SCOPE_NAMES, type Scopes, type Variable } from "../../request/variables/scopes";
import { processEnvName, Substituter } from "../../request/variables/substitute";

const BLANK: Variable = { value: "", origin: "" };

function isSetAtRuntime({ isLiteral, isCaptured, isPrompted, isOverride, isSetByScript }: Variable): boolean {
  return Boolean(isLiteral || isCaptured || isPrompted || isOverride || isSetByScript);
}

/** Fills in only the values that are written in files. Any other is empty. */
class WrittenSubstituter extends Substituter {
  override find(name: string, chain?: readonly string[]): Variable | undefined {
    const found = processEnvName(name) ? BLANK : super.find(name, chain);
    return found && isSetAtRuntime(found) ? BLANK : found;
  }
}

function enabledTextsIn(data: unknown): string[] {
  if (typeof data === "string") return [data];
  if (typeof data !== "object" || data === null || ("disabled" in data && data.disabled)) return [];
  return Object.entries(data).flatMap(([key, value]) => (key === "description" ? [] : enabledTextsIn(value)));
}

/** Every text of a job in which variables are filled in. */
function substitutedTexts({ request, inheritance, messages, proxy, links, includes = [] }: Job): string[] {
  return enabledTextsIn([
    request,
    request.auth ? undefined : inheritance.auth?.auth,
    inheritance.settings,
    inheritance.checks?.map(({ checks }) => checks.asserts),
    schemaNotesFor(request.description, inheritance).map(({ target }) => target),
    includes.map(({ path }) => path),
    messages,
    proxy,
    links?.outputs,
  ]);
}

/** `job` is the request before its scripts ran. */
export function writtenCommands(job: Job, scopes: Scopes): Set<string> {
  const commands = new Set<string>();
  const written: Scopes = {
    ...scopes,
    onDemand: {
      outputOf(command) {
        commands.add(command);
        return "";
      },
    },
  };
  for (const name of SCOPE_NAMES)
    written[name] = new Map(
      [...scopes[name]].map(([key, each]) => [key, name === "data" || isSetAtRuntime(each) ? BLANK : each]),
    );
  const texts = job.isLiteral
    ? []
    : [...substitutedTexts(job), ...enabledTextsIn(scopes.loadContext?.defaults?.headers)];
  for (const typed of new Set(texts.flatMap((text) => text.match(OUTERMOST_VARIABLE) ?? []))) {
    try {
      new WrittenSubstituter(written).expand(typed);
    } catch {
      // The send itself reports why a variable cannot be filled in.
    }
  }
  return commands;
}
