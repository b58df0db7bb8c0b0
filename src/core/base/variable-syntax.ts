// The syntax of a {{variable}}. Every pattern for variables is built here, and runs in linear time.

/** The regex source for a variable without nested ones. Its name contains no character of `excluded`. */
export function innermostVariablePattern(excluded = ""): string {
  return String.raw`\{\{[^{}${excluded}]*\}\}`;
}

/** The same for a variable whose name may hold one level of variables, as in `{{a{{b}}}}`. */
export function outermostVariablePattern(excluded = ""): string {
  const text = `[^{}${excluded}]*`;
  return String.raw`\{\{${text}(?:${innermostVariablePattern(excluded)}${text})*\}\}`;
}

/** The innermost variables, which sending fills in first. The group is the name. */
export const VARIABLE = /\{\{([^{}]*)\}\}/g;
export const OUTERMOST_VARIABLE = new RegExp(outermostVariablePattern(), "g");
export const ONLY_VARIABLES = new RegExp(`^(?:${outermostVariablePattern()})+$`);
/** A variable that is still open at the end of the text. The group is its name so far. */
export const OPEN_VARIABLE = /\{\{([^{}]*)$/;
const AT_VARIABLES = new RegExp(`(${outermostVariablePattern()})`);

/** Blanks out variables, whose names may hold punctuation, keeping every offset. */
export function hideVariables(text: string): string {
  return text.replace(VARIABLE, (variable) => "_".repeat(variable.length));
}

/** Splits at the white space outside variables. */
export function splitWords(text: string): string[] {
  const words = hideVariables(text).matchAll(/\S+/g);
  return Array.from(words, ({ 0: word, index }) => text.slice(index, index + word.length));
}

/** Maps the text between `{{variables}}`. */
export function mapOutsideVariables(text: string, map: (piece: string) => string): string {
  return text
    .split(AT_VARIABLES)
    .map((piece, i) => (i % 2 === 1 ? piece : map(piece)))
    .join("");
}
