// Other people's YAML files, from the folder that $PERSEUS_CORPUS names.
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { expect, test } from "vitest";
import { entriesOf, isObject, withFields } from "../../../../src/core/base/json/value.ts";
import { readYamlFile, yamlBytesIfChanged } from "../../../../src/core/base/yaml/file.ts";
import { rewriteYaml } from "../../../../src/core/base/yaml/rewrite.ts";
import { SLOW_MS } from "../../../support/limits";
import { changedLines, ordered, readByPeer } from "../../../support/yaml.js";

const CORPUS = join(process.env.PERSEUS_CORPUS ?? "", "postman-v3");
const corpusTest = test.skipIf(!process.env.PERSEUS_CORPUS || !existsSync(CORPUS));

const files = () =>
  readdirSync(CORPUS, { recursive: true })
    .filter((name) => /\.ya?ml$/.test(name))
    .map((name) => readYamlFile(join(CORPUS, name)));

/** The value once for each of its scalars, with that one changed a little. */
function* smallEdits(value) {
  if (Array.isArray(value)) {
    for (const [i, item] of value.entries()) for (const each of smallEdits(item)) yield value.with(i, each);
  } else if (isObject(value)) {
    for (const [key, field] of entriesOf(value))
      for (const each of smallEdits(field)) yield withFields(value, { [key]: each });
  } else if (typeof value === "string") {
    const middle = value.length >> 1;
    const at = middle + value.slice(middle).search(/\w|$/);
    yield `${value.slice(0, at)}Q${value.slice(at)}`;
  } else yield value !== true;
}

corpusTest(
  "every file reads as a second parser reads it, and no edit changes no byte",
  { timeout: SLOW_MS },
  () => {
    for (const file of files()) {
      expect(ordered(file.value), file.path).toEqual(readByPeer(file.text));
      expect(yamlBytesIfChanged(file, readYamlFile(file.path).value), file.path).toBeUndefined();
    }
  },
);

corpusTest("a small edit of any scalar changes one line", { timeout: SLOW_MS }, async () => {
  const wider = [];
  for (const { path, text, value } of files()) {
    for (const after of smallEdits(value)) {
      // Lets the test runner's own messages through.
      await setImmediate();
      const { first, removed, added } = changedLines(text, rewriteYaml(text, value, after));
      const isOneLine = removed.length === 1 && added.length === 1;
      // A letter more in a text is all that its line gains.
      const gained =
        isOneLine && (added[0].length === removed[0].length + 1 || /: (true|false)$/.test(added[0]));
      if (!gained) wider.push({ place: `${path}:${first + 1}`, removed, added });
    }
  }
  expect(wider).toEqual([]);
});
