import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { parseYaml } from "../../../../src/core/base/yaml/parse";
import { printYaml } from "../../../../src/core/base/yaml/print";
import { rewriteYaml } from "../../../../src/core/base/yaml/rewrite";
import {
  definitionNotices,
  readDefinition,
  writeDefinition,
} from "../../../../src/core/formats/postman-v3/fields/definition";
import { readExample, writeExample } from "../../../../src/core/formats/postman-v3/fields/example";
import {
  restoreUnstorable,
  toSupportedRequest,
  unstorableParts,
} from "../../../../src/core/formats/postman-v3/fields/limits";
import { toSupportedCollection } from "../../../../src/core/formats/postman-v3/fields/losses";
import {
  newRequestFile,
  readHeading,
  readRequest,
  writeRequest,
} from "../../../../src/core/formats/postman-v3/fields/request";
import {
  activeScripts,
  addScripts,
  writeScript,
} from "../../../../src/core/formats/postman-v3/fields/scripts";
import { readEnvironment, writeEnvironment } from "../../../../src/core/formats/postman-v3/fields/variables";
import { row } from "../../../../src/core/request/fields/rows";
import { parseStrictly } from "../../../../src/core/request/text/parse";
import { renderRequest } from "../../../../src/core/request/text/render";
import { EMPTY_GROUP } from "../../../../src/core/request/tree/node";
import { request as anyRequest } from "../../../support/arbitraries";
import { SLOW_MS } from "../../../support/limits";

const typed = (text) => parseStrictly(text).request;
const textOf = (file) => renderRequest(readRequest(file).request);
const edited = (file, from, to) => writeRequest(file, typed(textOf(file).replace(from, to)));
const http = (fields) => ({ $kind: "http-request", url: "http://h/a", method: "POST", ...fields });
const off = (key, value) => ({ ...row(key, value), disabled: true });

describe("any request", () => {
  /** Without what is refused. */
  const storable = anyRequest.map((request) => ({
    ...toSupportedRequest(request).request,
    settings: request.settings,
    ...(request.body?.disabled && { body: request.body }),
  }));
  const readBack = (text, request) =>
    restoreUnstorable(readRequest(parseYaml(text, "")), unstorableParts(request, [])).request;

  test("reads back the same from a new file, and from one that held another", { timeout: SLOW_MS }, () => {
    fc.assert(
      fc.property(storable, storable, (first, second) => {
        const text = printYaml(newRequestFile(first));
        expect(readBack(text, first)).toEqual(first);
        const file = parseYaml(text, "");
        expect(writeRequest(file, first)).toBe(file);
        expect(readBack(rewriteYaml(text, file, writeRequest(file, second)), second)).toEqual(second);
      }),
      { numRuns: 400 },
    );
  });

  test("is refused if it would lose anything", () => {
    fc.assert(
      fc.property(anyRequest, (request) => {
        if (toSupportedRequest(request).unsupported.length > 0)
          return void expect(() => newRequestFile(request)).toThrow(/^Postman v3 cannot hold .+\. .+\.$/);
        const withoutFilenames = (each) =>
          JSON.stringify(each, (key, value) => (key === "filename" ? "" : value));
        const read = readBack(printYaml(newRequestFile(request)), request);
        expect(JSON.parse(withoutFilenames(read))).toEqual(JSON.parse(withoutFilenames(request)));
      }),
    );
  });
});

describe("rows", () => {
  const file = http({ headers: { A: "1", B: 2, C: "3" }, unknown: [1] });

  test("stay a map, in the typed order", () => {
    expect(JSON.stringify(edited(file, "B: 2", "X: 2"))).toBe(
      JSON.stringify({ ...file, headers: { A: "1", X: 2, C: "3" } }),
    );
  });

  test.each([
    ["# B: 2", { key: "B", value: 2, disabled: true }],
    ["A: 2", { key: "A", value: 2 }],
    ["7: 2", { key: "7", value: 2 }],
  ])("become a list for %s", (line, entry) => {
    expect(edited(file, "B: 2", line).headers).toEqual([
      { key: "A", value: "1" },
      entry,
      { key: "C", value: "3" },
    ]);
  });

  test("stay a list, with its unknown fields", () => {
    expect(edited(http({ headers: [{ key: "A", value: "1", x: 1 }] }), "A: 1", "A: 2").headers).toEqual([
      { key: "A", value: "2", x: 1 },
    ]);
  });

  test("that are new go where Postman puts them", () => {
    const written = writeRequest(
      http({ scripts: [], order: 1 }),
      typed("// Note\nPOST http://h/a?b=1\nA: 1"),
    );
    expect(Object.keys(written).join()).toBe(
      "$kind,description,url,method,headers,queryParams,scripts,order",
    );
  });
});

