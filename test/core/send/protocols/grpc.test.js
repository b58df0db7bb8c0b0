import { once } from "node:events";
import { createServer as createHttpServer } from "node:http";
import { connect } from "node:net";
import { join } from "node:path";
import * as grpc from "@grpc/grpc-js";
import protobuf from "protobufjs";
import { afterEach, describe, expect, it, vi } from "vitest";
import { loadProtoFile } from "../../../../src/core/request/proto/load";
import { execute } from "../../../../src/core/send/execute";
import { CA, CERTIFICATES } from "../../../support/certificates";
import { tempFolder } from "../../../support/files";
import { startGrpc } from "../../../support/grpc";
import { loadProto, readIfThere } from "../../../support/proto";
import { jobOf, newSession, send } from "../../../support/send";
import { closedUrl, listen, serve, startServer, startTcpServer } from "../../../support/server";

const ECHO = {
  Find: (call, reply) => reply(null, call.request),
  List(call) {
    for (const name of ["a", "b"]) call.write({ ...call.request, name });
    call.end();
  },
  Add(call, reply) {
    const names = [];
    call.on("data", ({ name }) => names.push(name)).on("end", () => reply(null, { name: `[${names}]` }));
  },
  Chat: (call) => call.on("data", (item) => call.write(item)).on("end", () => call.end()),
};

function request(address, body, rest = "") {
  return `GRPC ${address}\n${rest}\n${body === undefined ? "" : `\n[Body: json]\n${body}\n`}`;
}

function replies({ transcript, failure }) {
  if (!transcript) throw new Error(failure?.message);
  return transcript.messages
    .filter(({ direction }) => direction === "received")
    .map(({ text }) => JSON.parse(text));
}

afterEach(() => vi.unstubAllEnvs());

describe("the four kinds of call", () => {
  it.each([
    ["Find", '{ "item_id": "9007199254740993" }', [{ itemId: "9007199254740993" }]],
    ["Find", undefined, [{}]],
    ["List", '{ "itemId": 7 }', ["a", "b"].map((name) => ({ itemId: "7", name }))],
    ["Add", '{ "name": "}{" }\n// next\n{ "name": "b" }{"name":"c"}', [{ name: "[}{,b,c]" }]],
    ["Chat", '{ "name": "a" }\n{ "name": "b" }', [{ name: "a" }, { name: "b" }]],
  ])("%s with %j", async (method, body, expected) => {
    const { store } = await startGrpc(ECHO);
    const exchange = await send(request(`${store}/${method}`, body));
    expect(replies(exchange)).toEqual(expected);
    expect(exchange.failure).toBeUndefined();
    expect(exchange.transcript.ending).toMatchObject({ code: 0, name: "OK", isOk: true });
    expect(exchange.transcript.isUnary).toBe(method === "Find" || method === "Add");
  });
});

it("takes the schema from a .proto file, where the server has no reflection", async () => {
  const { store, proto } = await startGrpc(ECHO, { reflection: false });
  const text = request(`${store}/Find`, '{ "name": "a" }');
  expect((await send(text)).failure.message).toMatch(/offers no gRPC reflection/);
  expect(
    replies(await send(text, { protoFor: async () => loadProtoFile(proto, { open: readIfThere }) })),
  ).toEqual([{ name: "a" }]);
});

it("includeDefaultFields keeps the fields of a reply that are at their default", async () => {
  const { store } = await startGrpc(ECHO);
  const exchange = await send(request(`${store}/Find`, "{}", "\n[Settings]\nincludeDefaultFields=true"));
  expect(replies(exchange)).toEqual([{ itemId: "0", name: "" }]);
});

it("holds back a message that waits for the server", async () => {
  const { store } = await startGrpc(ECHO);
  const messages = [{ text: "{}" }, { text: "{} {}", repliesToAwait: 1 }];
  const { signal } = new AbortController();
  const { exchange } = await execute({ ...jobOf(request(`${store}/Chat`)), messages }, newSession(), {
    signal,
  });
  expect(exchange.transcript.messages.map(({ direction }) => direction).join()).toBe(
    "sent,received,sent,sent,received,received",
  );
});

it("names the services when the address has none", async () => {
  const { port } = await startGrpc(ECHO);
  expect((await send(request(`127.0.0.1:${port}`))).failure.message).toMatch(/shop\.Store/);
});

