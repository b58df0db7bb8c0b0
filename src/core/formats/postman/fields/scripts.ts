import {
  asList,
  asObject,
  asText,
  isObject,
  type Json,
  type JsonObject,
  objectsIn,
  withFields,
} from "../../../base/json/value";
import { memoized } from "../../../base/memo";
import { type Checks, noChecks } from "../../../request/checks/rows";
import { restoreLineEnds, withLfLineEnds } from "../../../request/fields/line-ends";
import type { Phase } from "../../../request/tree/node";
import { joinTestScript, replaceChecks, splitTestScript } from "../checks/block";

export function eventSource(event: Json | undefined): string {
  const { script } = asObject(event);
  const exec = isObject(script) ? script.exec : script;
  return Array.isArray(exec) ? exec.map(asText).join("\n") : asText(exec);
}

function eventsOf(item: JsonObject, phase: Phase): JsonObject[] {
  return objectsIn(item.event).filter(({ listen }) => listen === phase);
}

/** Postman's editor makes one event for each phase; of several, the first that runs is edited. */
function editedEvent(item: JsonObject, phase: Phase): JsonObject | undefined {
  const events = eventsOf(item, phase);
  return events.find((event) => !event.disabled) ?? events[0];
}

/** The event that holds the captures and asserts: the first test script that runs. */
function checksEvent(item: JsonObject): JsonObject | undefined {
  return eventsOf(item, "test").find((event) => !event.disabled);
}

const splitEvent = memoized((event: JsonObject) => splitTestScript(eventSource(event)));

/** The source without the block of captures and asserts. */
export function userSourceOf(item: JsonObject, event: Json | undefined): string {
  const holder = checksEvent(item);
  return holder && event === holder ? splitEvent(holder).source : eventSource(event);
}

/** The user's scripts that would run: enabled and not blank. */
export function activeScripts(item: JsonObject, phase: Phase): string[] {
  return eventsOf(item, phase)
    .filter(({ disabled }) => !disabled)
    .map((event) => userSourceOf(item, event))
    .filter((source) => source.trim());
}

export function readScript(item: JsonObject, phase: Phase): string {
  return withLfLineEnds(userSourceOf(item, editedEvent(item, phase)));
}

export function readChecks(item: JsonObject): Checks {
  const event = checksEvent(item);
  return event ? splitEvent(event).checks : noChecks();
}

/** Replaces the source of `event`, or adds an event. */
function writeSource(
  item: JsonObject,
  event: JsonObject | undefined,
  phase: Phase,
  text: string,
): JsonObject {
  const source = restoreLineEnds(text, eventSource(event));
  const script = isObject(event?.script) ? event.script : { type: "text/javascript" };
  const exec = typeof script.exec === "string" ? source : source.split("\n");
  const written = withFields(event ?? { listen: phase }, {
    script: typeof event?.script === "string" ? source : withFields(script, { exec }),
  });
  if (event && event === item.event) return withFields(item, { event: written });
  const events = asList(item.event);
  return withFields(item, {
    event: event ? events.map((each) => (each === event ? written : each)) : [...events, written],
  });
}

export function writeScript(item: JsonObject, phase: Phase, text: string): JsonObject {
  if (readScript(item, phase) === text) return item;
  const source = phase === "test" ? joinTestScript({ checks: readChecks(item), source: text }) : text;
  return writeSource(item, editedEvent(item, phase), phase, source);
}

/** Keeps the test script's event even if it is then blank, and adds one if there is none. */
export function withoutChecks(item: JsonObject): JsonObject {
  const event = checksEvent(item);
  return writeSource(item, event, "test", withLfLineEnds(userSourceOf(item, event)));
}

export function withoutBlankTestScript(item: JsonObject): JsonObject {
  const event = checksEvent(item);
  if (!event || eventSource(event).trim()) return item;
  const others = asList(item.event).filter((each) => each !== event);
  return withFields(item, { event: others.length > 0 ? others : undefined });
}

export function writeChecks(item: JsonObject, checks: Checks): JsonObject {
  const event = checksEvent(item);
  const old = withLfLineEnds(eventSource(event));
  const source = replaceChecks(old, checks);
  return source === old ? item : withoutBlankTestScript(writeSource(item, event, "test", source));
}
