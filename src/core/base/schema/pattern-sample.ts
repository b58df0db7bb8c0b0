// Generates a text for a regular expression. It may not match, so the caller checks it.

import { compilePattern, withoutDelimiters } from "./patterns";

const MAX_LENGTH = 4096;
const TOKEN =
  /\[(?:\\.|[^\]\\])*\]|\\[pPu]\{[^}]*\}|\\u\w{4}|\\x\w\w|\\.|\((?:\?(?:<?[=!]|<\w+>|:))?|(?:[*+?]|\{\d+(?:,\d*)?\})\??|./gsu;
const ASCII = Array.from({ length: 95 }, (_, index) => String.fromCharCode(32 + index));
const LETTERS = [..."a1A", ...ASCII, ..."\t\néя中"];

function repeatCount(quantifier: string, repetitions: number): number {
  const [, from, comma, to] = /^\{(\d+)(,?)(\d*)/.exec(quantifier) ?? [];
  if (from === undefined)
    return quantifier.startsWith("?") ? 0 : Math.max(repetitions, Number(quantifier[0] === "+"));
  return comma ? Math.min(Math.max(Number(from), repetitions), to ? Number(to) : Infinity) : Number(from);
}

function letterFor(token: string): string {
  if (/^([$^]|\\[bB])$/.test(token)) return "";
  if (!/^[[\\.]/.test(token)) return token;
  const regex = compilePattern(token);
  return LETTERS.find((letter) => regex?.test(letter)) ?? "";
}

/** Uses the first of any alternatives, and repeats each repeatable part `repetitions` times. */
export function textMatching(pattern: string, repetitions: number): string {
  const newGroup = (isLookaround: boolean) => ({ pieces: [] as string[], isDone: false, isLookaround });
  const outer: ReturnType<typeof newGroup>[] = [];
  let group = newGroup(false);
  const add = (text: string): unknown => group.isDone || group.pieces.push(text.slice(0, MAX_LENGTH));
  for (const token of withoutDelimiters(pattern).source.slice(0, MAX_LENGTH).match(TOKEN) ?? []) {
    if (token.startsWith("(")) {
      outer.push(group);
      group = newGroup(/[=!]$/.test(token));
    } else if (token === ")") {
      const text = group.isLookaround ? "" : group.pieces.join("");
      group = outer.pop() ?? group;
      add(text);
    } else if (token === "|") group.isDone = true;
    else if (!/^([*+?]|\{\d)/.test(token)) add(letterFor(token));
    else if (!group.isDone)
      add((group.pieces.pop() ?? "").repeat(Math.min(repeatCount(token, repetitions), MAX_LENGTH)));
  }
  return group.pieces.join("");
}
