import { expect, test } from "vitest";
import { startEditor } from "../support/editor";

test("a body keeps its colours as lines come above it, without loading the syntax again", async () => {
  const editor = await startEditor(
    { "a.perseus": 'POST h\n[Body: json]\n{ "a": 7 }\n' },
    { before: "vim.g.loads = 0; vim.cmd('autocmd Syntax perseus let g:loads += 1')" },
  );
  const groups = () =>
    editor.eval("map([[2, 1], [line('$'), 8]], {_, at -> synIDattr(synID(at[0], at[1], 1), 'name')})");
  await editor.command("edit a.perseus");
  const loads = await editor.eval("g:loads");
  await editor.keys("oA: 1<CR>B: 2<Esc>");
  expect([await groups(), await editor.eval("g:loads")]).toEqual([["PerseusKey", "perseusNumber"], loads]);
  await editor.command("set syntax=OFF");
  await editor.keys("dd");
  expect(await groups()).toEqual(["", ""]);
  await editor.command("set syntax=perseus");
  expect(await groups()).toEqual(["PerseusKey", "perseusNumber"]);
});
