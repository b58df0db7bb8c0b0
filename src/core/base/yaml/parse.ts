// Parses YAML that may be edited and saved again, so no scalar's text is lost.
import type { AliasEvent, Event, ScalarEvent } from "js-yaml";
import { ExactNumber, entriesOf, isObject, type Json, type JsonObject, orderedObject } from "../json/value";
import { hasMemberAt, readEvents, startOf, yaml } from "./events";

const NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?$/;
const NULL = /^(?:|~|null|Null|NULL)$/;
const TYPED_TAG = /^!!(?:int|float|bool|null)$/;

/** A scalar is a boolean or number only if JSON writes it the same way. */
function plainValue(source: string): Json {
  if (source === "true" || source === "false") return source === "true";
  if (NULL.test(source)) return null;
  if (!NUMBER.test(source)) return source;
  return String(Number(source)) === source ? Number(source) : new ExactNumber(source);
}

/** Under these keys `False` must be a boolean, because as a string it would count as true. */
const BOOLEAN_KEYS = new Set(["disabled", "enabled", "secret"]);
export const CAPITAL_BOOLEAN = /^(?:True|TRUE|False|FALSE)$/;

/** For a value that is known to be a boolean: turns `False` into `false`. */
export function normalizeBooleanText(text: string): string {
  return CAPITAL_BOOLEAN.test(text) ? text.toLowerCase() : text;
}

/** Whether a key is `<<`, which merges other maps into this one. */
export function isMergeKey(text: string, event: Event): boolean {
  const { EVENT_ID, SCALAR_STYLE } = yaml();
  return (
    event.type === EVENT_ID.SCALAR &&
    event.style === SCALAR_STYLE.PLAIN &&
    event.tagStart < 0 &&
    event.valueEnd - event.valueStart === 2 &&
    text.startsWith("<<", event.valueStart)
  );
}

/** Called with the first event and the value of each node and key. */
type OnValue = (event: Event, value: Json) => void;

class Reader {
  readonly #library = yaml();
  readonly #anchors = new Map<string, { value: Json; source?: string }>();
  #next = 1;
  /** The last known offset, for errors. An empty node has none. */
  #offset = 0;

  constructor(
    private readonly text: string,
    private readonly events: readonly Event[],
    private readonly onValue?: OnValue,
  ) {}

  document(): Json {
    const value = hasMemberAt(this.events, this.#next) ? this.#value() : null;
    // A `---` at the end opens a document with nothing in it.
    for (this.#next += 2; this.#next < this.events.length; this.#next += 2) {
      const offset = startOf(this.events[this.#next] as Event);
      if (this.#value() !== null) this.#fail("a second document starts here", offset);
    }
    return value;
  }

  #fail(reason: string, offset = this.#offset): never {
    return this.#library.YAMLException.throwAt(this.text, offset, reason);
  }

  #value(): Json {
    const { EVENT_ID } = this.#library;
    const event = this.events[this.#next++] as Event;
    let value: Json = null;
    if (event.type === EVENT_ID.ALIAS) value = this.#alias(event).value;
    else if (event.type === EVENT_ID.SCALAR) value = this.#scalar(event).value;
    else if ("start" in event) {
      this.#offset = event.start;
      const anchor = this.text.slice(event.anchorStart, event.anchorEnd);
      const anchored: { value: Json } = { value };
      if (anchor) this.#anchors.set(anchor, anchored);
      value = anchored.value = event.type === EVENT_ID.MAPPING ? this.#map() : this.#list();
      this.#next += 1;
    }
    this.onValue?.(event, value);
    return value;
  }

  #alias(event: AliasEvent): { value: Json; source?: string } {
    this.#offset = event.anchorStart;
    const name = this.text.slice(event.anchorStart, event.anchorEnd);
    return this.#anchors.get(name) ?? this.#fail(`the alias *${name} has no anchor before it`);
  }

  #scalar(event: ScalarEvent): { value: Json; source: string } {
    const { text } = this;
    if (event.valueStart >= 0) this.#offset = event.valueStart;
    const source = this.#library.getScalarValue(text, event);
    const isTyped =
      event.tagStart < 0
        ? event.style === this.#library.SCALAR_STYLE.PLAIN
        : TYPED_TAG.test(text.slice(event.tagStart, event.tagEnd));
    const scalar = { value: isTyped ? plainValue(source) : source, source };
    if (event.anchorStart >= 0) this.#anchors.set(text.slice(event.anchorStart, event.anchorEnd), scalar);
    return scalar;
  }

  #list(): Json[] {
    const items: Json[] = [];
    while (hasMemberAt(this.events, this.#next)) items.push(this.#value());
    return items;
  }

  #key(event: Event): string {
    const { SCALAR, ALIAS } = this.#library.EVENT_ID;
    if ("start" in event) this.#offset = event.start;
    const read = event.type === SCALAR ? this.#scalar(event) : event.type === ALIAS && this.#alias(event);
    if (!read || read.source === undefined) this.#fail("a key is a list or a map");
    this.onValue?.(event, read.source);
    return read.source;
  }

  #map(): JsonObject {
    const members = new Map<string, Json>();
    let inherited: Set<string> | undefined;
    while (hasMemberAt(this.events, this.#next)) {
      const event = this.events[this.#next++] as Event;
      const key = this.#key(event);
      const isMerge = isMergeKey(this.text, event);
      // Postman rejects duplicate keys too, and choosing one would silently drop a value.
      if (isMerge ? inherited : members.has(key) && !inherited?.delete(key))
        this.#fail(`the key ${JSON.stringify(key)} appears twice`);
      if (isMerge) inherited = this.#merge(members);
      else members.set(key, BOOLEAN_KEYS.has(key) ? this.#booleanValue() : this.#value());
    }
    return orderedObject([...members]);
  }

  #booleanValue(): Json {
    const event = this.events[this.#next] as Event;
    const value = this.#value();
    const isPlain =
      "valueStart" in event && event.style === this.#library.SCALAR_STYLE.PLAIN && event.tagStart < 0;
    return isPlain && typeof value === "string" && CAPITAL_BOOLEAN.test(value) ? value[0] === "T" : value;
  }

  #merge(members: Map<string, Json>): Set<string> {
    const added = new Set<string>();
    for (const map of [this.#value()].flat()) {
      if (!isObject(map)) this.#fail("<< takes a map or a list of maps");
      for (const [key, value] of entriesOf(map)) {
        if (members.has(key)) continue;
        members.set(key, value);
        added.add(key);
      }
    }
    return added;
  }
}

export function valueOfEvents(text: string, events: readonly Event[], onValue?: OnValue): Json {
  return new Reader(text, events, onValue).document();
}

/**
 * Keeps every scalar as it is written: `01234` and `no` are strings, and `1.10` is an `ExactNumber`.
 * `entriesOf` lists a map in the order of the file. Throws an error that names the line.
 */
export function parseYaml(text: string, path: string): Json {
  return readEvents(text, path, (events) => valueOfEvents(text, events));
}
