// Damages sound samples, as text or as values, and says what may come of that.
import assert from "node:assert/strict";
import fc from "fast-check";
import { PerseusError } from "../../../src/core/base/errors";
import { awkward } from "../arbitraries";

const DEEP = 20_000;
const MAX_NESTED_LENGTH = 100_000;
const NAMES = ["__proto__", "constructor", "toString", "length"];
const NUMBERS = ["0", "-1", "1e999", "4294967296", "9".repeat(30)];
const SIGNS = [..."{}[]()<>\"'`\\/|&*!%^~,.:;=#@$-+? \t\n\r\0", "\ud800", "\udc00", "{{", "}}", "\n\n", "İ"];
const JUNK = [null, true, false, 0, -1, 1.5, 1e30, "", " ", "#", "\0\n\ud800", "{{v}}", ...NAMES];
const CONTAINERS = [
  "[]",
  "{}",
  "[null]",
  "[[]]",
  '[{"toString":1}]',
  '{"toString":1}',
  '{"__proto__":{"a":1}}',
];

/** An error of JavaScript's own, also where it is quoted in one of ours. */
const ACCIDENT =
  /Unexpected error|Cannot (read|set) propert|Cannot (convert|destructure)|is not (a function|iterable)|call stack|Invalid (string|array) length|URI malformed|\[object Object\]/;

const index = fc.noBias(fc.nat());
const sign = fc.constantFrom(...SIGNS);
const piece = fc.oneof(sign, sign, awkward, fc.constantFrom(...NAMES, ...NUMBERS));

function nth(list, at) {
  return list[at % list.length];
}

/** Each takes a text, two arbitrary numbers and a piece. */
const TEXT_EDITS = {
  insert: (text, at, _, added) => splice(text, at, 0, added),
  replace: (text, at, other, added) => splice(text, at, 1 + (other % 4), added),
  remove: (text, at, other) => splice(text, at, 1 + (other % 30), ""),
  cut: (text, at) => text.slice(0, at % (text.length + 1)),
  repeat: (text, at, other, added) => splice(text, at, 0, added.repeat(other % 300)),
  replaceWord: (text, at, _, added) => swapMatch(text, /\w+/g, at, () => added),
  copyWord: (text, at, other) => swapMatch(text, /\w+/g, at, (words) => nth(words, other)[0]),
  removeLine: (text, at) => swapMatch(text, /.*\n/g, at, () => ""),
  copyLine: (text, at, other) => swapMatch(text, /.*\n/g, at, (all) => nth(all, other)[0] + nth(all, at)[0]),
};

function splice(text, at, length, added) {
  const start = at % (text.length + 1);
  return text.slice(0, start) + added + text.slice(start + length);
}

function swapMatch(text, pattern, at, pick) {
  const matches = [...text.matchAll(pattern)];
  const match = nth(matches, at);
  return match ? splice(text, match.index, match[0].length, pick(matches)) : text;
}

/** One of some texts, after a few slips. */
export function mistyped(samples) {
  const edit = fc.tuple(fc.constantFrom(...Object.values(TEXT_EDITS)), index, index, piece);
  return fc
    .tuple(fc.noBias(fc.constantFrom(...samples)), fc.array(edit, { minLength: 1, maxLength: 4 }))
    .map(([sample, edits]) => edits.reduce((text, [apply, ...dice]) => apply(text, ...dice), sample));
}

function placesIn(value) {
  if (!(value instanceof Object)) return [];
  return Object.entries(value).flatMap(([key, each]) => [[value, key], ...placesIn(each)]);
}

/** Each takes a member, another one's key and a copy of its value, and junk. It gives the new key and value. */
const VALUE_EDITS = {
  junk: ([key], _, junk) => [key, junk],
  copy: ([key], [, other]) => [key, other],
  wrap: ([key, value]) => [key, [value]],
  rename: ([, value], [otherKey]) => [otherKey, value],
  misname: ([, value], _, junk) => [JSON.stringify(junk).replace(/^"|"$/g, ""), value],
  remove: () => [],
};

/** JSON, and so YAML, in which a few members of one of some values are of the wrong shape. */
export function misshapen(values) {
  const junk = fc.constantFrom(...JUNK.map((each) => JSON.stringify(each)), ...CONTAINERS);
  const kind = fc.constantFrom(VALUE_EDITS.junk, VALUE_EDITS.junk, ...Object.values(VALUE_EDITS));
  const copyOf = (value) => JSON.parse(JSON.stringify(value));
  const edited = (root, [apply, at, other, json]) => {
    const places = placesIn(root);
    if (places.length === 0) return root;
    const [[owner, key], [donor, donorKey]] = [nth(places, at), nth(places, other)];
    const [name, value] = apply([key, owner[key]], [donorKey, copyOf(donor[donorKey])], JSON.parse(json));
    const open = { enumerable: true, writable: true, configurable: true };
    if (Array.isArray(owner)) owner.splice(key, 1, ...(name === undefined ? [] : [value]));
    else if (name === key || (delete owner[key] && name !== undefined))
      Object.defineProperty(owner, name, { value, ...open });
    return root;
  };
  return fc
    .tuple(
      fc.noBias(fc.constantFrom(...values)),
      fc.array(fc.tuple(kind, index, index, junk), { minLength: 1, maxLength: 4 }),
    )
    .map(([value, edits]) => JSON.stringify(edits.reduce(edited, copyOf(value)), null, 1));
}

/** One of some texts with a long run of one piece, or with a stretch of itself many times over. */
export function stretched(samples, length) {
  const fill = (unit) => unit.repeat(Math.ceil(length / unit.length));
  return fc
    .tuple(fc.noBias(fc.constantFrom(...samples)), index, fc.oneof(sign, fc.integer({ min: 1, max: 12 })))
    .map(([text, at, unit]) =>
      splice(text, at, 0, fill(typeof unit === "string" ? unit : text.substr(at % text.length, unit))),
    );
}

function bracketPairs(text) {
  const open = [];
  return [...text.matchAll(/[{[(]|([}\])])/g)].flatMap(({ 1: isClosing, index }) => {
    if (!isClosing) open.push(index);
    return isClosing && open.length > 0 ? [[open.pop(), index + 1]] : [];
  });
}

/** One of some texts in which what stands around a pair of brackets, up to a pair outside it, nests very deep. */
export function deepened(samples) {
  const depths = fc.constantFrom(40, 900, DEEP);
  return fc
    .tuple(fc.noBias(fc.constantFrom(...samples)), index, index, depths)
    .map(([text, at, other, depth]) => {
      const pairs = bracketPairs(text);
      const [from, to] = nth(pairs, at) ?? [0, 0];
      const around = pairs.filter(
        ([start, end]) => start < from && end > to && end - start < to - from + 150,
      );
      const [start, end] = nth(around, other) ?? [];
      const [before, after] = start === undefined ? "[]" : [text.slice(start, from), text.slice(to, end)];
      const times = Math.min(depth, Math.ceil(MAX_NESTED_LENGTH / (before + after).length));
      return splice(text, from, to - from, before.repeat(times) + text.slice(from, to) + after.repeat(times));
    });
}

/** Throws if a message gives an accident for its cause. */
export function checkMessage(message) {
  assert.doesNotMatch(message, ACCIDENT);
  assert.notEqual(message.trim(), "");
}

/** The result of some work, or nothing if it fails with an error of ours that names a cause. */
export async function clearly(work) {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof PerseusError)) throw error;
    checkMessage(error.message);
    return undefined;
  }
}