describe("the query", () => {
  test("is written twice, but for disabled rows", () => {
    const query = [row("a", "x&y"), row("flag", null), off("b", "2")];
    expect(writeRequest(http(), { ...typed("POST http://h/a#top"), query })).toMatchObject({
      url: "http://h/a?a=x%26y&flag#top",
      queryParams: [
        { key: "a", value: "x&y" },
        { key: "flag", value: null },
        { key: "b", value: "2", disabled: true },
      ],
    });
  });

  test.each([
    [{ a: "rows" }, "?a=rows", true],
    [{ a: "url" }, "?a=url", false],
    [[], "?a=url", false],
    [[{ key: "b", value: "", disabled: true }], "?a=url", false],
  ])("with the rows %j is %s", (queryParams, query, isRemarked) => {
    const file = http({ url: "h?a=url", queryParams });
    expect(readHeading(file).url).toBe(`h${query}`);
    expect(/disagree/.test(readRequest(file).notices)).toBe(isRemarked);
  });
});

describe("a body", () => {
  test.each([
    ["json]\n{}", { type: "json", content: "{}" }],
    ["raw html]\n<p>", { type: "html", content: "<p>" }],
    ["binary]\n@a.bin", { type: "file", content: { src: "a.bin" } }],
    ["graphql]\n{a}", { type: "graphql", content: { query: "{a}" } }],
    ["x-www-form-urlencoded]\na=1", { type: "urlencoded", content: { a: "1" } }],
    [
      "form-data]\na=1\nb=@b.txt",
      {
        type: "formdata",
        content: [
          { type: "text", key: "a", value: "1" },
          { type: "file", key: "b", src: "b.txt" },
        ],
      },
    ],
  ])("[Body: %s is written as by Postman, and needs no flag on GET or under another type", (text, body) => {
    const request = typed(`GET h\nContent-Type: a/b\n\n[Body: ${text}`);
    const file = newRequestFile(request);
    expect(file).toEqual({
      $kind: "http-request",
      url: "h",
      method: "GET",
      headers: { "Content-Type": "a/b" },
      body,
    });
    expect(readRequest(file).request).toEqual(request);
  });

  test("that is raw is text without a Content-Type", () => {
    const file = http({
      body: { type: "text", content: "x" },
      settings: { disabledSystemHeaders: ["content-type", "accept"] },
    });
    expect(readRequest(file).request).toMatchObject({
      body: { language: "none" },
      settings: [row("disabledSystemHeaders", '{"accept":true}')],
    });
    expect(edited(file, "[Body: raw]", "[Body: json]").settings).toEqual({
      disabledSystemHeaders: ["accept"],
    });
    expect(edited(edited(file, "[Body: raw]", "[Body: raw text]"), "raw text", "raw").settings).toEqual({
      disabledSystemHeaders: ["accept", "content-type"],
    });
    expect(edited(file, '"accept"', '"Host"').settings).toEqual({
      disabledSystemHeaders: ["content-type", "host"],
    });
  });

  test("of version 2 is read, and put right only when it is edited", () => {
    const file = http({ body: { mode: "raw", raw: "[1]", options: { raw: { language: "json" } } } });
    expect(readRequest(file).notices[0]).toMatch("written as in version 2");
    expect(edited(file, "POST", "PUT")).toEqual({ ...file, method: "PUT" });
    expect(edited(file, "[1]", "[2]").body).toEqual({ type: "json", content: "[2]" });
  });
});

