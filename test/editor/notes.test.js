import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { startEditor } from "../support/editor";

const HEAD = "POST h\n[Body: form]\n";
const [A, B, C, D] = [
  "// about a\na=1\n",
  "// about b\n// and more\n# bbb=2\n",
  "c=3\n",
  "// about d\ndd=4\n",
];
const FORM = (HEAD + A + B + C + D).trimEnd();
const TABLE = ["✓ a=    1", "✗ # bbb=2", "✓ c=    3", "✓ dd=   4"];

async function editing(text = FORM, { before = "", options = "", size } = {}) {
  const editor = await startEditor(
    { "a.perseus": `${text}\n` },
    { before: `require('perseus').setup({ hints = false, ${options} }); ${before}`, size },
  );
  await editor.command("edit a.perseus");
  return editor;
}

/** The screen below the mode header. */
async function tableOf(editor) {
  const lines = (await editor.picture()).split("\n");
  return lines.slice(lines.findIndex((line) => line.includes("[Body:")) + 1);
}

async function notesOf(editor) {
  return (await editor.picture()).match(/(?<=\/\/ ).*/g) ?? [];
}

function longForm(count, noteOf = (n) => `// note ${n}`) {
  return HEAD + Array.from({ length: count }, (_, n) => `${noteOf(n)}\nkey${n}=${n}`).join("\n");
}

describe("a form", () => {
  test("is a table, with the note of the cursor's row alone", async () => {
    const editor = await editing();
    expect(await tableOf(editor)).toEqual(TABLE);
    await editor.keys("jjj");
    expect(await tableOf(editor)).toEqual(TABLE.toSpliced(1, 0, "  // about b", "  // and more"));
    await editor.keys("ggyG");
    expect([await editor.eval("@0"), await editor.isModified()]).toEqual([`${FORM}\n`, false]);
  });

  test("lines up each section on its own, whatever the script, and lets a long key stand out", async () => {
    const long = "k".repeat(30);
    const editor = await editing(
      `POST h\nA: 1\nAbc: 2\n[Query]\nalone\nq=1\n[Body: form]\n名前=1\né=2\n${long}=3`,
    );
    expect((await editor.picture()).split("\n").slice(2)).toEqual([
      ...["✓ A:   1", "✓ Abc: 2", "  [Query]", "✓ alone", "✓ q=1"],
      ...["  [Body: form]", "✓ 名前=1", "✓ é=   2", `✓ ${long}=3`],
    ]);
  });

  test("keeps its column under a narrow floating window", async () => {
    const editor = await editing(`${HEAD}a=1\nabcdefghijklmn=2`);
    const table = await tableOf(editor);
    await editor.lua(`local place = { relative = "editor", row = 0, col = 60, width = 9, height = 1 }
      vim.api.nvim_open_win(vim.api.nvim_create_buf(false, true), true, place)`);
    expect(await tableOf(editor)).toEqual(table);
  });

  test("lets a key that is too wide for the window stand out, on or off", async () => {
    const [wide, wider] = ["w".repeat(24), "w".repeat(39)];
    const editor = await editing(`${HEAD}abcdefghij=1\n${wide}=2\n# ${wider}=3`);
    const first = `✓ ${"abcdefghij=".padEnd(25)}1`;
    expect((await tableOf(editor))[0]).toBe(first);
    await editor.keys("G<Space>");
    expect(await tableOf(editor)).toEqual([first, `✓ ${wide}=2`, `✓ ${wider}=3`]);
  });

  test.each(["key=é {{v}}", "# key=off", "file=@gone.png", "key={{unknown}}"])(
    "shows %s the same folded and open",
    async (row) => {
      const editor = await editing(`POST h\n[Body: multipart]\n// note\n${row}\nlongest key=1`, {
        before: "vim.diagnostic.config({ virtual_text = true })",
      });
      const cells = async () => {
        await editor.picture();
        const { screen } = editor;
        const line = screen.lines().findIndex((each) => each.includes(row.split("=")[0]));
        return screen.cells[line].map(({ text, look }) => {
          const { foreground, background, underline } = { ...screen.looks.get(0), ...screen.looks.get(look) };
          return [text, text === " " ? undefined : foreground, background, underline];
        });
      };
      const folded = await cells();
      await editor.keys("3G");
      expect(await notesOf(editor)).toEqual(["note"]);
      expect(await cells()).toEqual(folded);
    },
  );

  test("cuts a folded row at the window's edge, and never hides a line that cannot be read", async () => {
    const editor = await editing(`${HEAD}// one\na=${"x".repeat(99)}\n// two\noops\nb=1`);
    expect(await tableOf(editor)).toEqual([`✓ a=${"x".repeat(75)}…`, "  // two", "E oops", "✓ b=1"]);
  });

  test("is folded wherever a long one is scrolled to", async () => {
    const editor = await editing(longForm(2000));
    for (const [keys, row] of [
      ["G", 1999],
      ["2004G", 1000],
      ["30j", 1030],
    ]) {
      await editor.keys(keys);
      expect(await notesOf(editor)).toEqual([`note ${row}`]);
      await editor.showing(`✓ key${row - 5}=`);
    }
    expect(await editor.lua("return #vim.api.nvim_buf_get_extmarks(0, -1, 0, -1, {})")).toBeLessThan(1500);
  });
});

