// Passes variables into the sandbox, and finds the changes that a script made to them.
import { randomUUID } from "node:crypto";
import { parse, stringify } from "flatted";
import { asObject, type Json, type JsonObject, sameJson } from "../../../base/json/value";
import {
  SANDBOX_SCOPES,
  SCOPES,
  type ScriptResult,
  type ScriptScope,
  type ScriptVariables,
  type VariablesUpdate,
  withUpdate,
} from "../protocol";
import { copyIntoSandbox } from "./realm";
import { displayText, snapshot, withoutCycles } from "./values";

/** A finished script's scopes, as the sandbox's own objects. */
export type SandboxExecution = Record<string, { values?: { all?(): unknown } } | undefined>;

let received: ScriptVariables | undefined;

/**
 * The original values of variables that JSON cannot hold. The parent gets a substitute, and the next script
 * gets the original back.
 */
const originals = new Map<string, { substitute: Json; flatted: string }>();

export function receiveVariables(update: VariablesUpdate | undefined): ScriptVariables | undefined {
  if (!update) return undefined;
  received = withUpdate(received, update);
  return received;
}

function valueFor(scope: ScriptScope, key: string, value: Json): unknown {
  const original = originals.size > 0 ? originals.get(`${scope} ${key}`) : undefined;
  if (!original || !sameJson(original.substitute, value)) return copyIntoSandbox(value);
  // `copyIntoSandbox` uses JSON, which cannot hold this value, so the prototypes are set directly.
  const reviver = (_key: string, each: unknown): unknown =>
    typeof each === "object" && each !== null
      ? Object.setPrototypeOf(each, Object.getPrototypeOf(copyIntoSandbox(Array.isArray(each) ? [] : {})))
      : each;
  return parse(original.flatted, reviver).value;
}

/** The part of the sandbox's context that holds the scopes. */
export function toSandboxScopes(
  variables: ScriptVariables,
  environmentName?: string,
): Record<string, object> {
  const scopes = SCOPES.map((scope) => [
    SANDBOX_SCOPES[scope],
    {
      // Without an id, the sandbox would generate one, which is slow there.
      id: randomUUID(),
      name: scope === "environment" ? environmentName : undefined,
      values: Array.from(variables[scope], ([key, value]) => ({ key, value: valueFor(scope, key, value) })),
    },
  ]);
  return Object.fromEntries(scopes);
}

/** A scope's keys and values. Most are text, which needs no copy. */
export function entriesAfter(execution: SandboxExecution, scope: ScriptScope): JsonObject[] | undefined {
  const members = execution[SANDBOX_SCOPES[scope]]?.values?.all?.();
  if (!Array.isArray(members)) return undefined;
  return Array.from(members, (member) => {
    const { key, value } = Object(member);
    return typeof key === "string" && typeof value === "string" ? { key, value } : asObject(snapshot(member));
  });
}

/** The variables that a script set or unset. */
export function changesOf(
  before: ScriptVariables,
  execution: SandboxExecution,
  warn: (text: string) => void,
): ScriptResult["changes"] {
  return SCOPES.flatMap((scope) => {
    const [old, entries] = [before[scope], entriesAfter(execution, scope)];
    if (!entries) return [];
    const now = new Map(entries.map(({ key, value }) => [displayText(key ?? ""), value]));
    const changes: ScriptResult["changes"] = [...old.keys()]
      .filter((key) => !now.has(key))
      .map((key) => ({ scope, key }));
    for (const [key, given] of now) {
      if (originals.size === 0 && given !== undefined && given === old.get(key)) continue;
      // As in newman, an undefined local variable is filled in as "", and any other becomes null.
      const isBlank = given === undefined && scope === "local";
      const { value, wasCut } = withoutCycles(isBlank ? "" : (given ?? null));
      if (wasCut || isBlank)
        originals.set(`${scope} ${key}`, { substitute: value, flatted: stringify({ value: given }) });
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
