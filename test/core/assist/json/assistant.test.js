import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { PerseusError } from "../../../../src/core/base/errors";
import { parse } from "../../../../src/core/request/text/parse";
import { SLOW_MS } from "../../../support/limits";
import { applyLineEdits, assisted, object } from "../../../support/schemas.js";

const [string, integer] = [{ type: "string" }, { type: "integer" }];
const pet = object(
  {
    id: { ...integer, readOnly: true },
    age: integer,
    name: { ...string, description: "What it answers to.", maxLength: 9 },
    status: { ...string, enum: ["new", "sold"], nullable: true },
    tame: { type: "boolean" },
    owner: object({ city: string, zip: integer }, ["city"]),
    toys: { type: "array", items: object({ kind: { enum: ["ball"] }, size: integer }, ["kind"]) },
    tags: { type: "array", items: { ...string, enum: ["a", "b"] } },
    photo: { ...string, format: "binary" },
  },
  ["id", "name"],
);
const json = assisted(pet, "json");
const deep = { style: "deepObject" };
const form = assisted(pet, "form", { encoding: { owner: deep, toys: deep, tags: deep } });
const multipart = assisted(pet, "multipart", { encoding: { photo: { contentType: "image/png" } } });

describe("JSON", () => {
  test("offers the keys that are not there, required first, with type and description", () => {
    expect(json.labels('{"age": 1, "‸", "toys": [], "tags": []}')).toEqual([
      "name",
      "status",
      "tame",
      "owner",
      "photo",
    ]);
    expect(json.items("{‸")[0]).toMatchObject({
      menu: "string, required",
      info: "What it answers to.\n\n- Max length: 9",
    });
  });

  test.each([
    ["{‸}", "name", '{"name": "‸"}'],
    ['{"na‸', "name", '{"name": "‸"'],
    ['{"na‸}', "name", '{"name": "‸"}'],
    ['{‸""}', "age", '{"age": ‸}'],
    ['{"n‸x": 1}', "age", '{"age"‸: 1}'],
    ['{‸"age": 1}', "owner", '{"owner": {‸},"age": 1}'],
    ['{"a‸, "name": "x"}', "age", '{"age": ‸, "name": "x"}'],
    ['{"age": 1 ‸}', "tame", '{"age": 1 , "tame": ‸}'],
    [
      '{\n"age": {{n}} // old\nna‸\n"tame": true',
      "name",
      '{\n"age": {{n}}, // old\n"name": "‸",\n"tame": true',
    ],
    ['{"toys": [{}, {/* } */ "‸', "size", '{"toys": [{}, {/* } */ "size": ‸'],
    ['{"tags": ["a", "owner": {"‸"', "zip", '{"tags": ["a", "owner": {"zip": ‸'],
    ['{"name": "open\n, "owner": {‸', "zip", '{"name": "open\n, "owner": {"zip": ‸'],
    ['{"status": "s‸"}', "sold", '{"status": "sold"‸}'],
    ['{"status": ‸"new"}', "null", '{"status": null‸}'],
    ['{"tame": ‸\n"age": 1}', "true", '{"tame": true‸,\n"age": 1}'],
    ['{"tags": ["a", ‸]}', "b", '{"tags": ["a", "b"‸]}'],
    ["‸", "{}", "{‸}"],
  ])("completes %j", (body, label, result) => expect(json.accept(body, label)).toBe(result));

  test.each(["{ // ‸\n}", "{ /* ‸ */ }", '{"name": "x"‸}', '{"age": {{a‸}}}', '{"other": {‸}}', "{}‸"])(
    "offers nothing in %j",
    (body) => expect(json.labels(body) ?? []).toEqual([]),
  );

  test("follows the variant that the object names", () => {
    const union = assisted(
      { oneOf: [object({ is: { const: "a" }, x: string }), object({ is: { const: "b" }, y: string })] },
      "json",
    );
    expect(union.labels("{‸}")).toEqual(["is", "x", "y"]);
    expect(union.labels('{‸, "is": "b"}')).toEqual(["y"]);
    expect(union.labels('{"is": "‸a"}')).toEqual(["a", "b"]);
  });

  test("marks the exact key or value", () => {
    expect(
      json.check('{ // 😀\n"age": "1", "staus": 1, "tame": {{t}},\n"owner": {}, "toys": [{"kind": "x"}]}'),
    ).toEqual([
      '{ → Missing required field "name".',
      '"1" → Expected an integer, not a string.',
      '"staus" → Unknown field "staus". Did you mean "status"?',
      '"owner" → Missing required field "city".',
      '"x" → Expected "ball".',
    ]);
  });

  test.each(['{"age": "1"', "", "// soon", "{{body}}"])("has nothing to say of %j", (body) =>
    expect(json.check(body)).toEqual([]),
  );

  test("explains and finds a field", () => {
    expect(json.hover('{"owner": {"ci‸ty": 1}}')).toBe("`city`: `string`, required");
    expect(json.hover('{"tags‸": []}')).toBe('`tags`: `string[]`\n\n- Values: `"a"`, `"b"`');
    expect(json.hover('{"oth‸er": 1}')).toBeUndefined();
    expect(json.define('{"owner": {"zip": ‸1}}')).toEqual({
      source: "/s.json",
      path: ["properties", "owner", "properties", "zip"],
    });
  });

  test.each([
    ["{}", '{\n  "name": "string"\n}'],
    ['{"age": 12345678901234567890}', '{"age": 12345678901234567890, "name": "string"}'],
    ['{"name": {{n}}, "toys": [{}, {{toy}}]}', '{"name": {{n}}, "toys": [{"kind": "ball"}, {{toy}}]}'],
    [
      '{\n\t"owner": {},\n\t"age": 1.0 // years\n}',
      '{\n\t"owner": {\n\t\t"city": "string"\n\t},\n\t"age": 1.0, // years\n\t"name": "string"\n}',
    ],
    ['{"name": 1}', '{"name": 1}'],
  ])("adds only what %j lacks", (body, result) => expect(json.fill(body)).toBe(result));

  test("writes the first example that fits, without read-only fields", () => {
    const examples = [{ age: "x" }, { id: 1, name: "Rex" }];
    expect(assisted(pet, "json", { examples }).fill("// mine\n")).toBe('// mine\n{\n  "name": "Rex"\n}');
    expect(json.check(json.fill(""))).toEqual([]);
    expect(() => json.fill('{"age": ')).toThrow("Line 4: Invalid JSON");
  });

  test("gives a request a body", () => {
    const parsed = parse("POST http://localhost/\n");
    const { edits } = assisted(object({ a: string }), "json").assistant.fill(parsed);
    expect(applyLineEdits(parsed.lines, edits).join("\n")).toBe(
      'POST http://localhost/\n\n[Body: json]\n{\n  "a": "string"\n}',
    );
  });
});

