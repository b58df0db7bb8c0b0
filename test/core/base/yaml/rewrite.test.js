import { describe, expect, test } from "vitest";
import { entriesOf, orderedObject, withFields } from "../../../../src/core/base/json/value.ts";
import { parseYaml } from "../../../../src/core/base/yaml/parse.ts";
import { rewriteYaml } from "../../../../src/core/base/yaml/rewrite.ts";

/** Each case is a name, a text, an edit of its value, and the text that results. */
const cases = (list) =>
  test.each(list)("%s", (_, text, edit, expected) => {
    const before = parseYaml(text, "a.yaml");
    expect(rewriteYaml(text, before, edit(before))).toBe(expected);
  });

const set = (changes) => (map) => withFields(map, changes);
const inA = (edit) => (map) => withFields(map, { a: edit(map.a) });
const swap = (from, to) => inA((text) => text.replace(from, to));
const rename = (from, to) => (map) =>
  orderedObject(
    entriesOf(map).map(([key, value]) => [key === from ? to : key, value]),
    map,
  );
const reverse = (map) => orderedObject(entriesOf(map).reverse(), map);
const backwards = inA((list) => list.toReversed());

describe("a scalar", () => {
  cases([
    ["keeps its quotes and comment", "a:   'x'  # c\n", set({ a: "it's" }), "a:   'it''s'  # c\n"],
    ["keeps its escapes", 'a: "\\u00e9 \\/ x"\n', swap("x", "y"), 'a: "\\u00e9 \\/ y"\n'],
    ["gets the file's quotes when it needs some", "a: x\nb: ''\n", set({ a: "no" }), "a: 'no'\nb: ''\n"],
    ["leaves single quotes for a CR", "a: 'x'\n", set({ a: "x\r" }), 'a: "x\\r"\n'],
    ["fills an empty place", "a: # c\nb:\n", set({ a: "x", b: 1 }), "a: x # c\nb: 1\n"],
    ["becomes a block", 'a: "" # c\nb: 1\n', set({ a: "x\ny" }), "a: |- # c\n  x\n  y\nb: 1\n"],
    ["takes in no comment", "a: x\n    # c\nb: 1\n", set({ a: "x\ny" }), "a: |-\n  x\n  y\n# c\nb: 1\n"],
    ["takes in no empty line", "a: x\n\nb: 1\n", set({ a: "x\n\n" }), "a: |+\n  x\n\nb: 1\n"],
    [
      "keeps its folds",
      "a: one two\n  three four\n  five\n",
      swap("three ", ""),
      "a: one two\n  four\n  five\n",
    ],
    [
      "keeps escaped folds",
      'a: "one\\\n  two \\\n  three x"\n',
      swap("x", "y"),
      'a: "one\\\n  two \\\n  three y"\n',
    ],
    [
      "loses a tag that no longer fits",
      "a: !!str 1\nb: !!str 2\n",
      set({ a: 3, b: "x" }),
      "a: 3\nb: !!str x\n",
    ],
    ["stays a switch in capitals", "disabled: False\na: 1\n", set({ a: 2 }), "disabled: False\na: 2\n"],
    ["is not a boolean under another key", "disabled: False\n", rename("disabled", "a"), "a: false\n"],
    ["becomes no switch", "a: False\n", rename("a", "secret"), 'secret: "False"\n'],
    ["has an explicit key", "? a\n: 1\n? b\n", set({ a: 2 }), "? a\n: 2\n? b\n"],
  ]);
});

