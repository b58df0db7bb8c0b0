// Other people's collections, from the folder that $PERSEUS_CORPUS names. Nothing here is sent.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { commonEndLengths } from "../../../../src/core/base/lists";
import { editCollection, readCollection } from "../../../../src/core/formats/formats";
import { postmanV3Format } from "../../../../src/core/formats/postman-v3/format";
import { row } from "../../../../src/core/request/fields/rows";
import { parseStrictly } from "../../../../src/core/request/text/parse";
import { renderRequest } from "../../../../src/core/request/text/render";
import { documentChange, documentText } from "../../../support/documents";
import { tempFolder } from "../../../support/files";
import { SLOW_MS } from "../../../support/limits";

const corpus = process.env.PERSEUS_CORPUS;
const projects = corpus ? readdirSync(join(corpus, "postman-v3")) : ["none"];

const filesUnder = (root) =>
  readdirSync(root, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name));
const contentsOf = (root) => filesUnder(root).map((path) => [path, readFileSync(path, "latin1")]);

function copyOf(project) {
  const root = tempFolder();
  const source = join(corpus, "postman-v3", project);
  // The corpus may be read-only, which a copy of its modes would be too.
  for (const path of filesUnder(source)) {
    const copy = join(root, relative(source, path));
    mkdirSync(dirname(copy), { recursive: true });
    writeFileSync(copy, readFileSync(path));
  }
  return root;
}

/** The lines that saving a `change`d request takes out of its file, and those that it puts in. */
async function linesAfter(path, { order, file }, change) {
  const before = readFileSync(file.path, "utf8");
  await editCollection(path, ({ nodes }) => {
    const { request } = parseStrictly(documentText(nodes[order], "request"));
    change(request);
    return [documentChange(nodes[order], "request", renderRequest(request), [])];
  });
  const [old, now] = [before, readFileSync(file.path, "utf8")].map((text) => text.split(/\r?\n/));
  const { head, tail } = commonEndLengths(old, now);
  const [removed, added] = [old, now].map((lines) => lines.slice(head, lines.length - tail));
  return { removed, added };
}

describe.skipIf(!corpus).each(projects)("%s", (project) => {
  test("opens, saves without a change, and takes small edits as small changes", {
    timeout: SLOW_MS,
  }, async () => {
    const root = copyOf(project);
    const original = contentsOf(root);
    const paths = await postmanV3Format.discover(filesUnder(root));
    for (const path of paths)
      await editCollection(path, ({ nodes }) =>
        nodes.flatMap((node) =>
          [node.kind === "request" ? "request" : "group", "pre", "test"].map((documentKind) =>
            documentChange(node, documentKind, documentText(node, documentKind), []),
          ),
        ),
      );
    expect(contentsOf(root)).toEqual(original);

    const opened = [];
    for (const path of paths)
      for (const node of readCollection(path).nodes.filter(({ kind }) => kind === "request")) {
        // Lets the test runner's own messages through.
        await nextTurn();
        opened.push(node.ownFile());
        const grown = await linesAfter(path, node, ({ headers }) => headers.push(row("X-Added", "one")));
        expect(grown.removed.join("")).toMatch(/^(headers: (\[\]|\{\}))?$/);
        expect(grown.added.join("").replace(/\s/g, "")).toMatch(
          /^(headers:)?(X-Added:one|-key:X-Addedvalue:one)$/,
        );
        const { removed, added } = await linesAfter(path, node, ({ headers }) => {
          headers.at(-1).value = "two";
        });
        expect([removed.length, added]).toEqual([1, [removed[0].replace("one", "two")]]);
      }
    expect(opened.sort()).toEqual(
      filesUnder(root)
        .filter((path) => path.endsWith(".request.yaml"))
        .sort(),
    );
  });
});
