import type { ParsedText } from "../request/text/parse";
import { SECTION_TITLES } from "../request/text/sections";
import { endOfText } from "./contract/edits";

interface SectionSymbol {
  name: string;
  first: number;
  last: number;
  rows: { name: string; line: number }[];
}

/** The sections and the names of their rows. Values are left out, since they may be secrets. */
export function sectionSymbolsOf({ lines, outline, request }: ParsedText): SectionSymbol[] {
  return outline.sections.map(({ name, line }, index) => {
    const end = outline.sections[index + 1]?.line ?? lines.length;
    return {
      name: name === "request" && request.url ? `${request.method} ${request.url}` : SECTION_TITLES[name],
      first: line,
      last: Math.max(endOfText(lines, line, end) - 1, line),
      rows: outline.rows
        .filter((row) => row.line >= line && row.line < end && row.name.trim() !== "")
        .map((row) => ({ name: row.name, line: row.line })),
    };
  });
}