describe("the cursor", () => {
  test("arrives on rows and keeps its column, and walks up through a note", async () => {
    const editor = await editing();
    const stops = [];
    await editor.keys("4G$h$0f1");
    for (const key of "jjjkkkkkk") {
      await editor.keys(key);
      stops.push(await editor.cursor());
    }
    expect(stops).toEqual([
      ...["# bbb=|2", "c=|3", "dd=|4", "// abo|ut d", "c=|3"],
      ...["# bbb=|2", "// and| more", "// abo|ut b", "a=|1"],
    ]);
  });

  test.each([
    ["/more<CR>", "// and |more"],
    ["5G", "|// about b"],
    ["4GA<Down>!<Esc>", "# bbb=2|!"],
    ["4G<Tab><Tab>", "# |bbb=2"],
    ["4G$j", "# bbb=|2"],
    ["4Gqqjq4G@q", "|# bbb=2"],
  ])("after %s is at %s", async (keys, place) => {
    const editor = await editing();
    await editor.keys(keys);
    expect([await editor.cursor(), await notesOf(editor)]).toEqual([place, ["about b", "and more"]]);
  });

  test("keeps its column with gk over a note that would wrap", async () => {
    const editor = await editing(`${HEAD}// ${"long ".repeat(40)}\nabc=1\ndef=2`);
    await editor.keys("G0lgk");
    expect(await editor.cursor()).toBe("a|bc=1");
  });

  test("leaves a note that was scrolled away where it is", async () => {
    const editor = await editing(longForm(60));
    await editor.keys("/key30<CR>zt");
    await editor.keys("A!<Esc>");
    expect(await editor.eval("winline()")).toBe(1);
  });

  test.each(["j", "A<Tab><Esc>"])(
    "moves by %s one screen line at a time, however long the notes are",
    async (keys) => {
      const editor = await editing(
        longForm(60, (n) =>
          Array(1 + (n % 4))
            .fill("// note")
            .join("\n"),
        ),
      );
      await editor.keys("/key30<CR>zz");
      const start = await editor.eval("winline()");
      for (let step = 1; step <= 6; step++) {
        await editor.keys(keys);
        expect(await editor.eval("winline()")).toBe(start + step);
      }
    },
  );
});

