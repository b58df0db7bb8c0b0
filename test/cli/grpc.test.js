import { cpSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { collection, item, ROOT, run, tempFolder } from "../support/files";
import { startGrpc } from "../support/grpc";

test("a run makes gRPC calls with nothing from node_modules, and exits", async () => {
  const { store } = await startGrpc({
    Find: (call, reply) => reply(null, { ...call.request, name: "lamp" }),
    List(call) {
      call.write({ name: "a" });
      call.emit("error", { code: 9, details: "sold out" });
    },
  });
  const body = { mode: "raw", raw: '{ "item_id": "7" }', options: { raw: { language: "json" } } };
  const call = (name, check) =>
    item(name, `${store}/${name}`, { method: "GRPC", body, test: `pm.test("${name}", () => ${check})` });
  const folder = tempFolder({
    "shop.json": collection([
      call("Find", 'pm.expect(pm.response.json()).to.eql({ itemId: "7", name: "lamp" })'),
      call("List", "pm.response.to.have.status(200)"),
    ]),
  });
  for (const name of ["bin", "dist", "package.json"])
    cpSync(join(ROOT, name), join(folder, name), { recursive: true });
  cpSync(join(ROOT, "src"), join(folder, "src"), {
    recursive: true,
    filter: (path) => !path.endsWith(".ts"),
  });
  const { status, stdout, stderr } = await run(process.execPath, ["bin/perseus", "run", "shop.json"], {
    cwd: folder,
  });
  expect(stderr).toBe("");
  expect(stdout).toMatch(/✓\s+Find/);
  expect(stdout).toContain("FAILED_PRECONDITION");
  expect(status).toBe(1);
});
