import type { TreeNode } from "../../request/tree/node";

/** A line without the spacing and comment marks in which formats differ. */
function gistOf(line: string): string {
  return line.replace(/^\s*(?:#|\/\/)/, "//").replace(/\s+/g, "");
}

/** The line of a text file that a line of its request's text was made from; failing that, the request line. */
export function lineInFile(
  shown: readonly string[],
  line: number,
  file: readonly string[],
  { lines }: TreeNode,
): number {
  const { start = 0, first = 0, end = Infinity } = lines ?? {};
  const gist = gistOf(shown[line] ?? "");
  const own = file.slice(first, end).map((text, index) => ({ text: gistOf(text), number: first + index }));
  const same = own.filter(({ text }) => text === gist);
  const nth = shown.slice(0, line).filter((text) => gistOf(text) === gist).length;
  // A form's rows share a line, and a part's name stands in its header.
  const key = /^([^=]+)=/.exec(gist)?.[1];
  const holder = own.find(
    ({ text, number }) =>
      key &&
      number >= start &&
      [`&${key}=`, `?${key}=`, `name="${key}"`].some((mark) => `&${text}`.includes(mark)),
  );
  return (gist ? (same[nth] ?? holder)?.number : undefined) ?? start;
}
