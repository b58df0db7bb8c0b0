// Each reader of other people's text: sound `texts`, sound `values` if it takes JSON, and a `check` of one text.
// A slow check has a `cost`, which divides the number of its cases.

import assert from "node:assert/strict";
import { join } from "node:path";
import { Script } from "node:vm";
import { toBinary } from "@bufbuild/protobuf";
import { FileDescriptorProtoSchema } from "@bufbuild/protobuf/wkt";
import { buildSchema, introspectionFromSchema } from "graphql";
import { CookieJar } from "tough-cookie";
import { parse as parsedByPeer, stringify as yamlByPeer } from "yaml";
import { graphqlAssistant } from "../../../src/core/assist/graphql/assistant";
import { readGraphqlSchema } from "../../../src/core/assist/graphql/schema";
import { bodyAssistant } from "../../../src/core/assist/json/assistant";
import { openApiAssistant } from "../../../src/core/assist/openapi/assistant";
import { protoAssistant } from "../../../src/core/assist/proto/assistant";
import { PerseusError } from "../../../src/core/base/errors";
import { OPEN_GATE } from "../../../src/core/base/files/gate";
import { entriesOf, isObject, orderedObject } from "../../../src/core/base/json/value";
import { lineOf, parseStructured } from "../../../src/core/base/structured/file";
import { rootOf } from "../../../src/core/base/structured/located";
import { parseYaml } from "../../../src/core/base/yaml/parse";
import { rewriteYaml } from "../../../src/core/base/yaml/rewrite";
import { fencedRequestsIn, withExcerpt } from "../../../src/core/editor/excerpts/excerpt";
import { importCurl } from "../../../src/core/formats/curl/import";
import { readDataFile } from "../../../src/core/formats/data/records";
import { httpEnvironments } from "../../../src/core/formats/http/environments/environments";
import { presetsFor } from "../../../src/core/formats/http/environments/settings";
import { joinTestScript, splitTestScript } from "../../../src/core/formats/postman/checks/block";
import { v3Environments } from "../../../src/core/formats/postman-v3/environment";
import { readRequest, writeRequest } from "../../../src/core/formats/postman-v3/fields/request";
import { loadVariables } from "../../../src/core/project/variables";
import { JSON_STREAM_CODE, jsonValuesIn } from "../../../src/core/request/bodies/json-stream";
import { pick } from "../../../src/core/request/chain/pick";
import { parseReference } from "../../../src/core/request/chain/reference";
import { verdictOf } from "../../../src/core/request/checks/evaluate";
import { ResponseReader } from "../../../src/core/request/checks/response";
import { CHECK_SECTIONS, checksIn, parseCheck } from "../../../src/core/request/checks/rows";
import { readCapture, writeSubject } from "../../../src/core/request/checks/subject";
import { row } from "../../../src/core/request/fields/rows";
import {
  joinMessages,
  mapMessages,
  messageWithoutComments,
  splitMessages,
} from "../../../src/core/request/model/messages";
import { requestSchema } from "../../../src/core/request/model/request";
import { decodeMessage } from "../../../src/core/request/proto/decode";
import { readDescriptorSet, writeDescriptorSet } from "../../../src/core/request/proto/descriptor-set";
import { encodeMessage } from "../../../src/core/request/proto/encode";
import { loadProtoFile } from "../../../src/core/request/proto/load";
import { findMethod } from "../../../src/core/request/proto/schema";
import { problemsInChecks } from "../../../src/core/request/text/check-problems";
import { parse } from "../../../src/core/request/text/parse";
import { renderRequest } from "../../../src/core/request/text/render";
import { NO_INHERITANCE } from "../../../src/core/request/tree/inheritance";
import { withSubstituter } from "../../../src/core/request/variables/substitute";
import { withoutModuleSyntax } from "../../../src/core/send/scripts/jetbrains/host/modules";
import { digest } from "../../../src/core/wire/auth/digest";
import { ntlm } from "../../../src/core/wire/auth/ntlm";
import { storeCookie } from "../../../src/core/wire/cookies/set-cookie";
import { decodeErrorDetails } from "../../../src/core/wire/grpc/details";
import { OLD, PETS } from "../descriptions";
import { HEAD, SDL } from "../graphql";
import { readResponse } from "../http1";
import { SHOP } from "../proto";
import { ordered } from "../yaml";
import {
  ASSISTANT_CONTEXT,
  checkAssistant,
  checkCollection,
  checkHttpBuffer,
  checkHttpCopy,
  folderWith,
} from "./checks";
import { checkMessage, clearly } from "./mutator";
import * as samples from "./samples";

