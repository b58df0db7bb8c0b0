// Only a command that a file holds as `{{$exec COMMAND}}` is ever run, and exactly as it is written there.

import fc from "fast-check";
import { expect, test } from "vitest";
import { Gate } from "../../src/core/base/files/gate";
import { shellWord } from "../../src/core/base/text";
import { importCurl } from "../../src/core/formats/curl/import";
import { unescapeValue } from "../../src/core/formats/http/read";
import { loadInheritedVariables } from "../../src/core/request/tree/inheritance";
import { withoutCommands } from "../../src/core/request/variables/commands";
import { ValuesOnDemand } from "../../src/core/send/commands/on-demand";
import { resolve } from "../../src/core/send/resolve/resolve";
import { clearly, mistyped } from "../support/fuzz/mutator";
import { readHttpJobs } from "../support/http-file";
import { jobOf, newSession } from "../support/send";

/** Resolves a job, and returns the commands that it would run. They are only noted, and nothing is sent. */
async function commandsRunBy(job, variables = {}) {
  const commands = new Set();
  const session = newSession();
  const { scopes, options } = session;
  scopes.gate = new Gate({ allows: ({ kind }) => kind === "command" });
  scopes.commandOutputs.get = async (_folder, command) => {
    commands.add(command);
    return "{{$exec output}}";
  };
  scopes.onDemand = new ValuesOnDemand(job, session, new AbortController().signal);
  loadInheritedVariables(scopes, job.inheritance);
  for (const [name, { scope = "environment", ...variable }] of Object.entries(variables))
    scopes[scope].set(name, { origin: "the test", ...variable });
  await clearly(() => resolve(job, scopes, options));
  return [...commands];
}

const httpJobs = (text) => readHttpJobs(text, "", []).filter(({ unreadable }) => !unreadable);
const post = (type, body) => `POST http://h/\nContent-Type: ${type}\n\n${body}`;

/** Each has `X` where a variable can stand. */
const HTTP_PLACES = [
  "GET http://h/X/b",
  "GET http://h/?a=X&b=1",
  "GET http://h/\n  ?a=X\n  &b=1",
  "GET http://h/\nA: X",
  "GET http://h/\nAuthorization: Basic user X",
  "GET http://h/\nAuthorization: Bearer X",
  "@a = X\nGET http://h/\nA: {{a}}{{%a}}",
  "curl http://h/ -H 'A: X'",
  "curl http://h/ -d 'a=X&b=1'",
  post("application/json", '{"a": "X", "b": X}'),
  post("application/xml", "<a>X</a>"),
  post("application/x-www-form-urlencoded", "a = X &\nb = 1"),
  post("multipart/form-data; boundary=b", '--b\nContent-Disposition: form-data; name="a"\n\nX\n--b--'),
  'GRAPHQL http://h/\n\nquery { a(b: "X") }\n\n{"c": "X"}',
];
const TEXT_PLACES = ["GET http://h/X", "GET http://h/?a=X&b=1", "GET http://h/\nA: X"];

const command = fc
  .array(fc.constantFrom(..."ab  =&?#+%:;/|$@<>,*'\"é", " && ", " = ", "%20", "//", "$exec"), {
    maxLength: 8,
  })
  .map((pieces) => `c ${pieces.join("")}`.trim());
const importedJob = (data) => ({
  ...jobOf("GET http://h/"),
  request: importCurl(`curl http://h/ -d ${shellWord(data)}`).request,
});
const place = fc.constantFrom(
  ["a=X&b=1", importedJob],
  ...HTTP_PLACES.map((text) => [text, (filled) => httpJobs(filled)[0]]),
  ...TEXT_PLACES.map((text) => [text, jobOf]),
);

test("a command is run as it is written, wherever it stands", () =>
  fc.assert(
    fc.asyncProperty(fc.noBias(place), command, async ([text, read], written) => {
      const job = read(text.replace(/\bX\b/g, () => `{{$exec ${written}}}`));
      expect(await commandsRunBy(job)).toEqual([written]);
    }),
  ));

