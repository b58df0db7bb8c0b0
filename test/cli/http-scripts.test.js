import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { perseus, tempFolder } from "../support/files";
import { serve } from "../support/server";

test("a failing assertion fails the run, and a secret that a script prints is masked", async () => {
  const server = await serve("ok");
  const folder = tempFolder({
    "http-client.private.env.json": '{"$shared": {"pin": "zq7"}}',
    "a.http": `POST ${server.url}\n\n> ./check.js`,
    "check.js": 'client.log("is " + request.environment.get("pin"));\nclient.assert(false, "wrong");',
  });
  const { status, stdout } = await perseus(folder, "run", "a.http");
  expect([status, stdout]).toEqual([1, expect.stringMatching(/is •+[\s\S]*check\.js:2: wrong/)]);
});

test("a conversion names a JetBrains script, and stores none", async () => {
  const folder = tempFolder({ "a.http": "### A\nGET http://localhost\n\n> {% client.log(1) %}" });
  const { stdout, stderr } = await perseus(folder, "convert", "a.http", "c.json");
  expect(stdout + stderr).toContain("Left out a JetBrains script");
  expect(readFileSync(join(folder, "c.json"), "utf8")).not.toContain("client.log");
});

test("lint knows a variable that a script of the file sets", async () => {
  const folder = tempFolder({
    "a.http":
      'GET http://localhost\n\n> {% client.global.set("set", 1) %}\n###\nGET http://localhost/{{set}}/{{unset}}',
  });
  const { stdout } = await perseus(folder, "lint", "a.http");
  expect(stdout.match(/\{\{\w+\}\}(?= is not defined)/g)).toEqual(["{{unset}}"]);
});
