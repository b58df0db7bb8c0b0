// Draws doc/screen.svg from the screen of a real Neovim: `node scripts/screenshot.mjs`.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { bundle } from "./lib/bundle.mjs";
import { startDemo } from "./lib/demo.mjs";
import { findNeovim } from "./lib/neovim.mjs";
import { installPackages, ROOT } from "./lib/setup.mjs";

const [COLUMNS, ROWS] = [140, 19];
const [CELL_WIDTH, CELL_HEIGHT, MARGIN] = [8.4, 20, 12];

/** @param {number} [colour] */
const hex = (colour = 0) => `#${colour.toString(16).padStart(6, "0")}`;

/**
 * One row, as a background and a text for each run of cells that look alike.
 * @param {import("./lib/screen.mjs").Screen} screen
 * @param {number} row
 */
function drawRow({ cells, looks }, row) {
  const [line = [], usual] = [cells[row], looks.get(0)];
  // Renderers differ on leading spaces, so each word is placed by itself.
  const continues = (/** @type {number} */ column) =>
    line[column]?.look === line[column - 1]?.look &&
    (line[column - 1]?.text !== " " || line[column]?.text === " ");
  const starts = [...line.keys()].filter((column) => !continues(column));
  return starts.flatMap((start, nth) => {
    const run = line.slice(start, starts[nth + 1]);
    const { foreground, background, bold } = { ...usual, ...looks.get(run[0]?.look ?? 0) };
    const [x, y] = [(MARGIN + start * CELL_WIDTH).toFixed(1), MARGIN + row * CELL_HEIGHT];
    const text = run
      .map((cell) => cell.text)
      .join("")
      .trimEnd();
    const box = `<rect x="${x}" y="${y}" width="${(run.length * CELL_WIDTH + 0.5).toFixed(1)}" height="${CELL_HEIGHT}" fill="${hex(background)}"/>`;
    const escaped = text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
    const words = `<text x="${x}" y="${y + 15}" textLength="${(text.length * CELL_WIDTH).toFixed(1)}" fill="${hex(foreground)}"${bold ? ' font-weight="bold"' : ""}>${escaped}</text>`;
    return [...(background === usual?.background ? [] : [box]), ...(text ? [words] : [])];
  });
}

installPackages("build");
await bundle();
const { Editor } = await import("./lib/editor.mjs");
const demo = await startDemo();
const editor = new Editor(findNeovim(), demo.args, { cwd: demo.project, env: demo.env });
await editor.show(COLUMNS, ROWS);
await editor.showing("Multipart");
await editor.keys(":set laststatus=0 noruler completeopt=menuone,noinsert,popup fillchars=eob:\\ <CR>");
await editor.keys("/JSON<CR>:nohlsearch<CR><CR>");
await editor.showing("POST /heroes");
for (let sends = 0; sends < 3; sends++) {
  await editor.keys("<CR>");
  await editor.showing("200 OK");
}
await editor.keys('/winged<CR>:nohlsearch<CR>A,<CR>"');
await editor.showing("[Body: json] ✗");
// By itself, since Neovim draws no menu while further keys wait.
await editor.nvim.input("<C-x><C-o>");
await editor.showing("patron");
await editor.nvim.input("<Down>");
await editor.showing("lends a hand");

const [width, height] = [COLUMNS * CELL_WIDTH + 2 * MARGIN, (ROWS - 1) * CELL_HEIGHT + 2 * MARGIN];
const svg = [
  `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" font-family="DejaVu Sans Mono, Menlo, Consolas, monospace" font-size="14">`,
  `<rect width="${width}" height="${height}" rx="8" fill="${hex(editor.screen.looks.get(0)?.background)}"/>`,
  ...Array.from({ length: ROWS - 1 }, (_, row) => drawRow(editor.screen, row)).flat(),
  "</svg>\n",
];
writeFileSync(join(ROOT, "doc", "screen.svg"), svg.join("\n"));
await editor.close();
demo.stop();
