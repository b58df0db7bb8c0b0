// Random files in every style, written and read again by a second parser.
import fc from "fast-check";
import { expect, test } from "vitest";
import { Document, isCollection, isScalar, visit } from "yaml";
import { entriesOf, isObject, orderedObject } from "../../../../src/core/base/json/value.ts";
import { parseYaml } from "../../../../src/core/base/yaml/parse.ts";
import { printYaml } from "../../../../src/core/base/yaml/print.ts";
import { rewriteYaml } from "../../../../src/core/base/yaml/rewrite.ts";
import { changedLines, ordered, readByPeer } from "../../../support/yaml.js";

const WORDS = [
  "a",
  "word",
  "two words",
  "a longer run of words to fold",
  " ",
  " ",
  "\n",
  "\n",
  "\n\n",
  "\n  ",
];
const SIGNS = [..."\t\r\0\x1b\x7f\x85\xa0\u2028\ufeff\uffffé😀:#-?'\"\\{}[],&*!|>%@`~=.", "\ud800", "\udc00"];
const LOOKALIKES = "true No y null 1 01 1.10 1e3 0x1F 0o7 1_000 1:30 .inf 2024-01-02 << --- ... __proto__";
const piece = fc.oneof(
  { weight: 4, arbitrary: fc.constantFrom(...WORDS) },
  fc.constantFrom(...SIGNS, ": ", " #", "- ", "\r\n", "{{id}}"),
  fc.constantFrom(...LOOKALIKES.split(" ")),
);
const text = fc.array(piece, { maxLength: 6 }).map((pieces) => pieces.join(""));
const key = fc.oneof(fc.constantFrom("a", "b", "key", "2", "10", "__proto__", "constructor"), text);
const scalar = fc.oneof({ weight: 5, arbitrary: text }, fc.constantFrom(true, false, null, 0, -7, 1.5));
const mapOf = (values, minLength) =>
  fc
    .uniqueArray(fc.tuple(key, values), { selector: ([name]) => name, minLength, maxLength: 4 })
    .map((entries) => orderedObject(entries));
const nested = (inner) => fc.oneof(scalar, fc.array(inner, { maxLength: 4 }), mapOf(inner, 0));
const value = nested(nested(scalar));
const dice = fc.infiniteStream(fc.noBias(fc.nat(9999)));
const roller = (stream) => (sides) => stream.next().value % sides;

function asMaps(from) {
  if (Array.isArray(from)) return from.map(asMaps);
  return isObject(from) ? new Map(entriesOf(from).map(([name, each]) => [name, asMaps(each)])) : from;
}

/** The peer writes `root` in random styles, with comments, blank lines, anchors and aliases. */
function written(root, roll) {
  const document = new Document(asMaps(root));
  const anchored = [];
  let count = 0;
  visit(document, {
    Node(role, node, path) {
      if (path.length < 2 || !(isScalar(node) || isCollection(node))) return;
      const closed = anchored.filter((each) => !path.includes(each));
      if (role !== "key" && closed.length > 0 && roll(8) === 0)
        return document.createAlias(closed[roll(closed.length)], `x${count++}`);
      if (role !== "key" && roll(8) === 0) anchored.push(node);
      if (isCollection(node)) node.flow = roll(4) === 0;
      else if (typeof node.value === "string") {
        const types = ["PLAIN", "QUOTE_SINGLE", "QUOTE_DOUBLE", "BLOCK_LITERAL", "BLOCK_FOLDED"];
        node.type = types[roll(role === "key" ? 3 : 5)];
      }
      if (role !== "value" && roll(5) === 0) node.commentBefore = ` above ${count++}`;
      if (role !== "key" && roll(5) === 0) node.comment = ` beside ${count++}`;
      if (role !== "value" && roll(8) === 0) node.spaceBefore = true;
    },
  });
  const options = { indent: [2, 2, 4][roll(3)], indentSeq: roll(3) > 0, directives: roll(5) === 0 };
  const lines = document.toString({ ...options, lineWidth: [0, 24][roll(2)], minContentWidth: 8 });
  const ended = roll(5) === 0 ? lines.replace(/\n$/, "") : lines;
  return roll(4) === 0 ? ended.replaceAll("\n", "\r\n") : ended;
}