test("a damaged file runs no command that it does not hold", () => {
  const samples = [
    ...HTTP_PLACES.map((text) => text.replace(/\bX\b/g, () => "{{$exec c -d e=f}}")),
    "@a = {{\n@b = $exec c\n@c = }}\n@d = ec c\nGET http://h/\nA: {{a}}{{b}}{{c}}",
    "@b = $exec c\n@d = ec c\nGET http://h/\nA: {{$guid}} {{b}} {{$ex{{d}}}} {{{{b}}}} {{%{{b}}}}",
    "GET http://h/\nA: {{$guid}} {{$ex\ufdd8ec c}} {{$exec c\ufdd0}}",
    "GET http://h/?a={{$exec c\n  &d}}",
    post("application/x-www-form-urlencoded", "a={{$exec c\nd}}"),
    post("application/x-www-form-urlencoded", "a=%7B%7B%24exec+c%7D%7D"),
    "curl http://h/ -H 'A: {'{'$exec c}}'",
    "curl http://h/ -d 'a=%7B%7B%24exec+c%7D%7D'",
    "# {{$exec comment}}\nGET http://h/\n# A: {{$exec off}}\nB: {{ $exec\tc }}\n\n> {% '{{$exec script}}' %}",
  ];
  return fc.assert(
    fc.asyncProperty(mistyped(samples), async (text) => {
      const definitions = text.match(/^\s*@.*/gm)?.map(unescapeValue) ?? [];
      const uses = [text, ...definitions].flatMap((each) => [
        ...each.matchAll(/\{\{[\s%]*\$exec\s([^{}]*)\}\}/g),
      ]);
      const written = uses.map(([, each]) => each.trim());
      for (const job of httpJobs(text))
        for (const each of await commandsRunBy(job)) expect(written).toContain(each);
    }),
  );
});

const dataText = mistyped([
  "{{$exec c}}",
  "{{ $$exec c}} {{%$exec c}} {{$exec{{e}} c}}",
  "{{$guid}} {{$ex\ufdd8ec c}} \ufdd0\ufdd0$exec c\ufdd1\ufdd1",
  '{"a": "{{$exec c}}"}',
  '{"a": "\\u007b{\\u0024exec c}}"}',
  `{{${"%".repeat(40)}$exec c}}`,
  "$exec c",
]);
const data = fc.oneof(
  dataText,
  dataText.map((text) => ({ a: text })),
  dataText.map((text) => ({ [text]: 1 })),
  dataText.map((text) => text.split(/(?=c\})/)),
);
const use = fc.constantFrom("{{d}}", "{{%d}}", "{{d.a}}", "{{{{d}}}}", "{{via}}", "{{%via}}", "{{d}}{{d}}");
const jobWith = (header) => httpJobs(`@via = {{d}}\n@e =\nGET http://h/\nA: ${header}`)[0];

test("data runs no command, even by naming a variable that holds one", () => {
  const flags = ["isLiteral", "isCaptured", "isPrompted", "isOverride", "isSetByScript"];
  const source = fc.constantFrom({ scope: "data" }, ...flags.map((flag) => ({ [flag]: true })));
  const value = fc.oneof(data, fc.constantFrom("token", "{{token}}"));
  return fc.assert(
    fc.asyncProperty(use, source, value, async (header, from, given) => {
      const variables = { d: { ...from, value: given }, token: { value: "{{$exec c}}" } };
      expect(await commandsRunBy(jobWith(header), variables)).toEqual([]);
    }),
  );
});

test("data that is exported to a file runs no command from there", () =>
  fc.assert(
    fc.asyncProperty(use, data, async (header, value) => {
      expect(await commandsRunBy(jobWith(header), { d: { value: withoutCommands(value) } })).toEqual([]);
    }),
  ));

test("{{%name}} does not fill in the variables of a captured value", async () => {
  const { scopes, options } = newSession({ secrets: { token: "secret" } });
  const [job] = httpJobs("@via = {{d}}/{{unknown}}\nGET http://h/\nA: {{%via}}");
  loadInheritedVariables(scopes, job.inheritance);
  scopes.environment.set("d", { value: "{{token}}", origin: "the test", isCaptured: true });
  const { request } = await resolve(job, scopes, options);
  expect(request.headers[0].value).toBe("%7B%7Btoken%7D%7D%2F{{unknown}}");
});

test("a form keeps its encoded braces, and the spaces in its commands", () => {
  const bodyOf = (form) => httpJobs(post("application/x-www-form-urlencoded", form))[0].request.body;
  expect(bodyOf("a=%7B%7Bb%7D%7D")).toMatchObject({ kind: "text", text: "a=%7B%7Bb%7D%7D" });
  expect(bodyOf("a = {{$exec b && c = d}} &\n& e = f").rows).toMatchObject([
    { key: "a", value: "{{$exec b && c = d}}" },
    { key: "e", value: "f" },
  ]);
});

test.each([
  [{ "{{$exec c}}": 1 }, { "{{exec c}}": 1 }],
  [
    ["{{$exec c", "d}}"],
    ["{{exec c", "d}}"],
  ],
  ['{"a": "{{\\u0024exec c}}"}', '{"a": "{{exec c}}"}'],
  ['{"$exec": "\\u0024"}', '{"$exec": "\\u0024"}'],
])("withoutCommands gives %j as %j", (given, expected) => {
  expect(withoutCommands(given)).toEqual(expected);
});