const V3 = "postman/collections/Shop";
const CALL = "GRPC localhost:1/shop.Store/Find\n\n[Body: json]\n";
const POST = "POST http://localhost/pets\n\n[Body: json]\n";

/** Bytes are damaged as the Latin-1 text that spells them. */
const asText = (bytes) => Buffer.from(bytes).toString("latin1");
const asBytes = (text) => Buffer.from(text, "latin1");
const yamlSamples = (...texts) => ({ texts, values: texts.map((text) => parsedByPeer(text)) });
const jsonSamples = (...values) => ({ texts: values.map((value) => JSON.stringify(value)), values });
const protoFrom = (text) =>
  loadProtoFile("/shop.proto", { open: (path) => (path === "/shop.proto" ? text : undefined) });

function located(text, source) {
  return rootOf(parseStructured(text, source), (other) => {
    throw new PerseusError("file", `Cannot read ${other}.`);
  });
}

const shop = protoFrom(SHOP);
const query = findMethod(shop, "shop.Store/Find").requestType;
const message = JSON.stringify(samples.PROTO_MESSAGE);
const descriptorsOf = ({ services }) => toBinary(FileDescriptorProtoSchema, services[0].file.proto);
const descriptors = [shop, protoFrom(samples.PROTO_2)].map(descriptorsOf);
const users = graphqlAssistant(readGraphqlSchema(SDL, "api.graphql"), ASSISTANT_CONTEXT);
const things = bodyAssistant(located(JSON.stringify(samples.JSON_SCHEMA), "/s.json"), ASSISTANT_CONTEXT);

async function checkProto(load) {
  const schema = await clearly(load);
  if (!schema) return;
  await checkAssistant(protoAssistant(schema, ASSISTANT_CONTEXT), CALL + message);
  await checkAssistant(protoAssistant(schema, ASSISTANT_CONTEXT), CALL);
  await clearly(() => {
    const { requestType } = findMethod(schema, "shop.Store/Find");
    decodeMessage(requestType, encodeMessage(requestType, '{ "small": 1 }'));
  });
}

async function checkGraphql(text, source) {
  const schema = await clearly(() => readGraphqlSchema(text, source));
  if (schema) await checkAssistant(graphqlAssistant(schema, ASSISTANT_CONTEXT), HEAD + samples.GRAPHQL_BODY);
}

async function checkDescription(text, parent, name) {
  const path = join(folderWith(parent, { [name]: text }), name);
  const requests = await checkCollection(path);
  const assistant = await clearly(() => openApiAssistant(located(text, path), ASSISTANT_CONTEXT));
  if (!assistant) return;
  const line = lineOf(parseStructured(text, path), ["paths", "/pets", "post"]);
  assert.ok(line < text.split(/\r\n?|\n/).length);
  for (const request of requests.slice(0, 3)) await checkAssistant(assistant, request);
}

async function checkHttpEnvironment(text, parent, name) {
  const root = folderWith(parent, { [name]: text });
  await clearly(() => httpEnvironments.list([], root, root, OPEN_GATE));
  presetsFor(join(root, "a.http"), root, OPEN_GATE)?.notices.forEach(checkMessage);
  const environment = { path: join(root, name), name: "dev" };
  const loaded = await clearly(() =>
    loadVariables({ gate: OPEN_GATE, root, inheritance: NO_INHERITANCE, environment }),
  );
  for (const variable of loaded
    ? ["token", "user.ids[1]", "user..name", '$auth.token("api")', "$auth.token(mock)"]
    : [])
    await clearly(() => withSubstituter(loaded.scopes, (each) => each.expand(`{{${variable}}}`)));
}