test("what Postman would reject or drop is not written, but given back", () => {
  const settings = [row("timeout", "5"), off("strictSSL", "false"), row("maxRedirects", "{{n}}")];
  const [body, other] = [
    typed("POST h\n\n[Body: json]\n{}").body,
    typed("POST h\n\n[Body: binary]\n@a").body,
  ];
  const request = {
    ...typed("POST http://h/a"),
    settings: [row("followRedirects", "false"), ...settings],
    body: { ...body, disabled: true },
  };
  expect(newRequestFile(request)).toEqual(http({ settings: { followRedirects: false } }));
  expect(unstorableParts(request, [other])).toEqual({
    body: request.body,
    inactiveBodies: [other],
    settings,
  });
});

test.each([
  ["[Auth: bearer]\n# token=a", "an auth row that is not used"],
  ["[Auth: magic]", 'the auth type "magic"'],
  ["[Body: form-data]\na=@a.txt;filename=b.txt", "a part's own file name"],
])("%j is refused", (text, what) => {
  expect(() => newRequestFile(typed(`POST h\n\n${text}`))).toThrow(`Postman v3 cannot hold ${what}.`);
});

test("a switch among credentials is a boolean, and a password is text", () => {
  const { auth } = newRequestFile(typed("GET h\n\n[Auth: awsv4]\nsecretKey=true\naddAuthDataToQuery=false"));
  expect(auth).toEqual({ type: "awsv4", credentials: { secretKey: "true", addAuthDataToQuery: false } });
});

describe("a graphql-request", () => {
  const file = {
    $kind: "graphql-request",
    url: "h",
    query: "{a}",
    variables: "{}",
    schema: { source: "auto" },
  };

  test("is a POST, and keeps its own shape", () => {
    expect(readRequest(file).request).toEqual(typed("POST h\n\n[Body: graphql]\n{a}\n[Variables]\n{}"));
    expect(edited(edited(file, "{a}", "{b}"), "POST h", "POST h?x=1")).toEqual({
      ...file,
      url: "h?x=1",
      query: "{b}",
    });
    expect(writeScript(file, "prerequest", "1").scripts).toMatchObject([{ type: "beforeQuery", code: "1" }]);
  });

  test("refuses what only an HTTP request has", () => {
    expect(() => edited(file, "POST", "GET")).toThrow("a method other than POST in a graphql-request");
    expect(() => edited(file, "graphql]", "json]")).toThrow("anything but an enabled GraphQL body");
  });
});

test("a kind that cannot be sent has a heading, and is neither read nor written", () => {
  const file = { $kind: "mqtt-request", url: "h:1883" };
  expect(readHeading(file)).toEqual({ method: "MQTT", url: "h:1883" });
  for (const use of [
    () => readRequest(file),
    () => writeRequest(file, typed("GET h")),
    () => writeScript(file, "test", "1"),
  ])
    expect(use).toThrow("a mqtt-request");
});

describe("a definition", () => {
  const named = (name) => ({ id: name, name, type: "bearer", credentials: { token: name } });
  const basic = { type: "basic", params: [row("username", "u")] };

  test("uses the last of its auths, says so, and keeps the others", () => {
    const file = { $kind: "collection", auth: [named("a"), named("b")] };
    expect(readDefinition(file, false).auth).toEqual({ type: "bearer", params: [row("token", "b")] });
    expect(definitionNotices(file, false)[0]).toMatch('Of the auths "a", "b", the last is used');
    expect(writeDefinition(file, { ...EMPTY_GROUP, auth: basic }, false).auth).toEqual([
      named("a"),
      { ...named("b"), type: "basic", credentials: { username: "u" } },
    ]);
    expect(() => writeDefinition(file, EMPTY_GROUP, false)).toThrow("another would take this one's place");
  });

  test("is made only when there is something to hold", () => {
    expect(writeDefinition({}, EMPTY_GROUP, true)).toEqual({});
    expect(writeDefinition({}, { ...EMPTY_GROUP, auth: basic, variables: [row("a", "1")] }, true)).toEqual({
      $kind: "collection",
      variables: { a: "1" },
      auth: [{ id: expect.any(String), type: "basic", name: "basic auth", credentials: { username: "u" } }],
    });
  });

  test("has variables only at the root", () => {
    expect(readDefinition({ variables: { a: "1" } }, false).variables).toEqual([]);
    expect(definitionNotices({ variables: { a: "1" } }, false)[0]).toMatch("variables are ignored");
    expect(() => writeDefinition({}, { ...EMPTY_GROUP, variables: [row("a", "1")] }, false)).toThrow(
      "variables of a folder",
    );
  });

  test("has scripts for each protocol", () => {
    const file = writeScript(
      { $kind: "collection", scripts: [{ type: "graphql:beforeQuery", code: "g" }] },
      "prerequest",
      "h",
    );
    expect(file.scripts[0]).toEqual({ type: "http:beforeRequest", code: "h", language: "text/javascript" });
    expect([activeScripts(file, "prerequest"), activeScripts(file, "prerequest", "graphql")]).toEqual([
      ["h"],
      ["g"],
    ]);
  });
});

