// released-state.json is what commit d6a8c3d wrote in an editor, with its folders as placeholders.
// It is a record: when a test here fails, fix the code. Nothing is sent to the address in it.

import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { expect, test } from "vitest";
import { readAccess } from "../../../src/core/base/files/gate";
import { bufferContextOf, contextOfTarget, savedBodies } from "../../../src/core/editor/buffer-context";
import { saveExample } from "../../../src/core/editor/import-request";
import { approvedJobs } from "../../../src/core/editor/script-approval";
import { loadBufferVariables } from "../../../src/core/editor/variables";
import { Workspace } from "../../../src/core/editor/workspace";
import { readCollection } from "../../../src/core/formats/formats";
import { scriptsOf } from "../../../src/core/request/tree/inheritance";
import { jobOf } from "../../../src/core/request/tree/job";
import { encodedUri } from "../../../src/core/request/tree/uri";
import { resolve } from "../../../src/core/send/resolve/resolve";
import { signOffline } from "../../../src/core/send/resolve/sign";
import { editorGate } from "../../../src/core/trust/policy";
import { nodeOfUri, openDocument } from "../../support/documents";
import { tempFolder } from "../../support/files";
import { newSession, viewOf } from "../../support/send";

const released = JSON.parse(readFileSync(new URL("released-state.json", import.meta.url), "utf8"));

function restore() {
  const [root, state, outside] = [tempFolder(), tempFolder(), tempFolder({ "key.txt": "k" })];
  const name = `${basename(root)}-${createHash("sha256").update(root).digest("hex").slice(0, 12)}`;
  const homes = { project: root, state: join(state, "projects", name) };
  const inJson = (path) => JSON.stringify(path).slice(1, -1);
  for (const [file, text] of Object.entries(released.files)) {
    const [home, ...rest] = file.split("/");
    const path = join(homes[home], ...rest);
    mkdirSync(dirname(path), { recursive: true });
    const folders = { project: root, outside };
    writeFileSync(
      path,
      text.replace(/<(project|outside)>([\w./]+)/g, (_all, folder, below) =>
        inJson(join(folders[folder], below)),
      ),
    );
  }
  const workspace = new Workspace(state);
  const uris = released.uris.map(({ uri }) => uri.replace("perseus://<project>", encodedUri({ file: root })));
  return { root, outside, workspace, uris, place: contextOfTarget(workspace, { cwd: root, uri: uris[0] }) };
}

test("URIs with odd names lead to the same requests, and keep their spelling", () => {
  const { uris } = restore();
  expect(uris.map((uri) => nodeOfUri(uri).node.methodAndUrl().url)).toEqual(
    released.uris.map(({ url }) => url),
  );
  expect(uris.map((uri) => openDocument(uri).encodedUri)).toEqual(uris);
});

test("a disabled setting and an inactive body come back", () => {
  const { root, workspace, uris } = restore();
  expect(openDocument(uris[1]).text).toContain("[Settings]\n# timeout=500\nfollowRedirects=false");
  expect(savedBodies(bufferContextOf(workspace, { cwd: root, path: join(root, "note.perseus") }))).toEqual([
    { kind: "text", disabled: false, language: "json", text: '{"shelved": true}' },
  ]);
});

test("the environment, script values, cookie and token go into the next request", async () => {
  const { place } = restore();
  const { scopes, environmentName } = await loadBufferVariables(place);
  expect([
    environmentName,
    scopes.environment.get("orderId").value,
    scopes.collection.get("last").value,
    scopes.globals.get("seen").value,
  ]).toEqual(["Dev", 7, "order", true]);
  const { tokens, cookies } = place.project;
  const session = { ...newSession({ tokens, cookies }), scopes };
  const resolved = await resolve(jobOf(place.node, place.folders), scopes, session.options);
  const { target, headers } = await signOffline(resolved, session);
  expect(target.origin).toBe(released.base);
  expect(Object.fromEntries(headers.map(({ name, value }) => [name, value]))).toMatchObject({
    Authorization: "Bearer released-token",
    Cookie: "sid=released-cookie",
  });
});

test("what was allowed is not asked about again, and anything else is", async () => {
  const { place, outside } = restore();
  const ask = (question) => Promise.reject(new Error(question));
  const read = (name) =>
    editorGate(place, ask).ask([
      { kind: "process variable", target: name },
      readAccess("file", join(outside, "key.txt")),
    ]);
  expect(scriptsOf(place.node)).toHaveLength(1);
  const [job] = await approvedJobs(place, [jobOf(place.node, [])], editorGate(place, ask), ask);
  expect(job.inheritance.scripts).toEqual(scriptsOf(place.node));
  await read("PERSEUS_TEAM");
  await expect(read("OTHER")).rejects.toThrow("OTHER");
});

test("a history entry is shown, and becomes an example of its request", async () => {
  const { place, root } = restore();
  const { history } = place.project;
  const [entry, ...others] = history.ids().map((id) => history.get(id));
  expect([entry.exchange.response.status, others]).toEqual([201, []]);
  expect((await viewOf(entry.exchange)).text).toContain('"id": 7');
  await saveExample(entry);
  const [order] = readCollection(join(root, "c.json")).root.children[0].children;
  expect(order.examples()).toMatchObject([{ name: "201 Created", status: 201, body: '{"id":7}' }]);
});
