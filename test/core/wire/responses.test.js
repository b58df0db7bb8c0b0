import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import * as zlib from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { filterJson } from "../../../src/core/base/json/filter";
import { filteredPage } from "../../../src/core/views/filter/page";
import { prettyJsonLines } from "../../../src/core/wire/response/pretty-json";
import { saveBody, suggestedName } from "../../../src/core/wire/response/save";
import { BYTES, tempFolder } from "../../support/files";
import { send, viewOf } from "../../support/send";
import { serve } from "../../support/server";

const shown = async (body, headers, status, options) =>
  viewOf(await send((await serve(body, headers, status)).url, { options }));
const typed = (type) => ({ "content-type": type });

describe("content codings", () => {
  test.each([
    ["gzip", zlib.gzipSync],
    ["deflate", zlib.deflateSync],
    ["deflate", zlib.deflateRawSync],
    ["br", zlib.brotliCompressSync],
    ["gzip, br", (text) => zlib.brotliCompressSync(zlib.gzipSync(text))],
    ...(zlib.zstdCompressSync ? [["zstd", zlib.zstdCompressSync]] : []),
  ])("%s is decoded, on an error status too", async (coding, compress) => {
    expect((await shown(compress("héllo"), { "content-encoding": coding }, 500)).text).toBe("héllo");
  });

  test("an empty body is not an error, a broken one is, and an unknown coding is named", async () => {
    expect((await shown("", { "content-encoding": "gzip" })).remarks).toBe("The response has no body.");
    expect((await shown("plain", { "content-encoding": "gzip" })).remarks).toContain("not valid gzip");
    expect(await shown("plain", { "content-encoding": "lzma" })).toMatchObject({
      text: "plain",
      remarks: expect.stringContaining('"lzma"'),
    });
  });

  test("a small gzip that expands hugely spools to disk, up to the limit", async () => {
    const bomb = Buffer.concat(Array(200).fill(zlib.gzipSync(Buffer.alloc(1024 ** 2, "a"))));
    const { response, failure } = await send((await serve(bomb, { "content-encoding": "gzip" })).url, {
      options: { max_response_bytes: 50 * 1024 ** 2 },
    });
    expect(failure.message).toContain("grew past 50 MB");
    expect(response.body.firstBytes).toHaveLength(2 * 1024 ** 2);
    expect(statSync(response.body.file).size).toBe(response.body.size);
  });
});

test.each([
  ["a BOM", Buffer.from("\ufeffé€", "utf16le"), "text/plain; charset=utf-8", "é€"],
  ["a charset", Buffer.from([0xe9, 0x80]), 'text/plain; charset="windows-1252"', "é€"],
  ["a CJK charset", Buffer.from([0x93, 0xfa]), "text/html; charset=Shift_JIS", "日"],
  [
    "an XML declaration",
    Buffer.from('<?xml version="1.0" encoding="ISO-8859-1"?><a>\xe9</a>', "latin1"),
    "application/xml",
    "<a>é</a>",
  ],
  [
    "a meta tag",
    Buffer.from('<!-- <meta charset=utf-8> -->\n<META charset="koi8-r">\n\xc1', "latin1"),
    "text/html",
    "а",
  ],
  [
    "http-equiv",
    Buffer.from('<meta http-equiv="Content-Type" content="text/html; charset=latin1">\n\xe9', "latin1"),
    "text/html",
    "é",
  ],
  ["the header before a meta tag", Buffer.from("<meta charset=latin1>\né"), "text/html; charset=utf-8", "é"],
  ["its bytes where a meta tag cannot be true", Buffer.from("<meta charset=utf-16>\né"), "text/html", "é"],
])("text is decoded by %s", async (_by, bytes, type, text) => {
  expect((await shown(bytes, typed(type))).lines.at(-1)).toBe(text);
});

test("JSON is formatted without changing a value, and the raw form stays", async () => {
  const text = '{"n":12345678901234567890,"n":1.10,"s":"\\u00e9,:{","e":[ ]}';
  const exchange = await send((await serve(text, typed("application/problem+json"))).url);
  expect(await viewOf(exchange)).toMatchObject({
    filetype: "json",
    text: '{\n  "n": 12345678901234567890,\n  "n": 1.10,\n  "s": "é,:{",\n  "e": []\n}',
  });
  expect((await viewOf(exchange, "Body", true)).text).toBe(text);
  expect((await shown("{not json, really", typed("application/json"))).text).toBe("{not json, really");
});

test.each(["text/html", "text/javascript", "text/xml", "text/plain"])(
  "JSON labelled %s is formatted",
  async (type) => {
    expect(await shown('{"a":1}', typed(type))).toMatchObject({ filetype: "json", text: '{\n  "a": 1\n}' });
    expect((await shown("[true]", typed(type))).text).toBe("[\n  true\n]");
  },
);

