// The language server's positions. It has agreed on UTF-8, so a character is a byte.

export function rangeOf(line: number, from = 0, to = from, lastLine = line) {
  return { start: { line, character: from }, end: { line: lastLine, character: to } };
}
