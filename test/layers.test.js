import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT, run, tempFolder } from "./support/files";

const check = (...args) => run(process.execPath, [join(ROOT, "scripts", "check-imports.mjs"), ...args]);

test("the source keeps to its layers", async () => {
  expect(await check()).toMatchObject({ status: 0, stderr: "" });
});

test.each([
  [{ "core/base/a.ts": 'import type { B } from "../request/b";' }, "a.ts may not import ../request/b"],
  [{ "core/wire/a.ts": 'await import("../formats/b");' }, "a.ts may not import ../formats/b"],
  [{ "core/extra/a.ts": "" }, "a.ts is in no layer"],
  [
    { "core/wire/x/a.ts": 'import "../y/deep/b";', "core/wire/y/b.ts": 'import type { A } from "../x/a";' },
    "core/wire/x → core/wire/y → core/wire/x",
  ],
  [
    { "core/wire/a.ts": 'import "./x/b";', "core/wire/x/b.ts": 'import "../a";' },
    "core/wire/. → core/wire/x",
  ],
])("%j is refused", async (files, message) => {
  expect(await check(tempFolder(files))).toMatchObject({
    status: 1,
    stderr: expect.stringContaining(message),
  });
});
