import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { startEditor } from "./editor";

export const SHOP = "postman/collections/Shop";

export const request = (url, more = "", method = "GET") =>
  `$kind: http-request\nurl: ${JSON.stringify(url)}\nmethod: ${method}\n${more}`;

export const definition = (more) => `$kind: collection\n${more}`;

export const script = (code, type = "beforeRequest") =>
  `scripts:\n  - type: ${type}\n    code: ${code}\n    language: text/javascript\n`;

/** An editor on a project whose collection has these files. `others` are named from the project's root. */
export async function startInShop(files, others = {}, options = undefined) {
  const inShop = Object.entries(files).map(([name, text]) => [`${SHOP}/${name}`, text]);
  const editor = await startEditor({ ...Object.fromEntries(inShop), ...others }, options);
  return Object.assign(editor, {
    pathOf: (name) => join(editor.folder, SHOP, name),
    file: (name) => editor.read(`${SHOP}/${name}`),
    overwrite: (name, text) => writeFileSync(editor.pathOf(name), text),
  });
}

export const diagnosticsOf = (editor) =>
  editor.lua("return vim.tbl_map(function(each) return each.message end, vim.diagnostic.get(0))");
