// The variables that a script is given, and what it made of them.
import { randomUUID } from "node:crypto";
import { parse, stringify } from "flatted";
import { asObject, type Json, type JsonObject, sameJson } from "../../../base/json/value";
import {
  SANDBOX_SCOPES,
  SCOPES,
  type Scope,
  type ScriptResult,
  type Variables,
  type VariablesUpdate,
  withUpdate,
} from "../protocol";
import { forScripts } from "./realm";
import { snapshot, withoutCycles, wordsFor } from "./values";

interface VariableList {
  members?: unknown;
  add(member: unknown): void;
}

/** A finished script's scopes, as the sandbox's own objects. */
export type Execution = Record<string, { values?: VariableList } | undefined>;

let received: Variables | undefined;

/** The true values of variables that left as a stand-in, so that the next script gets them back. */
const originals = new Map<string, { standIn: Json; flatted: string }>();

export function receiveVariables(update: VariablesUpdate | undefined): Variables | undefined {
  if (!update) return undefined;
  received = withUpdate(received, update);
  return received;
}

function valueFor(scope: Scope, key: string, value: Json): unknown {
  const original = originals.size > 0 ? originals.get(`${scope} ${key}`) : undefined;
  if (!original || !sameJson(original.standIn, value)) return forScripts(value);
  // JSON cannot carry it, so it becomes the scripts' by its prototypes.
  const reviver = (_key: string, each: unknown): unknown =>
    typeof each === "object" && each !== null
      ? Object.setPrototypeOf(each, Object.getPrototypeOf(forScripts(Array.isArray(each) ? [] : {})))
      : each;
  return parse(original.flatted, reviver).value;
}

/** The sandbox's objects for the texts that the last script left. Making them anew is most of a script's time. */
const spare = new Map<Scope, Map<string, Record<string, unknown>>>();
/** `key`, `value`, `type` and `source`. Any more, such as `disabled`, are a script's doing. */
const PLAIN_FIELDS = 4;

function isPlainText(member: Record<string, unknown>): boolean {
  return (
    typeof member.key === "string" &&
    typeof member.value === "string" &&
    member.type === "any" &&
    member.source === undefined &&
    Object.keys(member).length === PLAIN_FIELDS
  );
}

function memberFor(scope: Scope, key: string, value: Json): object {
  const old = spare.get(scope)?.get(key);
  // Its list must be let go of, or the sandbox searches that. Then no other scope can take it as well.
  return old?.key === key &&
    old.value === value &&
    originals.size === 0 &&
    old.__parent !== undefined &&
    Reflect.set(old, "__parent", undefined)
    ? old
    : { key, value: valueFor(scope, key, value) };
}

/**
 * A helper in a global keeps the `pm` of the script that made it, which must not reach a later script's
 * variables. So a list whose members are handed on makes new ones, should it be used again.
 */
function refillOnUse(list: VariableList, members: unknown[]): void {
  const open = { configurable: true, enumerable: true };
  const refilled = (field: "members" | "reference"): unknown => {
    const empty = forScripts({ members: [], reference: {} });
    for (const [name, value] of Object.entries(empty))
      Reflect.defineProperty(list, name, { ...open, writable: true, value });
    for (const member of members) list.add(member);
    return empty[field];
  };
  for (const field of ["members", "reference"] as const)
    Reflect.defineProperty(list, field, { ...open, get: () => refilled(field) });
}

/** The part of the sandbox's context that holds the scopes. */
export function scopesFor(variables: Variables, environmentName?: string): Record<string, object> {
  const scopes = SCOPES.map((scope) => [
    SANDBOX_SCOPES[scope],
    {
      // The sandbox makes up a random id for whatever has none, which is slow there.
      id: randomUUID(),
      name: scope === "environment" ? environmentName : undefined,
      values: Array.from(variables[scope], ([key, value]) => memberFor(scope, key, value)),
    },
  ]);
  return Object.fromEntries(scopes);
}

/** A scope's keys and values. Most are text, which needs no copy. */
export function entriesAfter(execution: Execution, scope: Scope): JsonObject[] | undefined {
  const list = execution[SANDBOX_SCOPES[scope]]?.values;
  if (!Array.isArray(list?.members)) return undefined;
  const texts = new Map();
  const kept: unknown[] = [];
  const entries = Array.from(list.members, (member) => {
    const { key, value } = Object(member);
    const isSpare = isPlainText(Object(member));
    if (isSpare) texts.set(key, member);
    kept.push(isSpare ? { key, value } : member);
    return typeof key === "string" && typeof value === "string" ? { key, value } : asObject(snapshot(member));
  });
  spare.set(scope, texts);
  if (texts.size > 0) refillOnUse(list, kept);
  return entries;
}

/** The variables that a script set or unset. */
export function changesOf(
  before: Variables,
  execution: Execution,
  warn: (text: string) => void,
): ScriptResult["changes"] {
  return SCOPES.flatMap((scope) => {
    const [old, entries] = [before[scope], entriesAfter(execution, scope)];
    if (!entries) return [];
    const now = new Map(entries.map(({ key, value }) => [wordsFor(key ?? ""), value]));
    const changes: ScriptResult["changes"] = [...old.keys()]
      .filter((key) => !now.has(key))
      .map((key) => ({ scope, key }));
    for (const [key, given] of now) {
      if (originals.size === 0 && given !== undefined && given === old.get(key)) continue;
      // As in newman, undefined is filled in as nothing from a local variable, and becomes null in any other.
      const isBlank = given === undefined && scope === "local";
      const { value, wasCut } = withoutCycles(isBlank ? "" : (given ?? null));
      if (wasCut || isBlank)
        originals.set(`${scope} ${key}`, { standIn: value, flatted: stringify({ value: given }) });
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