test("a page that starts with a bracket stays HTML", async () => {
  expect((await shown("[1] <b>note</b>", typed("text/html"))).filetype).toBe("html");
});

test.each([
  ["application/x-ndjson", '{"id":1.0}\r\n\r\n{"id":2}\r\n'],
  ["application/json", '{"id":1.0}\n{"id":2}'],
  ["text/html", '{"id":1.0}\n{"id":2}'],
  ["application/json-seq", '\x1e{"id":\n1.0}\n\x1e{"id":2}\n'],
])("records labelled %s are formatted and filtered", async (type, text) => {
  const exchange = await send((await serve(text, typed(type))).url);
  const filtered = async (path) =>
    (await filteredPage(exchange.response, path)).lines.join("").replaceAll(" ", "");
  expect(await viewOf(exchange)).toMatchObject({
    filetype: "json",
    text: '{\n  "id": 1.0\n}\n{\n  "id": 2\n}',
  });
  expect(await Promise.all(["id", "$[*].id", "$[1]", "$[?@.id<2].id", "other"].map(filtered))).toEqual([
    "[1.0,2]",
    "[1.0,2]",
    '{"id":2}',
    "1.0",
    "[]",
  ]);
});

test("records that end in the middle of one are still formatted and filtered", async () => {
  const { url } = await serve('{"id":1}\n{"id":2', {
    ...typed("application/x-ndjson"),
    "content-length": 99,
    connection: "close",
  });
  const exchange = await send(url);
  expect((await viewOf(exchange)).lines).toEqual(["{", '  "id": 1', "}", "{", '  "id": 2']);
  expect((await filteredPage(exchange.response, "id")).lines).toEqual(["1"]);
});

test("formatting any JSON agrees with JSON.stringify", () => {
  fc.assert(
    fc.property(
      fc.jsonValue(),
      (value) => prettyJsonLines(JSON.stringify(value)).join("\n") === JSON.stringify(value, null, 2),
    ),
  );
});

test("XML is formatted without touching text", async () => {
  const { lines } = await shown(
    '<a x="1>2"><b> keep  </b><c>mixed <i>text</i></c><d><![CDATA[<]]></d><e> </e></a>',
    typed("text/xml"),
  );
  expect(lines).toEqual([
    '<a x="1>2">',
    "  <b> keep  </b>",
    "  <c>mixed <i>text</i></c>",
    "  <d><![CDATA[<]]></d>",
    "  <e> </e>",
    "</a>",
  ]);
});

test("a binary body shows its type and size", async () => {
  expect(await shown(BYTES, typed("image/png"))).toMatchObject({
    binary: true,
    lines: ["Binary response", "image/png, 17 B"],
  });
});

test("a large body is a marked preview, and is saved whole", async () => {
  const body = Buffer.from("é".repeat(5000));
  const exchange = await send((await serve(body, typed("text/plain"))).url, {
    options: { preview_bytes: 1025 },
  });
  expect((await viewOf(exchange)).lines).toEqual([
    "é".repeat(512),
    "",
    "‹Preview: the first 1 KB of 9.8 KB.›",
  ]);
  const path = join(tempFolder(), "out");
  await saveBody(exchange.response.body, path, "", false);
  expect(readFileSync(path)).toEqual(body);
  await expect(saveBody(exchange.response.body, path, "", false)).rejects.toThrow("exists");
});

test.each([
  ['attachment; filename="../../.bashrc"', "bashrc.bin"],
  ["attachment; filename=C:\\dir\\a.txt", "a.txt"],
  ["attachment; filename=x; filename*=UTF-8''%C3%A9%2F..%2Fr%C3%A9.pdf", "ré.pdf"],
  ['attachment; filename="`id`|$x.txt"', "_id___x.txt"],
  ['attachment; filename=".."', "response.bin"],
])("%s suggests %s", (value, name) => {
  expect(suggestedName([{ name: "Content-Disposition", value }], "http://h/")).toBe(name);
});

test("a JSONPath keeps numbers exact", () => {
  const text = '{"items":[{"id":12345678901234567890,"p":1.10},{"id":2,"p":0}],"it\'s":{"a\\"b":true}}';
  expect(filterJson(text, "$.items[?@.p>1].id")).toEqual(["12345678901234567890"]);
  expect(filterJson(text, "items[*].p")).toEqual(["1.10", "0"]);
  expect(filterJson(text, '$["it\'s"].*')).toEqual(["true"]);
  expect(() => filterJson(text, "$[")).toThrow("is not a valid JSONPath");
});
