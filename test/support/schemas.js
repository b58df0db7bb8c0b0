import { bodyAssistant } from "../../src/core/assist/json/assistant";
import { parseStructured } from "../../src/core/base/structured/file";
import { childOf, rootOf } from "../../src/core/base/structured/located";
import { positionAt } from "../../src/core/base/text";
import { parse } from "../../src/core/request/text/parse";

/** A schema from a value, or the one at `path` in it. */
export function located(document, ...path) {
  const file = parseStructured(JSON.stringify(document), "/s.json");
  const open = (source) => {
    throw new Error(`Cannot read ${source}.`);
  };
  return childOf(rootOf(file, open), ...path);
}

export function object(properties, required = [], rest = {}) {
  return { type: "object", properties, required, ...rest };
}

export function applyLineEdits(lines, edits = []) {
  return edits.reduceRight(
    (all, { start, end, lines }) => all.toSpliced(start, end - start, ...lines),
    lines,
  );
}

/** Drives the assistant to a schema with bodies of one mode, in which ‸ is the cursor. */
export function assisted(schema, mode, { encoding, examples } = {}) {
  const options = { examples, encoding: encoding && located(encoding) };
  const assistant = bodyAssistant(located(schema), { expand: (text) => text, isExplicit: true }, options);
  const head = `POST http://localhost/\n\n[Body: ${mode}]\n`;
  const read = (body) => [
    parse(head + body.replace("‸", "")),
    positionAt(head + body, (head + body).indexOf("‸")),
  ];
  const bodyOf = (lines) => lines.slice(3).join("\n");
  return {
    assistant,
    labels: (body) => assistant.complete(...read(body))?.items.map(({ label, word }) => label ?? word),
    items: (body) => assistant.complete(...read(body))?.items,
    accept(body, wanted) {
      const [parsed, { line, column }] = read(body);
      const { typed, charsAfterCursor = 0, items } = assistant.complete(parsed, { line, column });
      const { word, back = 0, edits } = items.find(({ label, word }) => (label ?? word) === wanted);
      const old = parsed.lines[line];
      const inserted = `${word.slice(0, word.length - back)}‸${word.slice(word.length - back)}`;
      const changed = old.slice(0, column - typed.length) + inserted + old.slice(column + charsAfterCursor);
      return bodyOf(applyLineEdits(parsed.lines.with(line, changed), edits));
    },
    check(body) {
      const [parsed] = read(body);
      return assistant
        .check(parsed)
        .map(({ line, from, to, message }) => `${parsed.lines[line].slice(from, to)} → ${message}`);
    },
    hover: (body) => assistant.hover(...read(body)),
    define: (body) => assistant.definitionAt(...read(body)),
    fill(body) {
      const [parsed] = read(body);
      return bodyOf(applyLineEdits(parsed.lines, assistant.fill(parsed).edits));
    },
  };
}
