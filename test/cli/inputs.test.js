import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { createServer as createTlsServer } from "node:https";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { CERTIFICATES } from "../support/certificates";
import { collection, environment, item, json, perseus, ROOT, run, tempFolder } from "../support/files";
import { closedUrl, listen, recorder, startServer } from "../support/server";

const BIN = join(ROOT, "bin", "perseus");

describe("by URL", () => {
  test("come a collection, an environment, globals and data; the project's .env stays out", async () => {
    const files = {};
    const server = await startServer(({ url }, response) =>
      url === "/moved" ? response.writeHead(302, { location: "/c" }).end() : response.end(files[url]),
    );
    const upload = { method: "PUT", body: { mode: "file", file: { src: "up.txt" } } };
    Object.assign(files, {
      "/c": json({
        collection: collection([item("A", `${server.url}/r/{{e}}/{{g}}/{{d}}/{{own}}`, upload)]),
      }),
      "/e?k={{x}}": json({ environment: environment("Dev", { e: "1", own: "theirs" }) }),
      "/g": json(environment("G", { g: "2" })),
      "/d": "d\n3\n4\n",
    });
    const folder = tempFolder({ ".env": "own=mine", "up.txt": "here" });
    const { status } = await perseus(
      folder,
      ...["run", `http://me:p%40ss@127.0.0.1:${server.port}/moved`, "--ignore-redirects"],
      ...["-e", `${server.url}/e?k={{x}}`, "-g", `${server.url}/g`, "-d", `${server.url}/d`],
      ...[
        "--export-environment",
        "e.json",
        "--export-collection",
        "c.json",
        "--postman-api-key",
        "PMAK-12345678",
      ],
    );
    expect(status).toBe(0);
    expect(server.received.slice(-2).map(({ url, text }) => [url, text])).toEqual([
      ["/r/1/2/3/theirs", "here"],
      ["/r/1/2/4/theirs", "here"],
    ]);
    expect(server.received[0].headers.authorization).toBe(`Basic ${btoa("me:p@ss")}`);
    expect(JSON.stringify(server.received.map(({ rawHeaders }) => rawHeaders))).not.toContain("PMAK");
    const read = (name) => JSON.parse(readFileSync(join(folder, name), "utf8"));
    expect(read("e.json").environment.name).toBe("Dev");
    expect(read("c.json")).toEqual(JSON.parse(files["/c"]).collection);
  });

  test.each([
    [404, '{"error":{"message":"No hidden-token"}}', "it answered 404 Not Found (No ••••••). Check the URL."],
    [200, "<!DOCTYPE html>", "/…/c.json is a web page"],
    [200, "", "/…/c.json is empty"],
    [200, '{\n"item": [', "/…/c.json:2"],
    [undefined, "", "Connection refused"],
  ])("an answer of %s %j is named, and the URL's secrets are not", async (code, body, message) => {
    const base = code
      ? (await startServer((_request, response) => response.writeHead(code).end(body))).url
      : await closedUrl();
    const url = `${base.replace("//", "//me:hidden-word@")}/hidden-path/c.json?key=hidden-token`;
    const { status, stderr } = await perseus(tempFolder(), "run", url);
    expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
    expect(stderr).not.toMatch(/hidden|spool/);
  });
});

describe("Postman's API", () => {
  const UID = "12345-0a1b2c3d-0a1b-0a1b-0a1b-0a1b2c3d4e5f";

  /** A proxy that answers in the place of every host. */
  async function runBehindProxy(args, key) {
    const received = [];
    const answer = recorder(received, ({ url }, response) => {
      if (url === "/away") response.writeHead(302, { location: "https://other.test/c" }).end();
      else if (url.startsWith("/environments"))
        response.end(json({ environment: environment("E", { key }) }));
      else response.end(json({ collection: collection([item("A", "https://api.postman.com/own?{{key}}")]) }));
    });
    const inner = createTlsServer(CERTIFICATES.valid, answer);
    const proxy = createServer(answer).on("connect", (_request, socket) => {
      socket.write("HTTP/1.1 200 OK\r\n\r\n");
      inner.emit("connection", socket);
    });
    const address = `http://127.0.0.1:${await listen(proxy)}`;
    const env = {
      ...process.env,
      https_proxy: address,
      http_proxy: address,
      no_proxy: "",
      NO_PROXY: "",
      POSTMAN_API_KEY: key,
    };
    const result = await run(process.execPath, [BIN, "run", "-k", ...args], { cwd: tempFolder(), env });
    return {
      ...result,
      seen: received.map(({ url, headers }) => [headers.host + url, headers["x-api-key"]]),
    };
  }

  test("gets the key for a UID, and no request of the collection does", async () => {
    const { seen, stdout } = await runBehindProxy([UID, "-e", UID, "--verbose"], "PMAK-from-env");
    expect(seen).toEqual([
      [`api.postman.com/collections/${UID}`, "PMAK-from-env"],
      [`api.postman.com/environments/${UID}`, "PMAK-from-env"],
      ["api.postman.com/own?PMAK-from-env", undefined],
    ]);
    expect(stdout).not.toContain("PMAK");
  });

  test("gets a URL's own key as a header, over TLS, and no other host gets any", async () => {
    const { seen } = await runBehindProxy(
      [
        ...["http://api.getpostman.com/away?apikey=in-url", "--postman-api-key", "by-flag"],
        ...[
          "-e",
          "https://API.postman.com/environments/1",
          "-g",
          "https://api.postman.com.other.test/environments/2",
        ],
      ],
      "from-env",
    );
    expect(seen.slice(0, 4)).toEqual([
      ["api.getpostman.com/away", "in-url"],
      ["other.test/c", undefined],
      ["api.postman.com/environments/1", "by-flag"],
      ["api.postman.com.other.test/environments/2", undefined],
    ]);
  });

  test("is not asked without a key", async () => {
    expect(await runBehindProxy([UID], "")).toMatchObject({
      status: 2,
      seen: [],
      stderr: expect.stringContaining("--postman-api-key"),
    });
  });
});

test.skipIf(process.platform === "win32")(
  "inputs come through pipes, and belong to the current project",
  async () => {
    const server = await startServer();
    const cwd = tempFolder({
      c: json(collection([item("A", `${server.url}/{{e}}/{{d}}/{{own}}`)])),
      e: json(environment("E", { e: "1" })),
      ".env": "own=3",
    });
    const script = `cat c | "$0" "$1" run /dev/stdin -e <(cat e) -d <(echo '[{"d":2}]') --export-environment out.json &&
    "$0" "$1" run <(echo GET ${server.url}/text)`;
    expect(await run("bash", ["-c", script, process.execPath, BIN], { cwd })).toMatchObject({ status: 0 });
    expect(server.received.map(({ url }) => url)).toEqual(["/1/2/3", "/text"]);
    expect(JSON.parse(readFileSync(join(cwd, "out.json"), "utf8")).name).toBe("E");
  },
);

test.skipIf(process.platform === "win32")("a notice about a copy names where it came from", async () => {
  const { status, stderr } = await perseus(
    tempFolder({ "c.json": collection([]) }),
    "run",
    "c.json",
    "-d",
    "/dev/null",
  );
  expect([status, stderr]).toEqual([0, expect.stringMatching(/^perseus: \/dev\/null has no records/)]);
});
