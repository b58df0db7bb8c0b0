import { expect, test } from "vitest";
import { imageExtension } from "../../../src/core/wire/response/image";

function endingOf(content, type) {
  const start = Buffer.from(content, "latin1");
  return imageExtension([{ name: "Content-Type", value: type }], { firstBytes: start, size: start.length });
}
const rest = "\0".repeat(32);

test.each([
  [`\x89PNG\r\n\x1a\n\0\0\0\rIHDR${rest}`, "png"],
  [`\xff\xd8\xff\xe0${rest}`, "jpg"],
  [`GIF89a${rest}`, "gif"],
  [`RIFF\0\0\0\0WEBP${rest}`, "webp"],
  [`\0\0\0\x1cftypavif${rest}`, "avif"],
  ["\x89PNG\r\n\x1a\n", undefined],
  [`%!PS${rest}`, undefined],
  ["<svg/>", undefined],
])("the bytes %j decide, and not the type", (content, ending) => {
  expect(endingOf(content, "image/png")).toBe(ending);
});

test.each([
  [
    '<?xml version="1.0" encoding="UTF-8"?>\n<!-- a -->\n<svg xmlns="http://www.w3.org/2000/svg"></svg>',
    "svg",
  ],
  ['<svg ><use href="#a" fill="url(#b)"/><text>a &#38; b\\c</text></svg>', "svg"],
  ['<svg ><image xlink:href="data:image/png;base64,AAAA"/></svg>', "svg"],
  ['<svg ><image xlink:href = "other.png"/></svg>', undefined],
  ['<svg ><image a=">" href="other.png"/></svg>', undefined],
  ['<svg ><rect fill="url( other.svg#a)"/></svg>', undefined],
  ['<svg ><rect fill="&#117;rl(other.svg)"/></svg>', undefined],
  ['<svg ><style>@import "other.css";</style></svg>', undefined],
  ['<!DOCTYPE svg [<!ENTITY a SYSTEM "other.txt">]><svg >&a;</svg>', undefined],
  ["push graphic-context", undefined],
])("an SVG is an image only if it stands alone: %s", (content, ending) => {
  expect(endingOf(content, "image/svg+xml")).toBe(ending);
});