describe("a mistake sends nothing", () => {
  it.each([
    ["Store/Find", "{}\n{}", /takes one message, and the body has 2/],
    ["Store/Add", '{ "name": "a" }\n{ "nmae": "b" }', /Message 2 of 2.*nmae/],
    ["Store/Add", '{ "name": "a" }\n{ "name": ', /Message 2 of 2/],
    ["Store/Find", '{ "item_id": "abc" }', /abc|item_?id/i],
    ["Store/Lose", "{}", /Lose.*Find/],
    ["Shed/Find", "{}", /shop\.Shed.*shop\.Store/],
    ["Store", "{}", /Find/],
  ])("%s with %j", async (method, body, message) => {
    const { port, calls } = await startGrpc(ECHO);
    const { failure } = await send(request(`127.0.0.1:${port}/shop.${method}`, body));
    expect(failure.message).toMatch(message);
    expect(calls).toEqual([]);
  });

  it.each([
    ["X-Key-bin: not base64!", /base64/],
    ["X-Name: Zoë", /x-name-bin/],
    ["X!: 1", /not a valid name/],
    ["\n[Auth: digest]\nusername=a\npassword=b", /does not support the challenge/],
    ["\n[Auth: apikey]\nkey=k\nvalue=v\nin=query", /in a header/],
  ])("%j", async (rest, message) => {
    const { store, calls } = await startGrpc(ECHO);
    expect((await send(request(`${store}/Find`, "{}", rest))).failure.message).toMatch(message);
    expect(calls).toEqual([]);
  });
});

