import {
  chmodSync,
  lstatSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  truncateSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { decodeText } from "../../../src/core/base/files/text-file";
import { editJsonFile, readJsonFile } from "../../../src/core/base/json/file";
import { rewriteJson } from "../../../src/core/base/json/rewrite";
import { containerEnd } from "../../../src/core/base/json/scan";
import { withFields } from "../../../src/core/base/json/value";
import { environmentDocument, uriOf } from "../../../src/core/editor/documents";
import { readCollection } from "../../../src/core/formats/formats";
import { NO_PARENT_CONTEXT, readItem, writeItem } from "../../../src/core/formats/postman/fields/item";
import { FILE_STYLES, request } from "../../support/arbitraries";
import { openDocument, storedFile } from "../../support/documents";
import { collection, environment, item, json, rows } from "../../support/files";
import { SLOW_MS } from "../../support/limits";
import { NO_FILE_MODES, NO_SYMLINKS } from "../../support/system";

const HEADER = { key: "Accept", value: "*/*" };
const sample = (header) =>
  collection([item("Café 日本", "http://h/a", { header }), item("Other", "http://h/b")]);

describe.each(Object.entries(FILE_STYLES))("a file saved as %s", (_name, encode) => {
  test.each([
    ["plain", (value) => value],
    ["wrapped", (value) => ({ collection: value })],
  ])("%s: gets a header in its own style, and nothing else", async (_kind, wrap) => {
    const file = storedFile(encode(wrap(sample([HEADER]))));
    expect(file.open()).toMatchObject({ title: "Café 日本", text: "GET http://h/a\nAccept: */*" });
    await file.edit(/$/, "\nX-New: ü");
    expect(readFileSync(file.path)).toEqual(encode(wrap(sample([HEADER, { key: "X-New", value: "ü" }]))));
  });

  test("as an environment, keeps all but the changed value", async () => {
    const file = storedFile(encode(environment("Dev", { a: "1", b: "2" })));
    const document = environmentDocument(file.path);
    expect(document.text).toBe("a=1\nb=2");
    await file.save(document, "a=1\nb=3");
    expect(readFileSync(file.path)).toEqual(encode(environment("Dev", { a: "1", b: "3" })));
  });
});

test("an edit keeps escapes, numbers, duplicate keys and odd spacing", async () => {
  const text = String.raw`{ "x":1.10, "x" : 12345678901234567890,"item":[ {"name":"\u00e9\/","request":{"url":"h\/a",
      "header":[{"value":"old \u00e9","key":"A","id":1e3} ]}} ] }`;
  const file = storedFile(text);
  await file.edit("old", "new");
  expect(file.text()).toBe(text.replace("old", "new"));
});

test("rewriting any JSON gives the wanted value, and no change gives the same text", () => {
  fc.assert(
    fc.property(fc.jsonValue(), fc.jsonValue(), fc.constantFrom("", "\t", "  "), (a, b, indent) => {
      const [text, wanted] = [JSON.stringify({ a }, null, indent), JSON.stringify({ a: b })];
      expect(JSON.parse(rewriteJson(text, JSON.parse(text), JSON.parse(wanted)))).toEqual(JSON.parse(wanted));
      expect(rewriteJson(text, JSON.parse(text), JSON.parse(text))).toBe(text);
    }),
  );
});

describe.each(Object.entries(FILE_STYLES))("edit after edit of a file saved as %s", (_name, encode) => {
  const place = fc.tuple(fc.nat(2), fc.nat(2));
  const content = fc.oneof(
    fc.jsonValue({ maxDepth: 2 }),
    fc.constantFrom("é日😀".repeat(1500), ["[{".repeat(3000)]),
  );
  const withItem = (parent, i, change) =>
    withFields(parent, { item: parent.item.with(i, change(parent.item[i])) });

  test("leaves the bytes and the value that reading it all again would give", async () => {
    const folder = (name) => ({ name, item: [0, 1, 2].map((n) => ({ n, body: "ü".repeat(n * 2500) })) });
    const edits = fc.array(fc.tuple(place, content), { minLength: 1, maxLength: 6 });
    await fc.assert(
      fc.asyncProperty(edits, async (all) => {
        const { path } = storedFile(encode({ item: ["日", "b", "c"].map(folder) }));
        for (const [[i, j], given] of all) {
          const body = JSON.parse(JSON.stringify(given));
          const edit = ({ value }) =>
            withItem(value, i, (each) => withItem(each, j, (leaf) => withFields(leaf, { body })));
          const before = readJsonFile(path);
          const wanted = JSON.parse(JSON.stringify(edit(before)));
          const after = await editJsonFile(path, edit);
          const { text } = decodeText(readFileSync(path), path);
          expect(text).toBe(after.text);
          expect([after.value, JSON.parse(text)]).toEqual([wanted, wanted]);
          expect(after.value.item[(i + 1) % 3]).toBe(before.value.item[(i + 1) % 3]);
          for (const [start, end] of after.ends) expect(containerEnd(text, start).end).toBe(end);
        }
      }),
      { numRuns: 10 },
    );
  });
});

test("any request, written over any other, reads back, and writing it again changes nothing", {
  timeout: SLOW_MS,
}, () => {
  const stored = (value) => JSON.parse(JSON.stringify(value));
  fc.assert(
    fc.property(request, request, (first, second) => {
      const written = stored(
        writeItem(
          stored(writeItem({ name: "n" }, first, [], NO_PARENT_CONTEXT)),
          second,
          [],
          NO_PARENT_CONTEXT,
        ),
      );
      const read = readItem(written, NO_PARENT_CONTEXT);
      // Settings are the keys of an object, which keeps its own order.
      expect({ ...read.request, settings: new Set(read.request.settings) }).toEqual({
        ...second,
        settings: new Set(second.settings),
      });
      expect(writeItem(written, read.request, read.inactiveBodies, NO_PARENT_CONTEXT)).toBe(written);
    }),
    { numRuns: 2000 },
  );
});

test.each([
  ["raw]\nhi", { mode: "raw", raw: "hi" }],
  ["json]\n{}", { mode: "raw", raw: "{}", options: { raw: { language: "json" } } }],
  ["raw html]\n<p>", { mode: "raw", raw: "<p>", options: { raw: { language: "html" } } }],
  [
    "form]\n# a=1",
    { mode: "urlencoded", urlencoded: [{ key: "a", value: "1", type: "text", disabled: true }] },
  ],
  [
    "multipart]\nf=@a.png;type=x/y",
    { mode: "formdata", formdata: [{ key: "f", type: "file", src: "a.png", contentType: "x/y" }] },
  ],
  ["binary]\n@a.png", { mode: "file", file: { src: "a.png" } }],
  ["graphql]\n{a}\n[Variables]\n{}", { mode: "graphql", graphql: { query: "{a}", variables: "{}" } }],
])("[Body: %j is stored as Postman does", async (rest, body) => {
  const file = storedFile(collection([item("A", "h")]));
  const text = `POST h\n\n[Body: ${rest}`;
  await file.save(file.open(), text);
  expect(file.value().item[0].request.body).toEqual(body);
  expect(file.open().text).toBe(text);
});

test.each([
  [{ method: "POST", body: { mode: "raw", raw: "x" } }, "POST h\n\n[Body: raw]\nx"],
  [
    { method: "POST", header: rows({ "Content-Type": "text/xml" }), body: { mode: "raw", raw: "x" } },
    "POST h\nContent-Type: text/xml\n\n[Body: xml]\nx",
  ],
  [{ method: "POST", body: { mode: "future", raw: "x" } }, "POST h\n\n[Body: raw]\nx"],
  [{ body: { mode: "raw", raw: "x" } }, "GET h\n\n# [Body: raw]\nx"],
  [{ method: "", header: "A: 1\nB: 2", body: null }, "GET h\nA: 1\nB: 2"],
  [
    { url: { raw: "http://stale/", host: ["h"], path: "a/b", query: [{ key: "n", value: 5 }] } },
    "GET h/a/b?n=5",
  ],
  [{ header: [{ key: "#a", value: true }, { key: null }] }, 'GET h\n$"#a": true\n$"":'],
  [
    {
      method: "PUT",
      body: {
        mode: "formdata",
        formdata: [
          { key: "f", type: "file", src: ["a", "b"] },
          { key: "t", value: "@x\ny" },
        ],
      },
    },
    'PUT h\n\n[Body: multipart]\nf=@a\nf=@b\nt=$"@x\\ny"',
  ],
  [{ auth: { type: "basic", basic: { username: "u" } } }, "GET h\n\n[Auth: basic]\nusername=u"],
])("the stored shape %j opens, and survives an edit elsewhere", async (fields, text) => {
  const file = storedFile(collection([item("A", "h", fields)]));
  const before = file.value().item[0];
  expect(file.open().text).toBe(text);
  await file.edit(/^/, "// note\n");
  expect(file.value().item[0]).toEqual({ ...before, request: { ...before.request, description: "note" } });
});

test("a changed row keeps its other fields, also when it moves", async () => {
  const header = [
    { key: "A", value: "1", id: "a", description: { content: "d", type: "text/plain" } },
    { key: "B", value: 2, equals: true },
  ];
  const file = storedFile(collection([item("A", "h", { header })]));
  await file.save(file.open(), "GET h\n# B: 3\n// d\nA: 1");
  expect(file.value().item[0].request.header).toEqual([
    { key: "B", value: 3, equals: true, disabled: true },
    header[0],
  ]);
});

test("an edit of the URL updates raw and the parts", async () => {
  const file = storedFile(collection([item("A", { raw: "stale", host: ["h"], path: ["a"] })]));
  await file.edit("h/a", "https://x.y:8/b?q=1");
  expect(file.value().item[0].request.url).toEqual({
    raw: "https://x.y:8/b?q=1",
    protocol: "https",
    host: ["x", "y"],
    port: "8",
    path: ["b"],
    query: rows({ q: "1" }),
  });
});

test("stored CRLF is hidden in the text and kept on disk", async () => {
  const file = storedFile(
    collection([item("A", "h", { method: "POST", body: { mode: "raw", raw: "a\r\nb\nc\r\nd" } })]),
  );
  expect(file.open().text).not.toContain("\r");
  await file.edit("c", "c\nnew");
  expect(file.value().item[0].request.body.raw).toBe("a\r\nb\nc\r\nnew\r\nd");
});

test("a body typed on a GET is saved with disableBodyPruning", async () => {
  const file = storedFile(collection([item("A", "h")]));
  await file.edit(/$/, "\n[Body: raw]\nx");
  expect(file.value().item[0].protocolProfileBehavior).toEqual({ disableBodyPruning: true });
});

test("a folder's and the collection's auth, variables and description are text too", async () => {
  const file = storedFile(collection([{ name: "F", item: [] }]));
  const text = "// About\n\n[Auth: bearer]\ntoken={{t}}\n\n[Variables]\nt=1";
  for (const order of [0, 1]) await file.save(file.open(order), text);
  const stored = {
    auth: { type: "bearer", bearer: [{ key: "token", value: "{{t}}", type: "string" }] },
    variable: rows({ t: "1" }),
  };
  expect(file.value()).toMatchObject({
    info: { description: "About" },
    ...stored,
    item: [{ description: "About", ...stored }],
  });
  expect(file.open(1).text).toBe(text);
});

test.each([
  ["", "username=u\npassword=p"],
  ["\nusername=\npassword=", "username=u\npassword=p"],
  ["\nusername=me", "username=me\npassword=p"],
])("a change of auth type with the rows %j brings back those stored for it", async (typed, shown) => {
  const auth = {
    type: "bearer",
    bearer: rows({ token: "t" }),
    basic: rows({ username: "u", password: "p" }),
  };
  const file = storedFile(collection([item("A", "h", { auth })]));
  const { document } = await file.save(file.open(), `GET h\n[Auth: basic]${typed}`);
  expect(document.text).toBe(`GET h\n\n[Auth: basic]\n${shown}`);
  await file.edit("\npassword=p", "");
  expect(file.value().item[0].request.auth.basic).toHaveLength(1);
});

test("every name has a URI of its own that leads back to it", () => {
  const names = [
    "a/b",
    "a/b",
    "A/B",
    " edge ",
    "two\nlines",
    "",
    "100% #1 | `x` $HOME",
    "x@pre",
    "a~2",
    "日本",
    "..",
    "f.zip",
  ];
  const file = storedFile(collection(names.map((name, i) => item(name, `h/${i}`))));
  const stored = readCollection(file.path);
  const uris = stored.nodes.slice(1).map((node) => uriOf(stored, node));
  expect(uris.map((uri) => openDocument(uri).text)).toEqual(names.map((_, i) => `GET h/${i}`));
  expect(uris.join("")).not.toMatch(/[\0- %#|`$*?[\]{}"'\\!<]/);
});

describe("writing", () => {
  test.skipIf(NO_SYMLINKS || NO_FILE_MODES)(
    "follows a symlink, keeps the mode and leaves no temporary file",
    async () => {
      const file = storedFile(sample([]));
      const link = join(dirname(file.path), "link.json");
      chmodSync(file.path, 0o640);
      symlinkSync(file.path, link);
      const stored = readCollection(link);
      await file.save(openDocument(uriOf(stored, stored.nodes[1])), "GET changed");
      expect(file.open().text).toBe("GET changed");
      expect([lstatSync(link).isSymbolicLink(), statSync(file.path).mode & 0o777]).toEqual([true, 0o640]);
      expect(readdirSync(dirname(file.path))).toEqual(["c.json", "link.json"]);
    },
  );

  test("nothing does not touch the file", async () => {
    const file = storedFile(sample([HEADER]));
    const before = statSync(file.path);
    await file.edit("", "");
    expect(statSync(file.path)).toMatchObject({ ino: before.ino, mtimeMs: before.mtimeMs });
  });
});

describe("a file that cannot be a collection", () => {
  test.each([
    [json({ id: "x", name: "Old", requests: 1 }), /c\.json:1: this is not a Postman collection/],
    [json(environment("Dev", {})), /c\.json:3: this is a Postman environment/],
    ['{\n"item": [\n{"name" "x"}]}', /c\.json:3: broken JSON, colon expected/],
    ['{\n<<<<<<< HEAD\n"item": []\n=======\n>>>>>>> b\n}', /c\.json:2: this is a git conflict marker/],
    ["", /c\.json:1: the file is empty/],
    [
      Buffer.from('{"item":[],"y":"caf\xc3\xa9",\n"x":"caf\xe9"}', "latin1"),
      /c\.json:2: this line is not valid UTF-8/,
    ],
    ["[".repeat(100_000), /nesting deeper than the limit of 500/],
  ])("is refused with its cause: %#", (content, message) => {
    expect(() => storedFile(content).open()).toThrow(message);
  });

  test("is refused by its size, without being read", () => {
    const file = storedFile("{}");
    truncateSync(file.path, 300 * 1024 ** 2);
    expect(() => file.open()).toThrow("is 300 MB; the limit is 256 MB");
  });
});

describe("when the file changed on disk", () => {
  const [a, b, c] = ["a", "b", "c"].map((path) => item("Same", `h/${path}`));
  const urls = (file) =>
    file
      .value()
      .item.flatMap((each) => each.item ?? each)
      .map((each) => each.request.url);
  const pulled = (before, order, after) => {
    const file = storedFile(collection(before));
    const document = file.open(order);
    writeFileSync(file.path, json(collection(after)));
    return { file, save: (force) => file.save(document, "GET mine", { force }) };
  };

  test.each([
    ["inserted", [c, a, b], ["h/c", "h/a", "mine"]],
    ["reordered", [b, a], ["mine", "h/a"]],
    ["removed", [b], ["mine"]],
    ["renamed", [a, { ...b, name: "New" }], ["h/a", "mine"]],
    ["moved to a folder", [a, { name: "F", item: [b] }], ["h/a", "mine"]],
  ])("the edit finds its request among namesakes that were %s", async (_how, after, expected) => {
    const { file, save } = pulled([a, b], 2, after);
    await save(false);
    expect(urls(file)).toEqual(expected);
  });

  test("a request that changed is refused, until forced", async () => {
    const { file, save } = pulled([a, b], 2, [a, c]);
    await expect(save(false)).rejects.toThrow(
      "This request changed in c.json since you opened it. :w! overwrites",
    );
    expect(urls(file)).toEqual(["h/a", "h/c"]);
    await save(true);
    expect(urls(file)).toEqual(["h/a", "mine"]);
  });

  test("a request that is gone is added again when forced, and another of its name is left alone", async () => {
    const { file, save } = pulled([a, b], 2, [a]);
    await expect(save(false)).rejects.toThrow("This request is gone");
    await save(true);
    expect(file.value().item[0]).toEqual(a);
    expect(file.open(2)).toMatchObject({ title: "Same", text: "GET mine" });
  });

  test("a name that passed to another request does not take the edit along", async () => {
    const file = storedFile(collection([a]));
    const script = file.open(1, "test");
    writeFileSync(file.path, json(collection([{ ...a, name: "Renamed" }, b])));
    await expect(file.save(script, "check();")).rejects.toThrow("another has the same name");
  });

  const edited = (name, url) => item(name, url, { method: "POST", header: [HEADER] });
  test.each([
    ["its header", [edited("Renamed", "h/a"), item("Same", "h/new")]],
    ["its URL", [item("Same", "h/new"), item("Renamed", "h/a2")]],
    ["its header, and moved", [item("Same", "h/new"), { name: "F", item: [edited("Renamed", "h/a")] }]],
  ])("nor does the name of a request that was renamed, with a change of %s", async (_what, after) => {
    const file = storedFile(collection([a]));
    const script = file.open(1, "test");
    writeFileSync(file.path, json(collection(after)));
    await expect(file.save(script, "check();")).rejects.toThrow("another has the same name");
  });

  test.each([
    ["its header", item("A", "h/a", { method: "POST" })],
    ["its URL", edited("A", "h/a2")],
  ])("a script finds its request after a change of %s, beside a new one", async (_what, after) => {
    const file = storedFile(collection([edited("A", "h/a"), item("Old", "h/old")]));
    const script = file.open(1, "test");
    writeFileSync(file.path, json(collection([item("New", "h/new"), after, item("Old", "h/old")])));
    await file.save(script, "check();");
    expect(file.value().item.map((each) => "event" in each)).toEqual([false, true, false]);
  });

  test("no shuffle makes an edit land on another request", async () => {
    const items = ["a", "b", "c", "d", "e"].map((path, i) => item(i < 4 ? "Same" : "Other", `h/${path}`));
    await fc.assert(
      fc.asyncProperty(
        fc.shuffledSubarray(items, { minLength: 1 }),
        fc.shuffledSubarray(items),
        fc.nat(),
        async (before, after, n) => {
          const ours = before[n % before.length];
          const { file, save } = pulled(before, (n % before.length) + 1, after);
          const isSaved = await save(false).then(
            () => true,
            () => false,
          );
          expect(isSaved).toBe(after.includes(ours));
          expect(urls(file)).toEqual(after.map((each) => (each === ours ? "mine" : each.request.url)));
        },
      ),
      { numRuns: 150 },
    );
  });
});
