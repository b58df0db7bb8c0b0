import { POSTMAN_STYLE, type YamlStyle } from "./scalars";
import type { Syntax, YamlNode } from "./syntax";

/** Detects a file's usual indentation and quotes. The defaults are Postman's. */
export function detectYamlStyle({ text, root }: Syntax): YamlStyle {
  const steps: { step?: number; listStep?: number } = {};
  let singleQuoteLead = 0;
  const visit = (parent: YamlNode): void => {
    for (const { key, node } of parent.members) {
      const kind = Array.isArray(node.value) ? "listStep" : "step";
      // The indent width is at most 9, because a block scalar's header gives it as one digit.
      if (key && node.form === "block") steps[kind] ??= Math.min(node.column - parent.column, 9);
      // A string that contains quotes says nothing about the preferred style.
      if (node.form === "quoted" && !/["']/.test(String(node.value)))
        singleQuoteLead += text[node.start] === "'" ? 1 : -1;
      visit(node);
    }
  };
  visit(root);
  const { step = POSTMAN_STYLE.step, listStep = step } = steps;
  return { ...POSTMAN_STYLE, step, listStep, quote: singleQuoteLead > 0 ? "'" : '"' };
}

export function newlineOf(text: string): string {
  const ends = text.match(/\r\n?|\n/g) ?? [];
  const isMajority = (end: string): boolean => ends.filter((each) => each === end).length * 2 > ends.length;
  return ["\r\n", "\r"].find(isMajority) ?? "\n";
}
