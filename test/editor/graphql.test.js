import { expect, test } from "vitest";
import { startEditor } from "../support/editor";
import { HEAD, SDL } from "../support/graphql";
import { accept, ask, labels, typing } from "../support/language";

async function editing(body, label) {
  const editor = await startEditor({ "api.graphql": SDL });
  await typing(editor, `// @schema api.graphql\n${HEAD}${body}`);
  await expect.poll(() => labels(editor)).toContain(label);
  return editor;
}

// Only the built host shows that both libraries share one copy of graphql.
test("a half-typed query is completed and checked", async () => {
  const editor = await editing("{ users(frst: 1) { na|", "name");
  await accept(editor, "name");
  expect(await editor.cursor()).toBe("{ users(frst: 1) { name|");
  await expect
    .poll(() => editor.eval("join(map(luaeval('vim.diagnostic.get(0)'), 'v:val.message'))"))
    .toContain('Unknown argument "frst"');
});

test("hover shows a field's docs", async () => {
  const editor = await editing("{ users { na|me } }", "name");
  expect((await ask(editor, "hover")).contents.value).toContain("What they are called.");
});

test("variables are completed", async () => {
  const editor = await editing(
    'query($f: Filter) { users(filter: $f) { id } }\n[Variables]\n{ "f": { "role": "|" } }',
    "GUEST",
  );
  await accept(editor, "GUEST");
  expect(await editor.cursor()).toContain('"role": "GUEST"');
});
