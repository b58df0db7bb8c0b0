import { POSTMAN_STYLE, type Style } from "./scalars";
import type { Node, Syntax } from "./syntax";

/** The line ends, indentation and quotes that a file mostly has. Where it shows none, Postman's. */
export function styleOf({ text, root }: Syntax, choices: Partial<Style>): Style {
  const steps: { step?: number; listStep?: number } = {};
  let singles = 0;
  const visit = (parent: Node): void => {
    for (const { key, node } of parent.members) {
      const kind = Array.isArray(node.value) ? "listStep" : "step";
      // A block scalar's header has one digit for the step.
      if (key && node.form === "block") steps[kind] ??= Math.min(node.column - parent.column, 9);
      // Quotes around a text with quotes in it were no free choice.
      if (node.form === "quoted" && !/["']/.test(String(node.value)))
        singles += text[node.start] === "'" ? 1 : -1;
      visit(node);
    }
  };
  visit(root);
  const usual = { ...POSTMAN_STYLE, ...choices };
  const { step = usual.step, listStep = step } = steps;
  return { ...usual, step, listStep, quote: singles === 0 ? usual.quote : singles > 0 ? "'" : '"' };
}

export function newlineOf(text: string): string {
  const ends = text.match(/\r\n?|\n/g) ?? [];
  const most = (end: string): boolean => ends.filter((each) => each === end).length * 2 > ends.length;
  return ["\r\n", "\r"].find(most) ?? "\n";
}
