// Parses YAML into js-yaml's events, which is twice as fast as the `yaml` package.

import type { Event } from "js-yaml";
import { formatError } from "../errors";
import { conflictMarkerError } from "../json/errors";
import { lazy } from "../lazy";

export const yaml = lazy<typeof import("js-yaml")>(() => require("js-yaml"));

/** How many values aliases may add to a file, beyond one for each of its characters. */
const ALIAS_ALLOWANCE = 200_000;
/** This many characters of a text count as one more value. */
const CHARACTERS_PER_VALUE = 64;

/** Whether the event at `index` starts another member, instead of closing its map, list or document. */
export function hasMemberAt(events: readonly Event[], index: number): boolean {
  const event = events[index];
  return event !== undefined && event.type !== yaml().EVENT_ID.POP;
}

/** The offset of a node, or -1 if it is empty. */
export function startOf(event: Event): number {
  if ("start" in event) return event.start;
  if ("valueStart" in event) return event.valueStart;
  return "anchorStart" in event ? event.anchorStart : -1;
}

/** A few lines of aliases can stand for billions of values, or contain themselves. */
function refuseEndlessAliases(events: readonly Event[], text: string): void {
  const { EVENT_ID, YAMLException } = yaml();
  const sizes = new Map<string, number>();
  const open: { anchor: string; before: number }[] = [];
  let count = 0;
  for (const event of events) {
    const anchor = "anchorStart" in event ? text.slice(event.anchorStart, event.anchorEnd) : "";
    if (event.type === EVENT_ID.ALIAS) {
      count += sizes.get(anchor) ?? 0;
      if (count > text.length + ALIAS_ALLOWANCE)
        YAMLException.throwAt(text, event.anchorStart, `the alias *${anchor} expands without bounds`);
    } else if (event.type === EVENT_ID.SCALAR) {
      const size = 1 + (event.valueEnd - event.valueStart) / CHARACTERS_PER_VALUE;
      sizes.set(anchor, size);
      count += size;
    } else if (event.type === EVENT_ID.POP) {
      const closed = open.pop();
      if (closed) sizes.set(closed.anchor, count - closed.before);
    } else {
      open.push({ anchor, before: count++ });
      sizes.set(anchor, Infinity);
    }
  }
}

/** Passes the events of a text to `read`. A YAML error from either step gets its file and line. */
export function readEvents<T>(text: string, source: string, read: (events: Event[]) => T): T {
  const { parseEvents, EVENT_ID, YAMLException } = yaml();
  try {
    const events = parseEvents(text, {});
    if (events.some(({ type }) => type === EVENT_ID.ALIAS)) refuseEndlessAliases(events, text);
    return read(events);
  } catch (error) {
    if (!(error instanceof YAMLException)) throw error;
    const lines = text.split(/\r\n?|\n/);
    const marker = lines.findIndex((each) => each.startsWith("<<<<<<<"));
    if (marker !== -1) throw conflictMarkerError(source, marker);
    const line = error.mark?.line ?? 0;
    const isVariable = /^[^"'#]*[:-] +\{\{/.test(lines[line] ?? "");
    const remedy = isVariable ? "A value that starts with {{ needs quotes." : "Fix that line first.";
    throw formatError(source, line, `broken YAML, ${error.reason}. ${remedy}`);
  }
}