describe("rows", () => {
  test("offers keys as they are sent", () => {
    expect(form.labels("age=1\nowner[zip]=1\ntags[]=a\n‸")).toEqual([
      "name",
      "status",
      "tame",
      "owner[city]",
      "toys[0][",
      "tags[]",
      "photo",
    ]);
    expect(form.labels("toys[0][‸")).toEqual(["toys[0][kind]", "toys[0][size]"]);
  });

  test.each([
    [multipart, "ph‸", "photo", "photo=@‸"],
    [multipart, "# n‸x=1", "name", "# name‸=1"],
    [multipart, "tags=a\ntags=‸", "b", "tags=a\ntags=b‸"],
    [multipart, 'owner={"z‸"}', "zip", 'owner={"zip": ‸}'],
    [form, "toys[0][kind]=‸", "ball", "toys[0][kind]=ball‸"],
    [form, "tame=t‸x", "true", "tame=true‸"],
  ])("completes %#", (body, text, label, result) => expect(body.accept(text, label)).toBe(result));

  test("leaves a path to the completion of paths", () =>
    expect(multipart.labels("photo=@‸")).toBeUndefined());

  test("marks the exact key or value", () => {
    expect(form.check("# name=x\nage=x\nowner[zip]=z\ntags[]=a\ntags[]=c\ntoys[3][kind]=y\nstaus=1")).toEqual(
      [
        '[Body: form] → Missing required field "name".',
        "x → Expected an integer.",
        'owner[zip] → Missing required field "city".',
        "z → Expected an integer.",
        'c → Expected "a" or "b".',
        'y → Expected "ball".',
        'staus → Unknown field "staus". Did you mean "status"?',
      ],
    );
    expect(
      multipart.check(
        'name=1\nphoto=a.png\nage=@a\nowner={"city": 2};type=application/json\ntoys={"kind": 3}',
      ),
    ).toEqual([
      "a.png → Expected a file. Write @ before its path.",
      "@a → Expected text, not a file.",
      "2 → Expected a string, not a number.",
      '3 → Expected "ball".',
    ]);
  });

  test.each([
    "{{fields}}",
    "name=\nage={{n}}\ntags=a,b",
    "name=1\ncity=x",
    "name=1\nowner.city=x",
    "name=1\ntoys[][kind]=ball\ntoys[][kind]=ball",
  ])("has nothing to say of %j", (body) => expect(form.check(body)).toEqual([]));

  test("reads and fills a form that is typed already encoded", () => {
    const parsed = parse(
      "POST http://localhost/\nContent-Type: application/x-www-form-urlencoded\n\ntame=true&age=a%20b",
    );
    expect(form.assistant.check(parsed).at(-1)).toMatchObject({
      line: 3,
      from: 14,
      to: 19,
      message: "Expected an integer.",
    });
    expect(form.assistant.fill(parsed).edits[0].lines).toEqual(["tame=true&age=a%20b&name=string"]);
  });

  test("explains a row", () => expect(form.hover("own‸er[city]=x")).toBe("`city`: `string`, required"));

  test("writes an example with the optional rows disabled", () => {
    expect(multipart.fill("").split("\n")).toEqual([
      "name=string",
      "# age=0",
      "# status=new",
      "# tame=false",
      '# owner={"city":"string","zip":0};type=application/json',
      '# toys={"kind":"ball","size":0};type=application/json',
      "# tags=a",
      "# photo=@;type=image/png",
    ]);
    expect(form.fill("")).toContain("# owner[zip]=0\n# toys[0][kind]=ball\n# toys[0][size]=0\n# tags[]=a");
  });

  test("takes an example whose values are the text of rows", () => {
    const examples = [{ name: "Rex", tame: "true", tags: "b" }];
    expect(assisted(pet, "form", { examples }).fill("")).toMatch(/^name=Rex\ntame=true\ntags=b\n# age=0/);
  });

  test("adds or enables only the required rows", () => {
    expect(form.fill("// mine\nowner[zip]=1")).toBe("// mine\nowner[zip]=1\nowner[city]=string\nname=string");
    expect(multipart.fill('# name=Rex\nowner={"zip": 1}')).toBe(
      'name=Rex\nowner={"zip": 1, "city": "string"}',
    );
  });
});

test("writes XML by the schema's notes", () => {
  const schema = object(
    {
      id: { ...integer, xml: { attribute: true } },
      tags: { type: "array", xml: { wrapped: true }, items: { example: "<", xml: { name: "tag" } } },
    },
    [],
    { xml: { name: "pet" } },
  );
  expect(assisted(schema, "xml").fill("")).toBe(
    '<pet id="0">\n  <tags>\n    <tag>&lt;</tag>\n  </tags>\n</pet>',
  );
});

test("no text or position makes the assistant throw, or point outside the text", { timeout: SLOW_MS }, () => {
  const pieces = [
    ...'{}[]:,"\\\n\r\t =#@&😀\u00a0',
    "{{v}}",
    "//",
    "/*",
    "*/",
    '"owner"',
    '"toys":',
    '"name": 1',
    "owner",
    "toys[]",
    "tags",
    "[0]",
    "__proto__",
    "1",
  ];
  const texts = fc
    .array(fc.constantFrom(...pieces), { maxLength: 16, size: "max" })
    .map((all) => all.join(""));
  const heads = [
    "\n[Body: json]\n",
    "\n[Body: json]\n{",
    "\n[Body: form]\n",
    "\n[Body: multipart]\nowner=",
    "Content-Type: application/x-www-form-urlencoded\n\n",
  ];
  fc.assert(
    fc.property(fc.constantFrom(...heads), texts, (head, text) => {
      const parsed = parse(`POST http://localhost/\n${head}${text}`);
      const { assistant } = form;
      for (const { line, from, to } of assistant.check(parsed))
        expect(from >= 0 && from <= to && to <= parsed.lines[line].length).toBe(true);
      for (let line = 2; line < parsed.lines.length; line++) {
        const content = parsed.lines[line];
        for (let column = 0; column <= content.length; column++) {
          const { typed = "", charsAfterCursor = 0 } = assistant.complete(parsed, { line, column }) ?? {};
          expect(
            content.slice(0, column).endsWith(typed) &&
              charsAfterCursor >= 0 &&
              column + charsAfterCursor <= content.length,
          ).toBe(true);
          assistant.hover(parsed, { line, column });
        }
      }
      try {
        for (const { start, end } of assistant.fill(parsed).edits)
          expect(start <= end && end <= parsed.lines.length).toBe(true);
      } catch (error) {
        if (!(error instanceof PerseusError)) throw error;
      }
    }),
  );
});
