import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { startEditor } from "../support/editor";
import { BYTES, collection, item, tempFolder } from "../support/files";
import { serve } from "../support/server";
import { undiciLog } from "../support/undici";

const FILE = BYTES.toString("latin1");
const MULTIPART = [
  "--BOUNDARY",
  'Content-Disposition: form-data; name="name"',
  "",
  "Ann",
  "--BOUNDARY",
  'Content-Disposition: form-data; name="pic"; filename="me.png"',
  "Content-Type: image/png",
  "",
  FILE,
  "--BOUNDARY--",
  "",
].join("\r\n");

/** The body's type, what is typed, and the Content-Type and bytes (as Latin-1) that must arrive. */
const BODIES = [
  ["raw", "Zoë\nsays hi", undefined, "Zo\xc3\xab\nsays hi"],
  ["json", '{"a": 1}', "application/json", '{"a": 1}'],
  ["xml", "<a>1</a>", "application/xml", "<a>1</a>"],
  ["form", "a=b c\nd=é", "application/x-www-form-urlencoded", "a=b+c&d=%C3%A9"],
  ["multipart", "name=Ann\npic=@me.png", "multipart/form-data; boundary=BOUNDARY", MULTIPART],
  ["binary", "@me.png", "application/octet-stream", FILE],
];

test("all six body types go from :PerseusSend through undici", async () => {
  const [server, log] = [await serve("ok"), undiciLog()];
  const editor = await startEditor({ "me.png": BYTES }, { env: log.env });
  await editor.command("Perseus new");
  for (const [type, typed, contentType, bytes] of BODIES) {
    await editor.setText(`POST ${server.url}/${type}\n\n[Body: ${type}]\n${typed}`);
    expect(await editor.send(), type).toMatchObject({ status: 200 });
    const { headers, body } = server.received.at(-1);
    const boundary = /boundary=(.+)/.exec(headers["content-type"])?.[1];
    const sent = bytes.replaceAll("BOUNDARY", boundary);
    expect(headers["content-type"], type).toBe(contentType?.replace("BOUNDARY", boundary));
    expect(body.toString("latin1"), type).toBe(sent);
    expect(log.exchanges().at(-1)).toEqual({ request: `POST /${type}`, sent, status: 200, received: "ok" });
    expect(await editor.responseText()).toBe("ok");
  }
});

test("undici is loaded by the first send, and not by opening a request", async () => {
  const server = await serve("ok");
  // undici opens its diagnostics channels as it loads.
  const folder = tempFolder({
    "probe.cjs": `const channels = require("node:diagnostics_channel"), { channel } = channels, names = [];
      channels.channel = (name) => (names.push(name), channel(name));
      process.on("exit", () => require("node:fs").writeFileSync(
        __dirname + "/loaded", String(names.includes("undici:request:create"))))`,
  });
  const env = { NODE_OPTIONS: `--require ${JSON.stringify(join(folder, "probe.cjs"))}` };
  for (const sends of [false, true]) {
    const editor = await startEditor({ "c.json": collection([item("A", server.url)]) }, { env });
    await editor.open();
    if (sends) await editor.send();
    await editor.quit();
    expect(readFileSync(join(folder, "loaded"), "utf8")).toBe(String(sends));
  }
});
