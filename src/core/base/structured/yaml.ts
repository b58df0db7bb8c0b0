// Parses read-only YAML by the standard schema, and records the offset of each value.
import { crc32 } from "node:zlib";
import type { Event, ScalarTagDefinition, Schema } from "js-yaml";
import type { Json } from "../json/value";
import { hasMemberAt, readEvents, startOf, yaml } from "../yaml/events";
import { isLongInteger, longIntegersIn, placeLongIntegers } from "./long-integers";

/**
 * Three numbers for each value, in file order: the checksum of its key, its offset in the text, and the index
 * in this list at which its members end. Unlike a tree, a flat array is cheap to send between threads.
 */
export type Offsets = Uint32Array;

function offsetsIn(events: readonly Event[], text: string): Offsets {
  const { EVENT_ID, getScalarValue } = yaml();
  const list: number[] = [];
  let next = 1;

  const visit = (key: string, keyStart?: number): void => {
    const event = events[next++] as Event;
    const slot = list.push(crc32(key), Math.max(keyStart ?? startOf(event), 0), 0) - 1;
    if (event.type === EVENT_ID.SEQUENCE || event.type === EVENT_ID.MAPPING) {
      for (let index = 0; hasMemberAt(events, next); index++) {
        const first = events[next] as Event;
        if (event.type === EVENT_ID.SEQUENCE) visit(String(index));
        else {
          // Skip over the key, and drop what was recorded for it.
          const { length } = list;
          visit("");
          list.length = length;
          visit(first.type === EVENT_ID.SCALAR ? getScalarValue(text, first) : "", startOf(first));
        }
      }
      next += 1;
    }
    list[slot] = list.length;
  };
  if (hasMemberAt(events, next)) visit("");
  return Uint32Array.from(list);
}

/** Returns the offset of the value at `path`, or of its nearest ancestor in the text. */
export function offsetAt(offsets: Offsets, path: readonly string[]): number {
  let at = 0;
  for (const key of path) {
    const [wanted, end = 0] = [crc32(key), offsets[at + 2]];
    let found: number | undefined;
    for (let member = at + 3; member < end; member = offsets[member + 2] ?? end)
      if (offsets[member] === wanted) found = member;
    if (found === undefined) break;
    at = found;
  }
  return offsets[at + 1] ?? 0;
}

/** YAML 1.2 with `<<`. A long integer is a BigInt, which can also serve as a key. */
function yamlSchema(): Schema {
  const { CORE_SCHEMA, mergeTag, intCoreTag } = yaml();
  return CORE_SCHEMA.withTags(mergeTag, {
    ...intCoreTag,
    resolve: (source, ...rest) =>
      isLongInteger(source) ? BigInt(source) : intCoreTag.resolve(source, ...rest),
  } satisfies ScalarTagDefinition<number | bigint>);
}

/** Throws an error that names the line. */
export function parseYamlWithOffsets(text: string, source: string): { value: Json; offsets: Offsets } {
  return readEvents(text, source, (events) => {
    // `readEvents` already limits aliases and merges, in proportion to the file's size.
    const [value = null] = yaml().constructFromEvents(events, {
      source: text,
      schema: yamlSchema(),
      json: true,
      maxTotalMergeKeys: -1,
    });
    const integers = /\d{16}/.test(text) ? longIntegersIn(value) : [];
    return { value: placeLongIntegers(value, integers), offsets: offsetsIn(events, text) };
  });
}
