// YAML as a second parser reads and writes it, to check Perseus against.
import { isAlias, isMap, isSeq, parseDocument } from "yaml";
import { ExactNumber, entriesOf, isObject } from "../../src/core/base/json/value.ts";

/** A value in a form that compares order too: a map is `{ entries }`. */
export function ordered(value) {
  if (Array.isArray(value)) return value.map(ordered);
  if (value instanceof ExactNumber) return value.toJSON();
  return isObject(value) ? { entries: entriesOf(value).map(([key, each]) => [key, ordered(each)]) } : value;
}

/** What the `yaml` package reads, in the form of `ordered`. */
export function readByPeer(text, version = "1.2") {
  const document = parseDocument(text, { version });
  if (document.errors.length > 0) throw new Error(`${document.errors[0].message}\n${text}`);
  const read = (node) => {
    if (isAlias(node)) return read(node.resolve(document));
    if (isSeq(node)) return node.items.map(read);
    if (!isMap(node)) return node?.value ?? null;
    return { entries: node.items.map(({ key, value }) => [String(read(key)), read(value)]) };
  };
  return read(document.contents);
}

/** The lines that differ, once those that both texts start and end with are set aside. */
export function changedLines(before, after) {
  const [old, now] = [before.split("\n"), after.split("\n")];
  let first = 0;
  while (first < old.length && old[first] === now[first]) first += 1;
  const [removed, added] = [old.slice(first), now.slice(first)];
  while (removed.length > 0 && removed.at(-1) === added.at(-1)) {
    removed.pop();
    added.pop();
  }
  return { first, removed, added };
}