/** Every text gets longer, and every list is turned round. */
function revised(value) {
  if (Array.isArray(value)) return value.map(revised).reverse();
  if (!isObject(value)) return typeof value === "string" ? `${value}: x` : value;
  return orderedObject(
    entriesOf(value).map(([key, each]) => [key, revised(each)]),
    value,
  );
}

async function checkChallenge(type, value) {
  const params = (key) => ({ username: "ann", password: "pw" })[key] ?? "";
  const authenticator = type(params, { notices: [], secrets: [] });
  for (const offer of ["NTLM", value])
    authenticator.shouldRetry({ status: 401, headers: [{ name: "WWW-Authenticate", value: offer }] });
  await clearly(() => authenticator.sign({ method: "GET", target: { path: "/" }, headers: [] }));
}

function repaired(bytes, size) {
  const packets = [];
  for (let at = 0; at < bytes.length; at += size) packets.push(bytes.subarray(at, at + size));
  const { fault, notices, ...read } = readResponse([...packets, null]);
  for (const message of fault ? [fault, ...notices] : notices) checkMessage(message);
  return { ...read, isRefused: fault !== undefined };
}

const recordingOf = (body) => ({ status: "200 OK", response: { headers: [], body } });
async function checkReference(variable, body) {
  const [reference, recording] = [parseReference(variable), recordingOf(body)];
  if (reference?.side !== "response") return;
  await clearly(() => assert.equal(typeof pick(recording, reference), "string"));
}

const BODIES = [
  '{"items":[{"id":7,"tags":["a"]},{"id":8}],"a b":"c"}',
  '<r xmlns:n="u"><n:item id="7">a<b/></n:item></r>',
];
const PATHS = [
  "$.items[?(@.id === 7)].tags[0]",
  "$..['a b'].length",
  "items.0.id",
  "//n:item[(@id=7)]/@id",
  "count(//item)",
].map((path) => `a.response.body.${path}`);

const CHECK_ROWS = `[Captures]
// A note
id=$.items[-1]['id']
tag=header "E Tag" length
[Asserts]
$["a b"] == "c\\n{{v}}"
$.items[0].tags contains [1, 9007199254740993]
# time < 500
cookie a matches ^(b|c)+$
$.items length>=1
status is number`;

async function checkRowsText(text) {
  const parsed = parse(text, "group");
  for (const { line, from, to, message } of problemsInChecks(parsed)) {
    checkMessage(message);
    assert.ok(from <= to && to <= parsed.lines[line].length);
  }
  const checks = checksIn(parsed.request);
  const script = joinTestScript({ checks, source: "" });
  assert.deepEqual(splitTestScript(script), { checks, source: "" });
  assert.doesNotThrow(() => new Script(script));
  const reader = new ResponseReader({ status: 200, time: 1, headers: [], readBody: () => BODIES[0] });
  for (const check of CHECK_SECTIONS.flatMap((section) =>
    checks[section].map((each) => parseCheck(section, each)),
  )) {
    if (!check.subject) continue;
    assert.deepEqual(readCapture(writeSubject(check.subject)), check.subject);
    const verdict =
      check.operator && verdictOf(check, reader.valueOf(check.subject) ?? "", check.operand.text);
    if (typeof verdict === "string") checkMessage(verdict);
  }
}

const field = (tag, content) => String.fromCharCode(tag, content.length) + content;
const packed = (type, value) => field(0x1a, field(0x0a, `x/${type}`) + field(0x12, value));

