import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { startEditor } from "../support/editor";
import { tempFolder } from "../support/files";
import { startServer } from "../support/server";

const setting = (value) => `request.variables.set("v", "${value}")`;

/** Opens a.http, whose request has this line above it and sends `{{v}}`. */
async function start(line, files = {}) {
  const server = await startServer();
  const text = `${line}\nGET ${server.url}/{{v}}\n`;
  const editor = await startEditor({ "a.http": text, ...files });
  await editor.command("edit a.http");
  /** Sends, gives these answers, and returns the questions. */
  const send = async (...answers) => {
    const response = editor.send();
    const prompts = [];
    for (const answer of answers) prompts.push((await editor.answer(answer)).prompt);
    await response;
    return prompts.join("\n");
  };
  return { editor, send, text, urls: () => server.received.map(({ url }) => url) };
}

test("a file's scripts are asked about at first, and after a change that is not the user's", async () => {
  const { editor, send, text, urls } = await start(`< {% ${setting("one")} %}`);
  expect(await send("Run its scripts")).toMatch(/^"a.http" has 1 script/);
  await editor.command("1s/one/typed");
  await send();
  await editor.command("1s/typed/saved/ | write");
  await send();
  writeFileSync(join(editor.folder, "a.http"), text.replace("one", "pulled"));
  await editor.command("edit!");
  expect(await send("Send without scripts")).toContain("are new or have changed");
  await editor.command("1s/pulled/touched");
  await send("Do not send");
  expect(urls()).toEqual(["/one", "/typed", "/saved", "/%7B%7Bv%7D%7D"]);
});

test("so is a file that a script imports, which is shown", async () => {
  const { editor, send, urls } = await start("< ./pre.js", {
    "pre.js": 'import "./lib.js"\n',
    "lib.js": `${setting("one")}\n`,
  });
  const response = editor.send();
  await editor.answer("Show them");
  await editor.showing(setting("one"));
  await editor.keys("q");
  await editor.answer("Run its scripts");
  await response;
  await editor.command("edit lib.js | s/one/own/ | write | edit a.http");
  await send();
  writeFileSync(join(editor.folder, "lib.js"), setting("pulled"));
  expect(await send("Do not send")).toContain("are new or have changed");
  expect(urls()).toEqual(["/one", "/own"]);
});

test("a script outside the project is read only after a question", async () => {
  const path = join(tempFolder({ "x.js": setting("far") }), "x.js");
  const { send, urls } = await start(`< ${path}`);
  expect(await send("Do not send")).toContain("wants to read a script outside the project");
  await send("Allow", "Run its scripts");
  expect(urls()).toEqual(["/far"]);
});

test("a script is the user's in a new buffer, and someone else's in one that a plugin filled", async () => {
  const { editor, send, text, urls } = await start(`< {% ${setting("one")} %}`);
  await editor.command("enew | setlocal filetype=http");
  await editor.setText(text);
  await send();
  await editor.command("enew! | file fugitive:///repo/.git//0/x.http | setlocal filetype=http");
  await editor.setText(text);
  expect(await send("Do not send")).toMatch(/^"x.http" has 1 script/);
  expect(urls()).toEqual(["/one"]);
});

test("a global value lasts, for .http files alone", async () => {
  const { editor, send, text, urls } = await start('< {% client.global.set("v", "kept") %}');
  await send("Run its scripts");
  const later = await editor.restart();
  for (const name of ["b.http", "c.perseus"]) {
    writeFileSync(join(editor.folder, name), text.split("\n")[1]);
    await later.command(`edit ${name}`);
    await later.send();
  }
  expect(urls()).toEqual(["/kept", "/kept", "/%7B%7Bv%7D%7D"]);
});

test("the scripts of a file that the user runs are not the user's", async () => {
  const { editor, send, text, urls } = await start("< ./pre.js", { "sub/pre.js": setting("sub") });
  writeFileSync(join(editor.folder, "sub", "b.http"), `< {% client.log(1) %}\n${text}`);
  writeFileSync(join(editor.folder, "sub", "c.http"), `< {% client.log(2) %}\n${text.split("\n")[1]}`);
  await editor.setText("run ./sub/c.http");
  await send("Do not send");
  await editor.setText("run ./sub/b.http");
  expect(await send("Run its scripts")).toContain("2 scripts");
  expect(urls()).toEqual(["/sub"]);
});
