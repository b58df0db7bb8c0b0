// Paths into JSON as .http files spell them, which is looser than RFC 9535.

import { PerseusError } from "../../base/errors";
import { filterJson } from "../../base/json/filter";

const QUOTED = String.raw`'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"`;
const STEP = new RegExp(
  String.raw`(\.{0,2})(?:\[((?:${QUOTED}|\[(?:${QUOTED}|[^'"\]])*\]|[^'"[\]])*)\]|([^.[]+))`,
  "gy",
);
const STRICT_EQUALITY = new RegExp(`${QUOTED}|([=!]=)=`, "g");

/** Digits are an index of a list, and a key of an object. */
function selectorOf(name: string): string {
  if (name === "*") return name;
  return /^(0|-?[1-9]\d{0,14})$/.test(name) ? `${name},"${name}"` : JSON.stringify(name);
}

function bracketed(inner: string): string {
  const fromEnd = /^\(@\.length\s*-\s*(\d+)\)$/.exec(inner)?.[1];
  if (fromEnd) return `-${fromEnd}`;
  if (/^[\p{L}\d_$-]+$/u.test(inner)) return selectorOf(inner);
  return inner.replace(STRICT_EQUALITY, (typed, operator) => operator ?? typed);
}

function standardPath(path: string): string {
  const rest = path.replace(/^\$(?=[.[]|$)/, "");
  const steps = [...rest.matchAll(STEP)];
  if (steps.map(([typed]) => typed).join("") !== rest)
    throw new PerseusError("usage", "The path is cut short.");
  const selectors = steps.map(
    ([, dots, inner = "", name]) =>
      `${dots === ".." ? dots : ""}[${name ? selectorOf(name) : bracketed(inner)}]`,
  );
  return `$${selectors.join("")}`;
}

/** The first match: a string's content, or else JSON on one line. Throws if the path is none. */
export function pickJson(text: string, path: string): string | undefined {
  const [match] = filterJson(text, standardPath(path));
  if (match?.startsWith('"')) return JSON.parse(match);
  if (match) return match.replace(/("[^"\\]*(?:\\.[^"\\]*)*")|\s+/g, "$1");
  const measured = /^(.*?)(?:^|\.)length$/s.exec(path)?.[1];
  const [whole = ""] = measured === undefined ? [] : filterJson(text, standardPath(measured));
  return /^["[]/.test(whole) ? String(JSON.parse(whole).length) : undefined;
}