describe("a block scalar", () => {
  cases([
    [
      "changes in one line",
      "a: |  # c\n     x\n  \n     y\n\nb: 1\n",
      swap("y", "z"),
      "a: |  # c\n     x\n  \n     z\n\nb: 1\n",
    ],
    ["keeps mixed line ends", "a: |-\n  x\r\n  y\n", swap("y", "z"), "a: |-\n  x\r\n  z\n"],
    ["stays one for one line", "a: |-\n  x\n  y\n", set({ a: "{}" }), "a: |-\n  {}\n"],
    ["changes its chomping", "a: |-\n  x\n", set({ a: "x\n" }), "a: |\n  x\n"],
    ["gains an indicator", "a: |-\n    x\n", set({ a: " x" }), "a: |4-\n     x\n"],
    ["keeps blanks as its last line", "a: |-\n  x\n    \n", swap("x", "y"), "a: |-\n  y\n    \n"],
    ["is emptied", "a: |- # c\n  x\nb: 1\n", set({ a: "" }), 'a: "" # c\nb: 1\n'],
    ["cannot hold a control character", "a: |-\n  x\n", set({ a: "x\n\x1b" }), 'a: "x\\n\\u001b"\n'],
    [
      "stays folded through edits far apart",
      "a: >-\n  one two\n  three\n  four five\n\n  six\n    seven\n",
      inA((text) => text.replace("one", "1").replace("five", "5").replace("six", "six\nnew")),
      "a: >-\n  1 two\n  three\n  four 5\n\n  six\n\n  new\n    seven\n",
    ],
  ]);
});

describe("a map", () => {
  cases([
    [
      "gains a key in the file's indentation",
      "a:\n    b: 1\nc:\n- 1\n",
      set({ d: { e: [1] } }),
      "a:\n    b: 1\nc:\n- 1\nd:\n    e:\n    - 1\n",
    ],
    [
      "keeps its order against a new object",
      "b: 1\na: 2\n",
      () => ({ a: 2, c: 3, b: 1 }),
      "b: 1\na: 2\nc: 3\n",
    ],
    [
      "loses a key, and no comment above it",
      "a: 1\n# c: 3\nb: 2 # own\nd: 4\n",
      set({ b: undefined }),
      "a: 1\n# c: 3\nd: 4\n",
    ],
    [
      "renames a key in place",
      "x: 0\n# c\n'a':  1 # d\nb: 2\n",
      rename("a", "7"),
      "x: 0\n# c\n'7':  1 # d\nb: 2\n",
    ],
    ["renames a key to __proto__", "a: {}\nb: 2\n", rename("a", "__proto__"), "__proto__: {}\nb: 2\n"],
    [
      "reorders keys like integers",
      "# file\n1: a\n\n# two\n2: b\n",
      reverse,
      "# file\n# two\n2: b\n\n1: a\n",
    ],
    [
      "loses the key after a dash",
      "- a: 1\n  # c\n  b: 2\n",
      ([map]) => [withFields(map, { a: undefined })],
      "  # c\n- b: 2\n",
    ],
    ["is emptied", "a: # c\n  b: 1\nd: 2\n", set({ a: {} }), "a: {} # c\nd: 2\n"],
    ["was empty", "a: {} # c\n", set({ a: { b: 1 } }), "a: # c\n  b: 1\n"],
    [
      "becomes a list of rows with their comments",
      "a:\n  # one\n  x: p\n  z: q # two\n",
      inA((map) => entriesOf(map).map(([key, value]) => ({ key, value }))),
      "a:\n  # one\n  - key: x\n    value: p\n  # two\n  - key: z\n    value: q\n",
    ],
  ]);
});

describe("a list", () => {
  const rows = "a:\n  # one\n  - k: 1 # beside\n    # below\n\n  # two\n  - k: '2'\n# end\n";
  cases([
    [
      "moves items with their comments",
      rows,
      backwards,
      "a:\n  # two\n  - k: '2'\n\n  # one\n  - k: 1 # beside\n    # below\n# end\n",
    ],
    [
      "loses an item with its comments",
      rows,
      inA((list) => list.slice(1)),
      "a:\n  # two\n  - k: '2'\n# end\n",
    ],
    [
      "gains an item, spaced like the rest",
      rows,
      inA((list) => [...list, { k: 3 }]),
      rows.replace("# end", "\n  - k: 3\n# end"),
    ],
    ["is emptied", rows, set({ a: [] }), "a: []\n# end\n"],
    ["holds lists", "- - 1\n  - 2\n", ([list]) => [list.toReversed()], "- - 2\n  - 1\n"],
  ]);
});

