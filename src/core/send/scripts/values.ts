// What scripts make can be more than JSON holds, and only JSON leaves the script process.
import { inspect } from "node:util";
import { asList, asObject, asText, type Json, type JsonObject, sameJson } from "../../base/json/value";
import { SANDBOX_SCOPES, type ScriptResult } from "./protocol";

/** Runs before a script. Without it, a BigInt in a variable or an assertion ends the sandbox. */
export const BIGINT_AS_TEXT = "BigInt.prototype.toJSON??=function(){return String(this)};";

const CIRCULAR = "[Circular]";
/** Deeper values would overflow the stack of whatever walks them next. */
const MAX_DEPTH = 1000;

/**
 * A copy in which each way back into a cycle is a mark. An object that is part of a cycle is written
 * out only once, or a graph such as a parsed page would grow with the number of paths through it.
 */
export function withoutCycles(value: Json): { value: Json; wasCut: boolean } {
  const copies = new Map<object, Json>();
  let cuts = 0;
  const copy = (each: Json | undefined, depth: number): Json => {
    if (typeof each !== "object" || each === null) return each ?? null;
    const known = depth > MAX_DEPTH ? "[Too deep]" : copies.get(each);
    if (typeof known === "string") cuts += 1;
    if (known !== undefined) return known;
    const cutsBefore = cuts;
    copies.set(each, CIRCULAR);
    const made = Array.isArray(each)
      ? each.map((item) => copy(item, depth + 1))
      : Object.fromEntries(Object.entries(each).map(([key, item]) => [key, copy(item, depth + 1)]));
    if (cuts === cutsBefore) copies.set(each, made);
    return made;
  };
  return { value: copy(value, 0), wasCut: cuts > 0 };
}

/** Whatever a script throws, or gives as a name, in words. */
export function wordsFor(value: unknown): string {
  return typeof value === "string" ? value : inspect(value, { breakLength: Infinity });
}

type Scope = keyof typeof SANDBOX_SCOPES;
const SCOPES = Object.keys(SANDBOX_SCOPES) as Scope[];

/** The true values of variables that left as a stand-in, so that the next script gets them back. */
const originals = new Map<string, { standIn: Json; value: Json | undefined }>();

function entriesOf(variables: JsonObject, scope: Scope): JsonObject[] {
  return asList(asObject(variables[SANDBOX_SCOPES[scope]]).values).map(asObject);
}

export function withOriginals(context: JsonObject): JsonObject {
  if (originals.size === 0) return context;
  const scopes = SCOPES.map((scope) => {
    const values = entriesOf(context, scope).map((entry) => {
      const original = originals.get(`${scope} ${entry.key}`);
      return original && sameJson(original.standIn, entry.value)
        ? { ...entry, value: original.value }
        : entry;
    });
    return [SANDBOX_SCOPES[scope], { ...asObject(context[SANDBOX_SCOPES[scope]]), values }];
  });
  return { ...context, ...Object.fromEntries(scopes) };
}

/** The variables that a script set or unset. */
export function changesOf(
  before: JsonObject,
  after: JsonObject,
  warn: (text: string) => void,
): ScriptResult["changes"] {
  return SCOPES.filter((scope) => after[SANDBOX_SCOPES[scope]]).flatMap((scope) => {
    const old = new Map(entriesOf(before, scope).map(({ key, value }) => [asText(key), value ?? null]));
    const now = new Map(entriesOf(after, scope).map(({ key, value }) => [wordsFor(key ?? ""), value]));
    const changes: ScriptResult["changes"] = [...old.keys()]
      .filter((key) => !now.has(key))
      .map((key) => ({ scope, key }));
    for (const [key, given] of now) {
      // As in newman, undefined is filled in as nothing from a local variable, and becomes null in any other.
      const isBlank = given === undefined && scope === "local";
      const { value, wasCut } = withoutCycles(isBlank ? "" : (given ?? null));
      if (wasCut || isBlank) originals.set(`${scope} ${key}`, { standIn: value, value: given });
      else originals.delete(`${scope} ${key}`);
      if (sameJson(old.get(key), value)) continue;
      changes.push({ scope, key, value });
      if (wasCut)
        warn(
          `The variable "${key}" holds a cycle or is nested too deeply. Outside scripts, that part is left out.`,
        );
    }
    return changes;
  });
}
