import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { perseus, tempFolder } from "../support/files";

test("convert writes once, names its losses, and fails for a request that it had to leave out", async () => {
  const folder = tempFolder({
    "a.http": "GET http://a.test\n",
    "bad.http": "GET h\n###\nGET h\nno header\n",
  });
  const convert = (...args) => perseus(folder, "convert", ...args);
  expect(await convert("a.http", "my api.json")).toEqual({
    status: 0,
    stdout: `Wrote 1 request to ${join(folder, "my api.json")}.\n`,
    stderr: "",
  });
  expect(await convert("bad.http", "my api.json")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("--force"),
  });
  expect(readFileSync(join(folder, "my api.json"), "utf8")).toContain("a.test");
  expect(await convert("--force", "bad.http", "my api.json")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("Line 4"),
  });
  expect(await convert("a.http")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("SOURCE TARGET"),
  });
});