describe("a flow collection", () => {
  cases([
    ["quotes what it must", "a: [x,y]\n", inA((list) => [...list, "p, q"]), 'a: [x,y,"p, q"]\n'],
    ["loses its first member", "a: { b: 1, c: 2 }\n", inA(set({ b: undefined })), "a: { c: 2 }\n"],
    [
      "moves comments along",
      "a: [\n  x, # one\n  # two\n  z,\n  ]\n",
      backwards,
      "a: [\n  # two\n  z,\n  x, # one\n  ]\n",
    ],
    [
      "has bare keys and pairs",
      "a: [{b, c}, d: 1]\n",
      inA(([x, y]) => [withFields(x, { c: 1 }), withFields(y, { e: 2 })]),
      "a: [{b, c: 1}, { d: 1, e: 2 }]\n",
    ],
    ["is the whole file", '{"a":"x"}', set({ a: "y\nz" }), '{"a":"y\\nz"}'],
  ]);
});

describe("an alias", () => {
  const merged = "a: &m\n  x: 1\n  z: 2\nb:\n  <<: *m\n  w: 3\n";
  const inB = (changes) => (map) => withFields(map, { b: withFields(map.b, changes) });
  cases([
    ["stays beside an edit", "a: &v x\nb: *v\nc: 1\n", set({ c: 2 }), "a: &v x\nb: *v\nc: 2\n"],
    [
      "keeps its value when its anchor changes",
      "a: &v x\nb: [*v] # c\n",
      set({ a: "z" }),
      "a: &v z\nb: [x] # c\n",
    ],
    ["stays when both change", "a: &v x\nb: *v\n", set({ a: "z", b: "z" }), "a: &v z\nb: *v\n"],
    ["outlives its anchor", "a: &v x\nb: *v\n", set({ a: undefined }), "b: x\n"],
    [
      "moves before its anchor",
      "a:\n  - &v [x]\n  - 1\nb: *v\n",
      reverse,
      "b:\n  - x\na:\n  - &v [x]\n  - 1\n",
    ],
    ["is overridden in a merge", merged, inB({ x: 5 }), `${merged}  x: 5\n`],
    [
      "is written out when a merged key goes",
      merged,
      inB({ x: undefined }),
      merged.replace("<<: *m", "z: 2"),
    ],
    [
      "keeps what it merged",
      merged,
      inA(set({ x: 5 })),
      "a: &m\n  x: 5\n  z: 2\nb:\n  <<:\n    x: 1\n    z: 2\n  w: 3\n",
    ],
  ]);
});

describe("a file", () => {
  cases([
    [
      "keeps its mark, CRLF and open end",
      "\ufeffa: 1\r\nb: 2",
      set({ c: "x\ny" }),
      "\ufeffa: 1\r\nb: 2\r\nc: |-\r\n  x\r\n  y",
    ],
    ["keeps lone CRs", "a: 1\rb: 2\r", reverse, "b: 2\ra: 1\r"],
    [
      "keeps its markers",
      "%YAML 1.2\n--- # c\na: 1\n...\n",
      set({ b: 2 }),
      "%YAML 1.2\n--- # c\na: 1\nb: 2\n...\n",
    ],
    ["was empty", "", () => ({ a: 1 }), "a: 1\n"],
    ["had only comments", "# c\n", () => ({ a: 1 }), "# c\na: 1\n"],
    ["had only a marker", "---\n", () => ({ a: 1 }), "---\na: 1\n"],
    ["had an empty map", "--- {}\n", () => ({ a: 1 }), "---\na: 1\n"],
    ["is emptied", "# c\na: 1\n", () => ({}), "# c\n{}\n"],
  ]);

  test("is not written if it would read differently", () => {
    expect(() => rewriteYaml("a: 1\n", { a: 2 }, { a: 2, b: 3 }, { path: "a.yaml" })).toThrow(
      /nothing was written\. Make it in a\.yaml/,
    );
  });
});
