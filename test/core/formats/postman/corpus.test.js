// Other people's collections, from the folder that $PERSEUS_CORPUS names. Nothing here is sent.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { spliceFor } from "../../../../src/core/base/json/rewrite";
import { commonEndLengths } from "../../../../src/core/base/lists";
import { environmentDocument, uriOf } from "../../../../src/core/editor/documents";
import { readCollection } from "../../../../src/core/formats/formats";
import { operationFor } from "../../../../src/core/formats/postman/operations";
import { showCollection } from "../../../../src/core/formats/postman/show";
import { applyEdits } from "../../../../src/core/formats/postman/tree";
import { row } from "../../../../src/core/request/fields/rows";
import { parseStrictly } from "../../../../src/core/request/text/parse";
import { renderRequest } from "../../../../src/core/request/text/render";
import {
  documentChange,
  documentText,
  nodeDocument,
  openDocument,
  storedFile,
} from "../../../support/documents";
import { SLOW_MS } from "../../../support/limits";

const writeDocument = (stored, ...buffer) => operationFor(stored, documentChange(...buffer)).subject;
const corpus = process.env.PERSEUS_CORPUS;
const filesIn = (name) =>
  corpus ? readdirSync(join(corpus, name)).map((file) => [file, join(corpus, name, file)]) : [["none", ""]];
const isVersion1 = (path) =>
  /"requests"\s*:/.test(readFileSync(path, "utf8")) && !/"item"\s*:/.test(readFileSync(path, "utf8"));

/** What saving `change`d text takes out of the file, and what it puts in. */
function differenceAfter(stored, node, change) {
  const { request } = parseStrictly(documentText(node, "request"));
  change(request);
  const value = writeDocument(stored, node, "request", renderRequest(request), []);
  const { text, ends } = stored.file;
  const splice = spliceFor(text, stored.file.value, applyEdits(stored, [{ node, value }]), ends);
  const [old, now] = [text.slice(splice.start, splice.end), splice.text];
  const { head, tail } = commonEndLengths(old, now);
  return { removed: old.slice(head, old.length - tail), added: now.slice(head, now.length - tail) };
}

describe.skipIf(!corpus).each(filesIn("collections"))("%s", (_name, path) => {
  test("opens, saves without a change, and takes small edits as small changes", {
    timeout: SLOW_MS,
  }, async () => {
    const file = storedFile(readFileSync(path));
    if (isVersion1(path)) {
      const requests = readCollection(file.path).nodes.filter(({ kind }) => kind === "request");
      return expect(requests.map((node) => node.read().request.method).sort()).toEqual(
        JSON.parse(readFileSync(path, "utf8"))
          .requests.map(({ method }) => method)
          .sort(),
      );
    }
    const stored = readCollection(file.path);
    expect(showCollection(stored)).toMatch(/^## /);
    for (const node of stored.nodes) {
      // Lets the test runner's own messages through.
      await nextTurn();
      const document = nodeDocument(stored, node);
      expect(openDocument(uriOf(stored, node)).ref).toEqual(document.ref);
      for (const documentKind of [document.ref.documentKind, "pre", "test"]) {
        expect(writeDocument(stored, node, documentKind, documentText(node, documentKind), [])).toBe(
          node.value,
        );
      }
      if (typeof node.value.request !== "object") continue;

      const { removed, added } = differenceAfter(stored, node, ({ headers }) =>
        headers.push(row("X-Added", "yes")),
      );
      expect(removed).toMatch(/^(\s*|null)$/);
      expect(added.replace(/"(header|key|value|X-Added|yes)"|X-Added: yes|\\[rn]|[\s,:[\]{}"]/g, "")).toBe(
        "",
      );
      // A changed Content-Type also changes what the body's language is taken to be.
      const { header } = node.value.request;
      const at = Array.isArray(header)
        ? header.findIndex(({ key, value }) => typeof value === "string" && !/content-type/i.test(key))
        : -1;
      if (at !== -1) {
        const changed = differenceAfter(stored, node, ({ headers }) =>
          Object.assign(headers[at], { value: `${headers[at].value}§` }),
        );
        expect(changed).toEqual({ removed: "", added: "§" });
      }
    }
    await file.edit("", "", stored.nodes.length - 1);
    expect(readFileSync(file.path).equals(readFileSync(path))).toBe(true);
  });
});

test.skipIf(!corpus).each(filesIn("environments"))(
  "the environment %s saves without a change",
  async (_name, path) => {
    const file = storedFile(readFileSync(path));
    const document = environmentDocument(file.path);
    await file.save(document, document.text);
    expect(readFileSync(file.path).equals(readFileSync(path))).toBe(true);
    await file.save(document, `${document.text}\nadded=1`);
    expect(openDocument(document.uri).text).toBe(`${document.text}\nadded=1`.replace(/^\n/, ""));
  },
);