export const READERS = {
  "YAML, read and rewritten": {
    texts: [
      ...samples.V3_REQUESTS,
      samples.V3_ENVIRONMENT,
      "%YAML 1.2\n---\n? a\n: !!str &x 1\nb: &m {c: *x}\nd:\n  <<: *m\n  e: |+\n    f\n\n...\n",
    ],
    async check(text) {
      const before = await clearly(() => parseYaml(text, "a.yaml"));
      if (before === undefined) return;
      const after = revised(before);
      const result = await clearly(() => rewriteYaml(text, before, after));
      if (result !== undefined) assert.deepEqual(ordered(parseYaml(result, "a.yaml")), ordered(after));
    },
  },
  "a v3 request": {
    cost: 4,
    ...yamlSamples(...samples.V3_REQUESTS),
    async check(text, parent) {
      const [shown] = await checkCollection(join(folderWith(parent, { [`${V3}/a.request.yaml`]: text }), V3));
      if (shown === undefined) return;
      // The file holds a lone surrogate as another character.
      if (!text.isWellFormed()) return;
      const file = parseYaml(text, "");
      const { request } = readRequest(file);
      assert.equal(rewriteYaml(text, file, writeRequest(file, request)), text);
      const wanted = { ...request, headers: [...request.headers, row("X-New", "no")] };
      const written = await clearly(() => rewriteYaml(text, file, writeRequest(file, wanted)));
      if (written) assert.deepEqual(readRequest(parseYaml(written, "")).request, wanted);
    },
  },
  ...Object.fromEntries(
    Object.entries(samples.V3_RESOURCES).map(([name, sample]) => [
      `a v3 ${/(\w+)\.yaml/.exec(name)[1]}`,
      {
        cost: 6,
        ...yamlSamples(sample),
        check(text, parent) {
          const request = "$kind: http-request\nurl: h\nexamples: ./.resources/a.resources/examples\n";
          const files = { [`${V3}/${name}`]: text, [`${V3}/a.request.yaml`]: request };
          return checkCollection(join(folderWith(parent, files), V3));
        },
      },
    ]),
  ),
  "a v3 environment": {
    cost: 3,
    ...yamlSamples(samples.V3_ENVIRONMENT),
    async check(text, parent) {
      const path = join(folderWith(parent, { "a.environment.yaml": text }), "a.environment.yaml");
      const read = await clearly(() => v3Environments.read({ path }));
      if (!read) return;
      const rows = [...read.rows, row("new", "no")];
      const edited = await clearly(() => v3Environments.edit(path, () => rows));
      const pairs = (all) => all.map(({ key, value }) => [key, value]);
      if (edited) assert.deepEqual(pairs(edited.rows), pairs(rows));
    },
  },
  "a .http file": {
    cost: 10,
    texts: [...samples.HTTP_FILES, samples.KULALA_FILE],
    async check(text, parent) {
      const path = join(folderWith(parent, { "a.http": text }), "a.http");
      await checkCollection(path);
      await checkHttpBuffer(path, text);
    },
  },
  "a .http file, written anew": {
    cost: 3,
    texts: samples.HTTP_FILES,
    check: (text, parent) => checkHttpCopy(join(parent, "a.http"), text),
  },
  "requests in Markdown": {
    cost: 3,
    texts: [samples.MARKDOWN],
    async check(text) {
      const last = text.split("\n").length - 1;
      for (const { start, fence, excerpt } of fencedRequestsIn(text)) {
        assert.ok(fence.open < start && start <= last);
        assert.ok(excerpt.line < excerpt.text.split("\n").length);
      }
      for (const excerpt of [{ range: [0, last] }, { range: [last >> 1, last] }, { isAll: true }])
        await clearly(() => withExcerpt({ text, line: 0, filetype: "markdown", excerpt }));
    },
  },
  "http-client.env.json": {
    cost: 2,
    ...jsonSamples(samples.HTTP_ENVIRONMENTS),
    check: (text, parent) => checkHttpEnvironment(text, parent, "http-client.env.json"),
  },
  "settings.json": {
    cost: 3,
    ...jsonSamples(samples.SETTINGS),
    check: (text, parent) => checkHttpEnvironment(text, parent, ".vscode/settings.json"),
  },
  "captures and asserts": { cost: 2, texts: [CHECK_ROWS], check: checkRowsText },
  "a stored block of captures and asserts": {
    texts: [joinTestScript({ checks: parse(CHECK_ROWS, "group").request, source: "own();" })],
    check(text) {
      const lines = (script) => script.replaceAll("\r", "").trimEnd();
      assert.equal(lines(joinTestScript(splitTestScript(text))), lines(text));
    },
  },
  "a reference to another request": {
    texts: PATHS,
    async check(text) {
      for (const body of BODIES) await checkReference(text, body);
    },
  },
  "the body that a reference reads": {
    cost: 2,
    texts: BODIES,
    async check(text) {
      for (const path of PATHS) await checkReference(path, text);
    },
  },
  "OpenAPI in JSON": {
    cost: 8,
    ...jsonSamples(PETS, OLD),
    check: (text, parent) => checkDescription(text, parent, "openapi.json"),
  },
  "OpenAPI in YAML": {
    cost: 12,
    texts: [PETS, OLD].map((value) => yamlByPeer(value)),
    check: (text, parent) => checkDescription(text, parent, "openapi.yaml"),
  },
  "a JSON Schema": {
    cost: 5,
    ...jsonSamples(samples.JSON_SCHEMA),
    async check(text) {
      const assistant = await clearly(() => bodyAssistant(located(text, "/s.json"), ASSISTANT_CONTEXT));
      for (const body of assistant ? [samples.JSON_BODY, ""] : [])
        await checkAssistant(assistant, POST + body);
    },
  },
  "a body under a JSON Schema": {
    cost: 5,
    texts: [samples.JSON_BODY],
    values: [JSON.parse(samples.JSON_BODY.replace("{{v}}", "1"))],
    check: (text) => checkAssistant(things, POST + text),
  },
  "a Postman v1 collection": {
    cost: 5,
    ...jsonSamples(samples.VERSION_1),
    check: (text, parent) => checkCollection(join(folderWith(parent, { "c.json": text }), "c.json")),
  },
  "a GraphQL query": {
    cost: 6,
    texts: [samples.GRAPHQL_BODY],
    check: (text) => checkAssistant(users, HEAD + text),
  },
  "GraphQL SDL": {
    cost: 3,
    texts: [SDL],
    check: (text) => checkGraphql(text, "api.graphql"),
  },
  "an introspection answer": {
    cost: 10,
    ...jsonSamples(introspected()),
    check: (text) => checkGraphql(text, "api.json"),
  },
  "a .proto file": {
    cost: 4,
    texts: [SHOP, samples.PROTO_2],
    check: (text) => checkProto(() => protoFrom(text)),
  },
  "descriptors from reflection": {
    texts: descriptors.map(asText),
    check: (text) => checkProto(() => readDescriptorSet(writeDescriptorSet([asBytes(text)]), "h")),
  },
  "a kept descriptor set": {
    cost: 6,
    ...jsonSamples(...descriptors.map((each) => JSON.parse(writeDescriptorSet([each])))),
    check: (text) => checkProto(() => readDescriptorSet(text, "h")),
  },
  "a gRPC message as JSON": {
    cost: 6,
    ...jsonSamples(samples.PROTO_MESSAGE),
    async check(text) {
      await checkAssistant(protoAssistant(shop, ASSISTANT_CONTEXT), CALL + text);
      const bytes = await clearly(() => encodeMessage(query, text));
      const shown = bytes && (await clearly(() => decodeMessage(query, bytes)));
      if (shown)
        assert.deepEqual(JSON.parse(decodeMessage(query, encodeMessage(query, shown))), JSON.parse(shown));
    },
  },
  "a gRPC message as bytes": {
    texts: [asText(encodeMessage(query, message))],
    check: (text) => clearly(() => JSON.parse(decodeMessage(query, asBytes(text), () => {}))),
  },
  "gRPC status details": {
    texts: [
      packed("google.rpc.ErrorInfo", field(0x0a, "why")) +
        packed("shop.Item", "\x08\x07") +
        packed("Odd", "a"),
    ],
    check: (text) =>
      decodeErrorDetails(asBytes(text).toString("base64"), shop)?.map((each) => JSON.parse(each)),
  },
  "messages and JSON streams": {
    texts: ['{ "a": [1, "}"] } // one\n=== wait-for-server # two\n\nping\n===\n/* c */ {{v}} [2] "b" 3\n'],
    check(text) {
      assert.equal(
        mapMessages(text, (each) => each),
        text,
      );
      const texts = splitMessages(text).map((each) => each.text);
      assert.equal(splitMessages(joinMessages(texts.map((each) => `x${each}`))).length, texts.length);
      texts.forEach(messageWithoutComments);
      for (const { from, to } of jsonValuesIn(text)) assert.ok(from < to && to <= text.length);
      assert.ok((JSON_STREAM_CODE.findSyntaxError(text)?.offset ?? 0) <= text.length);
      assert.equal(JSON_STREAM_CODE.format(text, " ").replace(/\s/g, ""), text.replace(/\s/g, ""));
    },
  },
  "curl for cmd and PowerShell": {
    texts: samples.WINDOWS_COMMANDS,
    async check(text) {
      const imported = await clearly(() => importCurl(text));
      if (imported)
        assert.deepEqual(parse(renderRequest(requestSchema.parse(imported.request))).problems, []);
    },
  },
  "a data file": {
    cost: 2,
    texts: [
      'Title\n\nid;name;\n1;"a;""b""\nc";\n007;é;x\n',
      "sep=,\r\na,b\r\n1,2\r\n",
      '[{ "a": [1.10] }, { "b": {} }]',
    ],
    async check(text, parent) {
      const records = await clearly(() => readDataFile(join(folderWith(parent, { data: text }), "data")));
      assert.ok(records?.every(isObject) ?? true);
    },
  },
  "a script's imports and exports": {
    texts: [samples.SCRIPT_FILE],
    check: (text) => assert.ok(withoutModuleSyntax(text).code.split("\n").length >= text.split("\n").length),
  },
  "a digest challenge": {
    texts: [
      'Basic realm="a", Digest realm="a\\"b", qop="auth,auth-int", nonce=n, algorithm=SHA-256-sess, userhash=true',
    ],
    check: (text) => checkChallenge(digest, text),
  },
  "an NTLM challenge": {
    texts: [
      `NTLMSSP\0\x02${"\0".repeat(11)}\x01\0\x80\0abcdefgh${"\0".repeat(8)}\x16\0\x16\0\x30\0\0\0\x02\0\x02\0D\0\x07\0\x08\0timetime\0\0\0\0`,
    ],
    async check(text) {
      await checkChallenge(ntlm, `NTLM ${asBytes(text).toString("base64")}`);
      await checkChallenge(ntlm, `NTLM ${text}`);
    },
  },
  "a Set-Cookie header": {
    texts: [
      'a="b"; Path=/%41; Domain=.localhost; Expires=Tue, 02-Jan-2035 03:04:05 GMT+0100; SameSite=Lax',
      "__Host-a=1; Max-Age=60; Secure",
    ],
    async check(text) {
      const jar = new CookieJar();
      await storeCookie(jar, text, "https://localhost/", checkMessage);
      await CookieJar.deserialize(JSON.stringify(await jar.serialize()));
    },
  },
  "a response's head and chunks": {
    texts: [
      "HTTP/1.1 103 Hints\r\n\r\nHTTP/1.1 200 OK\r\nX: a\r\n b\r\nTransfer-Encoding: chunked\r\n\r\n2;a=b\r\nhi\r\n0\r\nY: c\r\n\r\n",
      "HTTP/1.0 404 Gone\nConnection: keep-alive\nKeep-Alive: timeout=5\nContent-Length: 2, 2\n\nhi",
    ],
    check: (text) => assert.deepEqual(repaired(asBytes(text), 7), repaired(asBytes(text), Infinity)),
  },
};

/** Without the types of introspection itself, which would take most of the damage. */
function introspected() {
  const { __schema } = introspectionFromSchema(buildSchema(SDL), { descriptions: false });
  const types = __schema.types.filter(({ name }) => !name.startsWith("__"));
  return { data: { __schema: { ...__schema, types, directives: __schema.directives.slice(0, 1) } } };
}