/** The peer writes some texts wrongly; only a file on which both parsers agree is a fair start. */
const file = fc
  .tuple(mapOf(value, 1), dice)
  .map(([root, stream]) => written(root, roller(stream)))
  .filter((source) => {
    try {
      return JSON.stringify(readByPeer(source)) === JSON.stringify(ordered(parseYaml(source, "")));
    } catch {
      return false;
    }
  });

/** One random edit somewhere in `from`. */
function edited(from, roll, fresh) {
  if (typeof from === "string" && roll(4) > 0) {
    const at = roll(from.length + 1);
    return from.slice(0, at) + fresh.piece + from.slice(at + roll(3));
  }
  const entries = Array.isArray(from) ? [...from.entries()] : isObject(from) ? entriesOf(from) : undefined;
  if (!entries || roll(12) === 0) return fresh.value;
  const at = roll(entries.length || 1);
  const name = entries.some(([each]) => each === fresh.key) ? `new ${roll(9999)}` : fresh.key;
  const action = entries.length === 0 ? 0 : roll(10);
  if (action === 0) entries.splice(roll(entries.length + 1), 0, [name, fresh.value]);
  else if (action === 1) entries.splice(at, 1);
  else if (action === 2) entries.splice(roll(entries.length), 0, ...entries.splice(at, 1));
  else if (action === 3) entries[at] = [name, entries[at][1]];
  else entries[at] = [entries[at][0], edited(entries[at][1], roll, fresh)];
  return Array.isArray(from) ? entries.map(([, each]) => each) : orderedObject(entries, from);
}

test("whatever is printed reads back the same, here and in YAML 1.1 and 1.2", () => {
  fc.assert(
    fc.property(value, fc.constantFrom('"', "'"), (wanted, quote) => {
      const source = printYaml(wanted, { quote });
      expect(ordered(parseYaml(source, ""))).toEqual(ordered(wanted));
      expect(readByPeer(source)).toEqual(ordered(wanted));
      expect(readByPeer(source, "1.1")).toEqual(ordered(wanted));
      expect(Buffer.from(source).toString()).toBe(source);
    }),
  );
});

test("any edits of any file read back as they were meant, with the file's line ends", () => {
  const edits = fc.array(fc.record({ piece, key, value }), { minLength: 1, maxLength: 4 });
  fc.assert(
    fc.property(file, edits, dice, (source, all, stream) => {
      const before = parseYaml(source, "");
      const after = all.reduce((now, fresh) => edited(now, roller(stream), fresh), before);
      const result = rewriteYaml(source, before, after);
      expect(ordered(parseYaml(result, "")), result).toEqual(ordered(after));
      expect(readByPeer(result), result).toEqual(ordered(after));
      expect(result).not.toMatch(source.includes("\r\n") ? /(?<!\r)\n/ : /\r/);
    }),
  );
});

test("a member added to a copy of the whole value changes none of the old lines", () => {
  const copy = (from) => {
    if (Array.isArray(from)) return from.map(copy);
    return isObject(from)
      ? Object.fromEntries(entriesOf(from).map(([name, each]) => [name, copy(each)]))
      : from;
  };
  fc.assert(
    fc.property(file, (source) => {
      const before = parseYaml(source, "");
      expect(rewriteYaml(source, before, copy(before))).toBe(source);
      const after = orderedObject([
        ["added", 1],
        ...entriesOf(before).map(([name, each]) => [name, copy(each)]),
      ]);
      const { removed, added } = changedLines(source, rewriteYaml(source, before, after));
      fc.pre(source.includes("\n"));
      expect({ removed, added: added.join("").trim() }).toEqual({ removed: [], added: "added: 1" });
    }),
  );
});

test("reordering everything loses no comment", () => {
  const reversed = (from) => {
    if (Array.isArray(from)) return from.toReversed();
    if (!isObject(from)) return from;
    const entries = entriesOf(from).map(([name, each]) => [name, reversed(each)]);
    return orderedObject(entries.reverse(), from);
  };
  const comments = (source) => new Set(source.match(/# (?:above|beside) \d+/g));
  fc.assert(
    fc.property(file, (source) => {
      const before = parseYaml(source, "");
      const result = rewriteYaml(source, before, reversed(before));
      expect(readByPeer(result), result).toEqual(ordered(reversed(before)));
      expect(comments(result), result).toEqual(comments(source));
    }),
  );
});