test("only the first script of a type runs, so several are written as one", () => {
  const file = http({ scripts: ["1", "2"].map((code) => ({ type: "afterResponse", code })) });
  expect(activeScripts(file, "test")).toEqual(["1"]);
  expect(readRequest(file).notRun).toHaveLength(1);
  const scripts = ["const a = 1", "const a = 2"].map((source) => ({ phase: "test", source }));
  expect(activeScripts(addScripts(http(), scripts), "test")).toEqual([
    "{\nconst a = 1\n}\n{\nconst a = 2\n}",
  ]);
});

describe("variables", () => {
  test("are turned off by `disabled` in an environment, and by `enabled` in the globals", () => {
    const file = { values: [{ key: "a", value: "1", enabled: true }] };
    const rows = [off("a", "1"), row("b", "2")];
    expect(writeEnvironment(file, rows, "environment").values).toEqual([
      { key: "a", value: "1", disabled: true },
      { key: "b", value: "2" },
    ]);
    expect(writeEnvironment(file, rows, "globals").values).toEqual([
      { key: "a", value: "1", enabled: false },
      { key: "b", value: "2", enabled: true },
    ]);
    expect(
      readEnvironment({ values: [{ key: "a", enabled: false, disabled: false }] }, "environment").rows,
    ).toEqual([row("a", "")]);
  });

  test("that are secret get no value into the file", () => {
    const secret = { key: "token", secret: true, source: { id: "1" } };
    const file = { values: [secret] };
    const { rows, notices } = readEnvironment(file, "environment");
    expect(rows).toEqual([{ ...off("token", ""), secret: true }]);
    expect(notices[0]).toMatch("Define it in .env");
    expect(writeEnvironment(file, [...rows, row("a", "1")], "environment").values).toEqual([
      secret,
      { key: "a", value: "1" },
    ]);
    expect(() => writeEnvironment(file, [row("token", "x")], "environment")).toThrow('"token" is a secret');
  });
});

test("an example reads back the same", () => {
  const example = {
    name: "Made",
    request: typed("POST h?a=1\n\n[Body: json]\n{}"),
    status: 201,
    statusText: "Created",
    headers: [row("Content-Type", "text/html")],
    body: "<p>",
  };
  const file = writeExample(example);
  expect(file.response.body).toEqual({ type: "html", content: "<p>" });
  expect(readExample(file, "Made")).toEqual(example);
});

test("a conversion hands settings down to the requests, and names what it leaves out", () => {
  const request = typed("POST h\n\n[Settings]\nstrictSSL=true\ntimeout=5");
  const settings = [
    row("strictSSL", "false"),
    row("followRedirects", "false"),
    row("disableBodyPruning", "true"),
  ];
  const folder = {
    name: "F",
    group: { ...EMPTY_GROUP, variables: [row("a", "1")] },
    children: [{ name: "R", stored: { request, inactiveBodies: [] } }],
  };
  const { item, losses } = toSupportedCollection({
    name: "C",
    group: { ...EMPTY_GROUP, settings },
    children: [folder],
  });
  expect(item.children[0].children[0].stored.request.settings).toEqual([
    settings[1],
    row("strictSSL", "true"),
  ]);
  expect(losses).toEqual([
    'Left out the variables of a folder: "F".',
    'Left out the setting timeout: "F / R".',
  ]);
});
