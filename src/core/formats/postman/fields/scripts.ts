import {
  asList,
  asObject,
  asText,
  isObject,
  type Json,
  type JsonObject,
  revise,
} from "../../../base/json/value";
import { hideLineEnds, restoreLineEnds } from "../../../request/fields/line-ends";
import type { Phase } from "../../../request/tree/node";

export function sourceOf(event: Json): string {
  const { script } = asObject(event);
  const exec = isObject(script) ? script.exec : script;
  return Array.isArray(exec) ? exec.map(asText).join("\n") : asText(exec);
}

function eventsOf(item: JsonObject, phase: Phase): JsonObject[] {
  return asList(item.event).filter((event): event is JsonObject => asObject(event).listen === phase);
}

/** The scripts that would run: enabled and not blank. */
export function activeScripts(item: JsonObject, phase: Phase): string[] {
  return eventsOf(item, phase).flatMap((event) =>
    event.disabled || !sourceOf(event).trim() ? [] : [sourceOf(event)],
  );
}

/** Postman's editor makes one event for each phase; of several, the first that runs is edited. */
function editedEvent(item: JsonObject, phase: Phase): JsonObject | undefined {
  const events = eventsOf(item, phase);
  return events.find((event) => !event.disabled) ?? events[0];
}

export function readScript(item: JsonObject, phase: Phase): string {
  return hideLineEnds(sourceOf(editedEvent(item, phase) ?? null));
}

export function writeScript(item: JsonObject, phase: Phase, text: string): JsonObject {
  if (readScript(item, phase) === text) return item;
  const event = editedEvent(item, phase);
  const source = restoreLineEnds(text, sourceOf(event ?? null));
  const script = isObject(event?.script) ? event.script : { type: "text/javascript" };
  const exec = typeof script.exec === "string" ? source : source.split("\n");
  const written = revise(event ?? { listen: phase }, {
    script: typeof event?.script === "string" ? source : revise(script, { exec }),
  });
  if (event && event === item.event) return revise(item, { event: written });
  const events = asList(item.event);
  return revise(item, {
    event: event ? events.map((each) => (each === event ? written : each)) : [...events, written],
  });
}
