import { expect, test } from "vitest";
import { startEditor } from "../support/editor";
import { collection, item } from "../support/files";
import { startManualServer, startServer } from "../support/server";

const windows = (editor) =>
  editor.eval(
    "map(range(1, winnr('$')), {_, win -> (win == winnr() ? '*' : '') . fnamemodify(bufname(winbufnr(win)), ':t')})",
  );
const answering = () => startServer(({ url }, response) => response.end(`body of ${url}`));

async function start({ url }) {
  const editor = await startEditor({
    "c.json": collection(["a", "b", "c"].map((name) => item(name, `${url}/${name}`))),
  });
  await editor.open();
  return editor;
}

async function run(editor) {
  await editor.command("Perseus run");
  await expect.poll(() => editor.eval("&filetype . ' ' . &winbar")).toMatch(/^perseus_run .*3 requests/);
}

test("a run and a response take turns in one window", async () => {
  const editor = await start(await answering());
  await editor.send();
  await run(editor);
  expect(await windows(editor)).toEqual(["a", "*run"]);
  for (const back of ["q", "<BS>"]) {
    await editor.keys("3G<CR>");
    expect([await windows(editor), await editor.text()]).toEqual([["a", "*response"], "body of /b"]);
    expect(await editor.picture()).toContain("q back");
    await editor.keys("L");
    await editor.keys(back);
    expect([await windows(editor), await editor.eval("line('.')")]).toEqual([["a", "*run"], 3]);
  }
  await editor.keys("<CR><C-w>p");
  await editor.send();
  expect(await windows(editor)).toEqual(["*a", "response"]);
  await editor.keys("<C-w>pq");
  expect(await windows(editor)).toEqual(["*a"]);
  await run(editor);
  await editor.keys("<C-w>p");
  await editor.send();
  await editor.keys("<C-w>p<BS>");
  expect(await windows(editor)).toEqual(["a", "*run"]);
  await editor.keys("q");
  expect(await windows(editor)).toEqual(["*a"]);
});

test("each has its own window options, whichever came first", async () => {
  const editor = await start(await answering());
  const options = () => editor.eval("[&cursorline, &linebreak, &number, &winbar =~ '200 OK']");
  await editor.command("set number");
  await run(editor);
  for (let round = 0; round < 2; round++) {
    expect(await options()).toEqual([1, 1, 0, 0]);
    await editor.keys("<CR>");
    expect(await options()).toEqual([0, 1, 0, 1]);
    await editor.keys("q");
  }
});

test("a run goes on behind a response", async () => {
  const server = await startManualServer();
  const editor = await start(server);
  await editor.command("Perseus run");
  (await server.next()).end("first");
  await editor.showing("Running 2 of 3");
  await editor.keys("<CR>");
  for (const _ of "bc") (await server.next()).end();
  await expect.poll(() => editor.lua("return require('perseus').status()")).toBe("");
  expect(await editor.text()).toBe("first");
  await editor.keys("q");
  await editor.showing("3 requests");
  expect(await editor.eval("[line('.'), line('$')]")).toEqual([2, 6]);
});

test("both stay on screen once the user has put them there", async () => {
  const editor = await start(await answering());
  await editor.send();
  await run(editor);
  await editor.command("split perseus://response | wincmd p");
  await editor.keys("G<CR>");
  expect([await windows(editor), await editor.responseText()]).toEqual([
    ["a", "response", "*run"],
    "body of /c",
  ]);
  await editor.keys("<C-w>t");
  await run(editor);
  await editor.keys("<C-w>k<BS>");
  expect(await windows(editor)).toEqual(["a", "response", "*run"]);
  await editor.keys("<C-w>kq");
  expect((await windows(editor)).join()).toMatch(/^\*?a,\*?run$/);
});

test("a run's long lines break between words", async () => {
  const name = "unbreakable ".repeat(9).trim();
  const { url } = await answering();
  const editor = await startEditor({ "c.json": collection(["a", "b", name].map((each) => item(each, url))) });
  await editor.open();
  await run(editor);
  expect((await editor.picture()).match(/unbreakable/g)).toHaveLength(9);
});