describe("all notes", () => {
  const ALL = ["about a", "about b", "and more", "about d"];

  test.each([
    ["g.", "g."],
    ["zR", "zM"],
    ["zR", "g."],
    ["zi", "zi"],
    ["zn", "g."],
  ])("are shown by %s, and hidden by %s", async (show, hide) => {
    const editor = await editing();
    await editor.keys(show);
    await editor.keys("jj");
    expect(await notesOf(editor)).toEqual(ALL);
    expect(await editor.picture()).not.toMatch(/[✓✗] \/\//);
    await editor.keys("G");
    await editor.keys(hide);
    expect(await tableOf(editor)).toEqual(TABLE.toSpliced(3, 0, "  // about d"));
  });

  test("are shown from the start by option, with a long description still folded", async () => {
    const editor = await editing("// long\n".repeat(6) + FORM, { options: "notes = 'all'" });
    expect(await notesOf(editor)).toEqual([expect.stringMatching(/^long {2}\(6 lines\)·+$/), ...ALL]);
    await editor.keys("Gdd");
    expect(await editor.eval("getline('$')")).toBe("// about d");
  });

  test("have their key in the hint of a row with a note", async () => {
    const editor = await editing(FORM, { before: "require('perseus').setup({})" });
    await editor.keys("jj");
    await editor.showing("Space on/off · g. notes");
    await editor.keys("jj");
    expect(await editor.picture()).not.toContain("g. notes");
  });
});

test.each([
  ["7Gdd", A + C + D],
  ['4G"_dd.', C + D],
  ["4G2dd", C + D],
  ["4Gdj", C + D],
  ["4Gddp", B + A + C + D],
  ["4Gddpddp", B + C + A + D],
  ["7Gddu", A + B + C + D],
  ["7GVd", A + C + D],
  ["4GVjd", C + D],
  ["8GVkd", A + D],
  ["4GVd.", C + D],
  ['4GV"xy8Gp', `${A}${B}${C}a=1\n${D}`],
  ["7GVd.", A + D],
  ["4GVx..", D],
  ["4GVdG.", B + C],
  ["4GVd.u", B + C + D],
  ["7GOn=0<Esc>", `${A}n=0\n${B}${C}${D}`],
  ["4Gon=0<Esc>", `${A}n=0\n${B}${C}${D}`],
  ["8Gyy7GP", A + C + B + C + D],
  ["7Gkdd", A + B.replace("// and more\n", "") + C + D],
  ["4Gccz=9<Esc>", A.replace("a=1", "z=9") + B + C + D],
  ["G0dfd", `${A}${B}${C}// about d\n=4\n`],
  ["4GVG<Space>", "// about a\n# a=1\n// about b\n// and more\nbbb=2\n# c=3\n// about d\n# dd=4\n"],
  ["4G2<Space>", `// about a\n# a=1\n// about b\n// and more\nbbb=2\n${C}${D}`],
  [":g/=/normal $xa0<CR>", (A + B + C + D).replace(/\d/g, "0")],
  [":%s/=/=0<CR>", (A + B + C + D).replaceAll("=", "=0")],
])("%s leaves each note with its row", async (keys, rows) => {
  const editor = await editing();
  await editor.keys(keys);
  expect(`${await editor.text()}\n`).toBe(HEAD + rows);
  await editor.keys("gg");
  const shown = (await tableOf(editor)).map((line) => line.slice(2).replace(/= +/, "="));
  expect(shown).toEqual(rows.split("\n").filter((line) => line.includes("=")));
});

test("keys that are typed ahead of a slow host do the same", async () => {
  const editor = await editing();
  await editor.keys("4Gdd");
  await editor.lua(
    `local pid = ...
    vim.uv.kill(pid, "sigstop")
    vim.defer_fn(function() vim.uv.kill(pid, "sigcont") end, 400)`,
    await editor.hostPid(),
  );
  await editor.keys("pddp");
  expect(`${await editor.text()}\n`).toBe(HEAD + B + C + A + D);
});

test("an x or d that another key takes deletes nothing, and selects no note", async () => {
  const editor = await editing();
  await editor.keys("4GVrx");
  expect(await editor.text()).toBe(FORM.replace("a=1", "xxx"));
});

test("a selection that cuts into notes shows them, and holds no padding", async () => {
  const editor = await editing();
  await editor.keys("4G0<C-v>jj");
  expect(await notesOf(editor)).toEqual(["about a", "about b", "and more"]);
  await editor.keys("<Esc>8G0v$hy");
  expect(await editor.eval("@0")).toBe("c=3");
  await editor.setText(`${HEAD}a=1\nlong=2\nb=3`);
  await editor.keys("3G0<C-v>jj$y");
  expect(await editor.eval("@0")).toBe("a=1\nlong=2\nb=3");
  await editor.keys("3G0<C-v>jjf3y");
  expect(await editor.eval("@0")).toBe("a=1\nlong=2\nb=3");
});

test("a hidden note that gc comments out with its rows is stored as it was", async () => {
  const header = ["A", "B"].map((key) => ({ key, value: "1", description: `about ${key}` }));
  const item = [{ name: "R", request: { method: "GET", url: "h", header } }];
  const editor = await startEditor({ "c.json": JSON.stringify({ info: { name: "C" }, item }) });
  await editor.open();
  await editor.keys("jVjgc:w<CR>");
  expect(editor.stored().item[0].request.header).toEqual(header.map((each) => ({ ...each, disabled: true })));
});

test.each([
  ["jjVGgc", "// about a\n# a=1\n// about b\n// and more\n# bbb=2\n# c=3\n// about d\n# dd=4"],
  ["jjgcG4GgcG", "// about a\na=1\n// about b\n// and more\nbbb=2\nc=3\n// about d\ndd=4"],
  ["jjgcG.", "// about a\na=1\n// about b\n// and more\nbbb=2\nc=3\n// about d\ndd=4"],
  ["g.3GgcG", "// about a\n# a=1\n// about b\n// and more\n# bbb=2\n# c=3\n// about d\n# dd=4"],
  ["jjVGgcu", FORM.slice(HEAD.length)],
])("gc turns rows on and off, and leaves their notes: %s", async (keys, expected) => {
  const editor = await editing();
  await editor.keys(keys);
  expect(await editor.text()).toBe(HEAD + expected);
});

test("gc is Neovim's own beyond rows, and when . takes it to another buffer", async () => {
  const editor = await editing(`${HEAD}${A}`.trimEnd());
  await editor.keys("jgcG");
  expect(await editor.text()).toBe("POST h\n# [Body: form]\n# // about a\n# a=1");
  await editor.keys(":enew!<CR>:call setline(1, ['x', 'y']) | setlocal commentstring=;%s<CR>.");
  expect(await editor.text()).toMatch(/^; ?x\n; ?y$/);
});

describe("J joins what is in view, and keeps the notes above", () => {
  const [ab, notes] = ["// about a\n// about b\n// and more\n", "// about d\n"];
  test.each([
    ["jjJ", `${ab}a=1 # bbb=2\n${C}${D}`],
    ["jjgJ", `${ab}a=1# bbb=2\n${C}${D}`],
    ["jj3J", `${ab}a=1 # bbb=2 c=3\n${D}`],
    ["jjJJJ", `${ab}${notes}a=1 # bbb=2 c=3 dd=4\n`],
    ["jjJ..", `${ab}${notes}a=1 # bbb=2 c=3 dd=4\n`],
    ["jjVjJ", `${ab}a=1 # bbb=2\n${C}${D}`],
    ["8GVkJ", `${A}${B.trimEnd()} c=3\n${D}`],
    ["8GJrX", `${A}${B}${notes}c=3Xdd=4\n`],
    ["8GmzJ`zrX", `${A}${B}${notes}X=3 dd=4\n`],
    ["jjrJ", `// about a\nJ=1\n${B}${C}${D}`],
    ["/about b<CR>J", `${A}// about b and more\n# bbb=2\n${C}${D}`],
  ])("%s", async (keys, expected) => {
    const editor = await editing();
    await editor.keys(keys);
    expect(`${await editor.text()}\n`).toBe(HEAD + expected);
    await editor.keys("u".repeat(keys.match(/[J.X]/g).length));
    expect(await editor.text()).toBe(FORM);
  });

  test("in one undo step", async () => {
    const editor = await editing();
    for (const keys of ["jjx", "J", "u"]) await editor.keys(keys);
    expect(await editor.text()).toBe(FORM.replace("a=1", "=1"));
  });
});

describe("the folds", () => {
  test("follow a note that is typed, moved, deleted and restored", async () => {
    const editor = await editing();
    for (const [keys, notes, table = TABLE] of [
      ["8GO// new<Esc>", ["new"]],
      [":8m2<CR>", ["new"], [TABLE[2], TABLE[0], TABLE[1], TABLE[3]]],
      ["3Gdd", [], [TABLE[2], TABLE[0], TABLE[1], TABLE[3]]],
      ["uu", ["new"]],
    ]) {
      await editor.keys(keys);
      await editor.keys("/c=<CR>");
      expect(await notesOf(editor)).toEqual(notes);
      await editor.keys("gg");
      expect(await tableOf(editor)).toEqual(table);
    }
  });

  test("return after zE", async () => {
    const editor = await editing();
    await editor.keys("zEj");
    expect(await tableOf(editor)).toEqual(TABLE);
  });

  test("serve an environment too", async () => {
    const values = ["a", "long"].map((key) => ({ key, value: "1", description: `about ${key}` }));
    const editor = await startEditor({
      ".perseus/environments/dev.json": JSON.stringify({ name: "dev", values }),
    });
    await editor.command("Perseus env-edit dev");
    await editor.keys("G<Space>");
    expect(await editor.picture()).toMatch(/\n✓ a= {5}1\n {2}\/\/ about long\n✗ # long=1 /);
  });

  test("go when the rows become text, whose own folds then stay", async () => {
    const editor = await editing();
    await editor.keys(":2s/form/raw<CR>");
    expect(await notesOf(editor)).toHaveLength(4);
    await editor.keys(":3,4fold<CR>GA!<Esc>");
    expect(await editor.picture()).toContain("// about a  (2 lines)···");
  });

  test("follow :e! and a change on disk", async () => {
    const editor = await editing();
    await editor.keys("4Gddgg");
    await editor.command("edit!");
    expect(await tableOf(editor)).toEqual(TABLE);
    writeFileSync(join(editor.folder, "a.perseus"), HEAD + C + B + D + D);
    await editor.command("checktime");
    expect(await tableOf(editor)).toEqual([TABLE[2], TABLE[1], TABLE[3], TABLE[3]]);
  });

  test("do not stay behind in a body of text when a collection changes on disk", async () => {
    const stored = (header) => {
      const request = { method: "POST", url: "h", header, body: { mode: "raw", raw: "1\n2\n3\n4\n5\n6" } };
      return JSON.stringify({ info: { name: "C" }, item: [{ name: "R", request }] });
    };
    const header = { key: "A", value: "1", description: "one\ntwo" };
    const editor = await startEditor({ "c.json": stored([header, header]) });
    await editor.open();
    expect(await notesOf(editor)).toEqual([]);
    writeFileSync(join(editor.folder, "c.json"), stored([]));
    await expect.poll(() => editor.text()).not.toContain("A: 1");
    expect((await tableOf(editor)).join("").replaceAll(" ", "")).toBe("123456");
  });

  test("are the same in a split", async () => {
    const editor = await editing();
    await editor.keys(":split<CR>jj");
    expect(await notesOf(editor)).toEqual(["about a", "about a"]);
    await editor.keys("<C-w>wG");
    expect(await notesOf(editor)).toEqual(["about d", "about d"]);
    expect((await editor.picture()).match(/✓ a= {4}1/g)).toHaveLength(2);
  });

  test.each([
    "vim.o.foldlevel, vim.o.foldlevelstart, vim.o.foldmethod, vim.o.foldexpr = 99, 99, 'expr', '1'",
    "vim.o.foldenable, vim.o.foldminlines, vim.o.foldtext = false, 5, ''",
    "vim.cmd('autocmd FileType * setlocal foldmethod=expr foldexpr=1 foldlevel=99')",
  ])("survive %s", async (before) => {
    const editor = await editing(FORM, { before });
    expect(await tableOf(editor)).toEqual(TABLE);
  });

  test("leave a diff alone, and return after it", async () => {
    const editor = await editing(longForm(12));
    await editor.keys("yG:diffthis | vnew<CR>VpGA!<Esc>:diffthis<CR><C-w>p");
    expect(await editor.eval("[&foldmethod, foldclosedend(1)]")).toEqual(["diff", 19]);
    expect(await editor.picture()).not.toMatch(/✓ \/\//);
    await editor.keys(":diffoff! | only!<CR>gg");
    expect(await tableOf(editor)).toEqual(
      Array.from({ length: 12 }, (_, n) => `✓ ${`key${n}=`.padEnd(6)}${n}`),
    );
  });

  test.each(["a file", "a collection"])("come back with a session of %s", async (kind) => {
    const urlencoded = [
      { key: "a", value: "1", description: "about a" },
      { key: "bbb", value: "2", description: "about b", disabled: true },
    ];
    const request = { method: "POST", url: "h", body: { mode: "urlencoded", urlencoded } };
    const files = {
      "a.perseus": HEAD + A + B,
      "c.json": JSON.stringify({ info: { name: "C" }, item: [{ name: "R", request }] }),
    };
    const first = await startEditor(files);
    await (kind === "a file" ? first.command("edit a.perseus") : first.open());
    await first.command("mksession");
    const editor = await first.restart();
    await editor.command("source Session.vim");
    expect(await tableOf(editor)).toEqual(TABLE.slice(0, 2));
  });
});