describe("metadata", () => {
  it("carries headers and auth, to reflection too", async () => {
    const admits = ({ authorization }) => authorization === "Bearer t0ken";
    const { port, calls } = await startGrpc(ECHO, { admits });
    const rest =
      "X-Team: blue\nX-Key-bin: AP8=\nTE: gzip\nKeep-Alive: 5\nHost: shop.test\n\n[Auth: bearer]\ntoken=t0ken";
    const exchange = await send(request(`localhost:${port}/shop.Store/Find`, "{}", rest));
    expect(replies(exchange)).toEqual([{}]);
    expect(calls[0].metadata.getMap()).toEqual({
      "x-team": "blue",
      "x-key-bin": Buffer.from([0, 255]),
      authorization: "Bearer t0ken",
      "user-agent": expect.stringMatching(/^Perseus\//),
    });
    expect(calls[0].getHost()).toBe("shop.test");
    expect(exchange.notices).toEqual([
      "The header TE is left out: gRPC sets it itself.",
      "The header Keep-Alive is left out: HTTP/2 forbids it.",
    ]);
    const refused = await send(request(`localhost:${port}/shop.Store/Find`));
    expect(refused.failure.message).toMatch(/UNAUTHENTICATED \(who are you\).*check the auth/);
  });

  it("gets a new OAuth token for one that is refused", async () => {
    let [issued, valid] = [0, "Bearer token-1"];
    const issuer = await startServer((_request, response) =>
      response.end(`{"access_token":"token-${++issued}"}`),
    );
    const admits = ({ authorization }) => authorization === valid;
    const { store } = await startGrpc(ECHO, { admits });
    const auth = `\n[Auth: oauth2]\ngrant_type=client_credentials\naccessTokenUrl=${issuer.url}\nclientId=a\nclientSecret=b`;
    const tokens = new Map();
    expect(replies(await send(request(`${store}/Find`, "{}", auth), { tokens }))).toEqual([{}]);
    valid = "Bearer token-2";
    expect(replies(await send(request(`${store}/Find`, "{}", auth), { tokens }))).toEqual([{}]);
    expect(issued).toBe(2);
  });
});

describe("how a call ends", () => {
  it("records an error's status, details and trailers", async () => {
    const { root } = protobuf.parse(`syntax = "proto3";
      message Status { int32 code = 1; repeated Any details = 3; }
      message Any { string url = 1; bytes value = 2; }
      message ErrorInfo { string reason = 1; }`);
    const encode = (type, value) => Buffer.from(root.lookupType(type).encode(value).finish());
    const details = [
      { url: "type.googleapis.com/google.rpc.ErrorInfo", value: encode("ErrorInfo", { reason: "GONE" }) },
      { url: "type.googleapis.com/shop.Item", value: Buffer.from([8, 7]) },
      { url: "type.googleapis.com/other.Thing", value: Buffer.from([1]) },
    ];
    const metadata = new grpc.Metadata();
    metadata.set("x-shelf", "3");
    metadata.set("grpc-status-details-bin", encode("Status", { code: 5, details }));
    const { store } = await startGrpc({
      Find: (_call, reply) => reply({ code: 5, details: "no item: é", metadata }),
    });
    const { transcript, failure, response } = await send(request(`${store}/Find`));
    expect(failure).toBeUndefined();
    expect(response.status).toBe(404);
    expect(transcript.ending).toMatchObject({
      code: 5,
      name: "NOT_FOUND",
      reason: "no item: é",
      isOk: false,
    });
    expect(transcript.ending.trailers).toContainEqual({ name: "x-shelf", value: "3" });
    expect(transcript.ending.details.map((text) => JSON.parse(text))).toEqual([
      { "@type": details[0].url, reason: "GONE" },
      { "@type": details[1].url, itemId: "7" },
      { "@type": details[2].url, value: "AQ==" },
    ]);
  });

  it("keeps a reply that does not fit the schema, as bytes", async () => {
    const { store } = await startGrpc({ Find: (_call, reply) => reply(null, Buffer.from([18, 9, 1])) });
    const { transcript, notices } = await send(request(`${store}/Find`));
    expect(transcript.messages.at(-1).base64).toBe("EgkB");
    expect(notices.join()).toMatch(/shown as bytes/);
  });

  it("names a value that has no JSON form, and shows the rest of the reply", async () => {
    const { store } = await startGrpc({
      Find: (_call, reply) => reply(null, Buffer.from("080712030a0142", "hex")),
    });
    const text = `syntax = "proto3"; package shop; import "google/protobuf/field_mask.proto";
      message A { int32 id = 1; google.protobuf.FieldMask mask = 2; } service Store { rpc Find(A) returns (A); }`;
    const exchange = await send(request(`${store}/Find`), {
      protoFor: async () => loadProto({ "a.proto": text }),
    });
    expect(replies(exchange)).toEqual([{ id: 7, mask: "B" }]);
    expect(exchange.notices).toEqual([expect.stringContaining("google.protobuf.FieldMask")]);
  });

  it("names a field of the reply that the schema lacks", async () => {
    const { store } = await startGrpc({ Find: (_call, reply) => reply(null, Buffer.from([8, 7, 72, 1])) });
    const exchange = await send(request(`${store}/Find`));
    expect(replies(exchange)).toEqual([{ itemId: "7" }]);
    expect(exchange.notices).toEqual([expect.stringContaining("such as field 9 of shop.Item")]);
  });

  it("keeps what came before a drop", async () => {
    const { store, port } = await startGrpc({ List: (call) => call.write({ name: "a" }) });
    const sockets = [];
    const relay = await startTcpServer((socket) => {
      sockets.push(socket);
      socket.pipe(connect(port, "127.0.0.1").on("error", () => {})).pipe(socket);
    });
    const observer = { onMessage: ({ direction }) => direction === "received" && sockets.at(-1).destroy() };
    const exchange = await send(request(`${store.replace(port, new URL(relay).port)}/List`), { observer });
    expect(replies(exchange)).toEqual([{ name: "a" }]);
    expect(exchange.failure.message).toMatch(/closed the connection before the response was complete/);
  });

  it("has timeout as its deadline, however lively the stream", async () => {
    const { store, calls } = await startGrpc({
      List(call) {
        const timer = setInterval(() => call.write({}), 20);
        call.on("cancelled", () => clearInterval(timer));
      },
    });
    const { failure, transcript } = await send(request(`${store}/List`, "{}", "\n[Settings]\ntimeout=1500"));
    expect(failure).toMatchObject({ code: "timeout", message: expect.stringMatching(/deadline of 1\.5/) });
    expect(transcript.ending.name).toBe("DEADLINE_EXCEEDED");
    expect(calls[0].getDeadline()).toBeLessThan(Date.now() + 1500);
  });

  it("is cancelled in a flood, and the server hears of it", async () => {
    let cancelled;
    const { store } = await startGrpc({
      List(call) {
        cancelled = once(call, "cancelled");
        const pour = () => {
          while (call.write({ name: "drop" }));
        };
        call.on("drain", pour);
        pour();
      },
    });
    const controller = new AbortController();
    let count = 0;
    const observer = { onMessage: () => ++count === 2000 && setImmediate(() => controller.abort()) };
    const { failure, transcript } = await send(request(`${store}/List`), {
      observer,
      signal: controller.signal,
    });
    expect(failure.code).toBe("cancelled");
    expect(transcript.messages.length).toBeLessThanOrEqual(1000);
    await cancelled;
  });

  it("stops at max_response_bytes", async () => {
    const { store } = await startGrpc(ECHO);
    const { failure } = await send(request(`${store}/List`), { options: { max_response_bytes: 4 } });
    expect(failure.message).toMatch(/max_response_bytes/);
  });

  it.each(["grpc", "grpcs"])("is cancelled while a %s server is silent, and hangs up", async (scheme) => {
    const controller = new AbortController();
    let closed;
    const url = await startTcpServer((socket) => {
      closed = new Promise((resolve) => socket.on("close", resolve));
      socket.once("data", () => controller.abort());
    });
    const { failure } = await send(request(`${url.replace("http", scheme)}/a.B/C`), {
      signal: controller.signal,
    });
    expect(failure.code).toBe("cancelled");
    await closed;
  });
});

describe("reaching the server", () => {
  const buffers = ({ key, cert }) => [{ private_key: Buffer.from(key), cert_chain: Buffer.from(cert) }];
  const secured = (wantsClient) =>
    startGrpc(ECHO, {
      credentials: grpc.ServerCredentials.createSsl(
        Buffer.from(CA),
        buffers(CERTIFICATES.valid),
        wantsClient,
      ),
    });
  const failureAt = async (origin, options) =>
    (await send(request(`${origin}/shop.Store/Find`), { options })).failure?.message;

  it("says in plain words what is there instead", async () => {
    expect(await failureAt(await closedUrl())).toMatch(/^Connection refused by 127/);
    expect(await failureAt((await serve("hello")).url)).toMatch(/does not speak HTTP\/2/);
    expect(await failureAt(`localhost:${(await secured()).port}`)).toMatch(/grpcs:\/\//);
    expect(await failureAt(`grpcs://localhost:${(await startGrpc(ECHO)).port}`)).toMatch(/TLS/);
    expect(await failureAt(await startTcpServer(() => {}), { timeout: 100 })).toMatch(/^Timed out/);
  });

  it("follows the TLS options", async () => {
    const folder = tempFolder({
      "ca.pem": CA,
      "client.pem": CERTIFICATES.client.cert + CERTIFICATES.client.key,
    });
    const ca_file = join(folder, "ca.pem");
    const open = `grpcs://localhost:${(await secured(false)).port}`;
    expect(await failureAt(open)).toMatch(/The TLS certificate of localhost/);
    expect(await failureAt(open, { verify_tls: false })).toBeUndefined();
    expect(await failureAt(open, { ca_file })).toBeUndefined();
    const strict = `grpcs://localhost:${(await secured(true)).port}`;
    expect(await failureAt(strict, { ca_file })).toMatch(/client.certificate/);
    const client_certificates = [{ host: "localhost", cert: join(folder, "client.pem") }];
    expect(await failureAt(strict, { ca_file, client_certificates })).toBeUndefined();
  });

  it("goes through a proxy, except for NO_PROXY", async () => {
    const { port } = await startGrpc(ECHO);
    const tunnels = [];
    const proxy = createHttpServer().on("connect", ({ url }, socket) => {
      tunnels.push(url);
      socket.write("HTTP/1.1 200 OK\r\n\r\n");
      socket.pipe(connect(port, "127.0.0.1").on("error", () => {})).pipe(socket);
    });
    vi.stubEnv("http_proxy", `http://127.0.0.1:${await listen(proxy)}`);
    vi.stubEnv("no_proxy", "127.0.0.1");
    expect(await failureAt(`127.0.0.1:${port}`)).toBeUndefined();
    expect(tunnels).toEqual([]);
    expect(await failureAt(`localhost:${port}`)).toBeUndefined();
    expect(new Set(tunnels)).toEqual(new Set([`localhost:${port}`]));
  });
});
