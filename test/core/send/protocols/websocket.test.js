import { EventEmitter, once } from "node:events";
import { writeFileSync } from "node:fs";
import { createServer } from "node:https";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { startEchoServer } from "../../../../examples/echo-server.mjs";
import { execute } from "../../../../src/core/send/execute";
import { MAX_MESSAGE_BYTES } from "../../../../src/core/wire/websocket/socket";
import { CERTIFICATES } from "../../../support/certificates";
import { tempFolder } from "../../../support/files";
import { readHttpJobs } from "../../../support/http-file";
import { jobOf, newSession, send } from "../../../support/send";
import { echo, linesOf, startSocketServer } from "../../../support/websocket";

const textOf = (url, settings = "") => `WEBSOCKET ${url}\n\n[Settings]\n${settings}\n\n[Body: raw]\nhi`;

/** Runs a request against a server that treats its socket so. */
async function run(onSocket, settings, messages) {
  const server = await startSocketServer(onSocket);
  const job = { ...jobOf(textOf(server.url, settings)), messages };
  const { exchange } = await execute(job, newSession(), { signal: new AbortController().signal });
  return { ...exchange, ...server };
}

/** Opens a socket as the editor does. */
async function attend(url, settings) {
  const events = new EventEmitter();
  const cancel = new AbortController();
  const observer = {
    onSocket: ({ feed }) => events.emit("open", (messages) => feed(messages, [])),
    onMessage: ({ direction, text }) => events.emit(direction, text),
  };
  const done = send(textOf(url, settings), { observer, signal: cancel.signal });
  const [feed] = await once(events, "open");
  return { feed, events, done, cancel: () => cancel.abort() };
}

describe("a run ends", () => {
  test("after a second of silence", async () => {
    const result = await run(echo);
    expect([linesOf(result), result.failure, await result.closed]).toEqual([
      ["> hi", "< hi"],
      undefined,
      1000,
    ]);
    expect(result.transcript.ending).toEqual({ code: 1000, name: "Normal closure", reason: "", isOk: true });
  });

  test("after that many replies, and leaves out the rest", async () => {
    const result = await run((socket) => ["1", "2", "3"].map((text) => socket.send(text)), "messages=2");
    expect([linesOf(result), result.failure, await result.closed]).toEqual([
      ["> hi", "< 1", "< 2"],
      undefined,
      1000,
    ]);
  });

  test("with messages=0 once the body has left", async () => {
    const heard = [];
    const result = await run((socket) => socket.on("message", (data) => heard.push(`${data}`)), "messages=0");
    expect([await result.closed, heard, result.failure]).toEqual([1000, ["hi"], undefined]);
  });

  test.each([
    [4001, "Bye, Zoë", false],
    [1001, "", true],
    [undefined, undefined, true],
  ])("when the server closes with %s", async (code, reason, isOk) => {
    const result = await run((socket) => socket.on("message", () => socket.close(code, reason)));
    expect(result.transcript.ending).toMatchObject({ code: code ?? 1005, reason: reason ?? "", isOk });
    expect(result.failure).toBeUndefined();
  });

  test("though the server never answers the goodbye", async () => {
    const result = await run((socket) => socket.send("1", () => socket.pause()), "messages=1");
    expect([result.transcript.ending.code, result.failure]).toEqual([1000, undefined]);
  });

  test.each(["ws", "wss"])(
    "on %s in spite of pings, which it answers, and not within a message",
    async (scheme) => {
      const pongs = [];
      const onSocket = (socket) => {
        const parts = [..."slowly"];
        const ticker = setInterval(() => {
          socket.ping("there?");
          if (parts.length > 0) socket.send(parts.shift(), { fin: parts.length === 0 });
        }, 250);
        socket.on("pong", (data) => pongs.push(`${data}`)).on("close", () => clearInterval(ticker));
      };
      const { port } = await startSocketServer(
        onSocket,
        scheme === "wss" ? { server: createServer(CERTIFICATES.valid) } : {},
      );
      const exchange = await send(textOf(`${scheme}://localhost:${port}`, "strictSSL=false"));
      expect([linesOf(exchange), exchange.failure, pongs[0]]).toEqual([
        ["> hi", "< slowly"],
        undefined,
        "there?",
      ]);
    },
  );
});

describe("a run fails, and keeps what came,", () => {
  const afterEcho = (act) => (socket, carrier) =>
    socket.on("message", () => socket.send("hi", () => act(socket, carrier)));
  const tooLong = Buffer.from([0x82, 127, 0, 0, 0, 0, 0, 0, 0, 0]);
  tooLong.writeUInt32BE(MAX_MESSAGE_BYTES + 1, 6);

  test.each([
    ["too few replies", (socket) => socket.close(1000), "messages=2", 1000, "after 1 of 2 messages"],
    ["the timeout", () => {}, "messages=2\ntimeout=500", 1000, "nothing for 500 ms, after 1 of 2"],
    ["a drop", (socket) => socket.terminate(), "", 1006, "without a close frame"],
    ["half a frame", (_, carrier) => carrier.end(Buffer.from([0x81, 9, 65])), "", 1006, "without a close"],
    ["a bad frame", (_, carrier) => carrier.write(Buffer.from([0x83, 0])), "", 1002, "invalid opcode 3"],
    ["bad text", (socket) => socket.send(Buffer.from([255]), { binary: false }), "", 1007, "UTF-8"],
    ["a huge message", (_, carrier) => carrier.write(tooLong), "", 1009, "more than 64"],
  ])("at %s", async (_name, act, settings, code, cause) => {
    const result = await run(afterEcho(act), settings);
    expect(result.failure.message).toContain(cause);
    expect([linesOf(result), result.transcript.ending.code]).toEqual([["> hi", "< hi"], code]);
    expect(result.response.body.firstBytes.toString()).toBe('["hi"]');
  });
});

describe("messages", () => {
  const WAITING = [{ text: "a" }, { text: "b", repliesToAwait: 1 }, { text: "c" }];

  test("wait for the server where they say so", async () => {
    expect(linesOf(await run(echo, "messages=3", WAITING))).toEqual([
      "> a",
      "< a",
      "> b",
      "> c",
      "< b",
      "< c",
    ]);
  });

  test("wait for one reply for each wait-for-server line", async () => {
    const { url } = await startSocketServer();
    const body = "a\n===\nb\n=== wait-for-server\n=== wait-for-server\nc";
    const [job] = readHttpJobs(`WEBSOCKET ${url}\n\n${body}`, "/a.http", []);
    const { exchange } = await execute(job, newSession(), { signal: new AbortController().signal });
    expect(linesOf(exchange)).toEqual(["> a", "> b", "< a", "< b", "> c", "< c"]);
  });

  test("that never got their turn are a failure", async () => {
    const closing = await run((socket) => socket.on("message", () => socket.close()), "", WAITING);
    const silent = await run(() => {}, "timeout=500", WAITING);
    for (const { failure } of [closing, silent])
      expect(failure.message).toContain("2 messages still to send");
  });

  test("from a file are binary", async () => {
    const folder = tempFolder();
    writeFileSync(join(folder, "a.bin"), "abc");
    const { url } = await startSocketServer();
    const exchange = await send(`${url}\n\n[Settings]\nmessages=1\n\n[Body: binary]\na.bin`, {
      folders: [folder],
    });
    expect(linesOf(exchange)).toEqual(["> base64 YWJj", "< base64 YWJj"]);
  });

  test("in a flood are all counted, few kept, and leave turns for other work", async () => {
    const count = 20_000;
    const { url } = await startSocketServer((socket, carrier) => {
      carrier.cork();
      for (let i = 1; i <= count; i++) socket.send(`${i}`);
      socket.close();
      carrier.uncork();
    });
    let [streak, longest] = [0, 0];
    const onMessage = () => {
      if (streak === 0) setImmediate(() => (streak = 0));
      longest = Math.max(longest, ++streak);
    };
    const { transcript, failure } = await send(url, { observer: { onMessage } });
    expect([transcript.received, transcript.messages.at(-1).text, failure]).toEqual([
      count,
      `${count}`,
      undefined,
    ]);
    expect(transcript.messages.length).toBeLessThanOrEqual(1000);
    expect(longest).toBeLessThan(10);
  });

  test.each([5, 300, 70_000])("of %d bytes come back from the demo's server", async (size) => {
    const server = await startEchoServer(0);
    onTestFinished(server.close);
    const text = "hello".repeat(size / 5);
    const exchange = await send(`WEBSOCKET ${server.url}\n\n[Settings]\nmessages=1\n\n[Body: raw]\n${text}`);
    expect([linesOf(exchange), exchange.transcript.ending.code]).toEqual([[`> ${text}`, `< ${text}`], 1000]);
  });
});

describe("an attended socket", () => {
  test("outlasts silence, the timeout and the count, and takes more until it is cancelled", async () => {
    const { url, closed } = await startSocketServer((socket) => {
      setTimeout(() => {
        echo(socket);
        socket.send("late");
      }, 1300);
    });
    const { feed, events, done, cancel } = await attend(url, "timeout=500\nmessages=1");
    await once(events, "received");
    feed([{ data: "more" }]);
    await once(events, "received");
    cancel();
    const exchange = await done;
    expect(linesOf(exchange)).toEqual(["> hi", "< late", "> more", "< more"]);
    expect([exchange.failure.code, await closed]).toEqual(["cancelled", 1000]);
    expect(() => feed([{ data: "gone" }])).toThrow("has closed");
  });

  test("can be cancelled in an endless flood", async () => {
    const { url, closed } = await startSocketServer((socket) => {
      const pour = (error) => error || socket.send("x".repeat(1000), (failed) => setImmediate(pour, failed));
      pour();
    });
    const { events, done, cancel } = await attend(url);
    for (let i = 0; i < 100; i++) await once(events, "received");
    cancel();
    expect([(await done).failure.code, await closed]).toEqual(["cancelled", 1000]);
  });
});
