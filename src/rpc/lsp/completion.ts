import { charColumn } from "../../core/assist/contract/columns";
import type { MergedCompletion } from "../../core/assist/merge-completions";
import { oneLine } from "../../core/base/text";
import { withoutImages } from "./markdown";
import { rangeOf } from "./positions";

/**
 * LSP completion kinds. Function and Method are avoided, since completion plugins add brackets after them.
 */
const KINDS = { field: 5, variable: 6, value: 12, keyword: 14, file: 17, operation: 18, folder: 19 };
const DEPRECATED = 1;

/**
 * The part of a word to insert before the cursor. It stops before a closing quote or bracket that the line
 * already has, so that the line stays valid while the menu previews the item.
 */
function insertedPart(word: string, replaced: string): string {
  const [first = ""] = word.split("\n");
  const closing = /["'\]}]/.exec(replaced)?.[0];
  const at = closing ? first.lastIndexOf(closing) : -1;
  return at > 0 ? first.slice(0, at) : first;
}

/** `start` and `column` are byte offsets in `text`, the current line. */
export function completionList(
  text: string,
  line: number,
  start: number,
  column: number,
  items: MergedCompletion[],
) {
  const at = charColumn(text, column);
  const isQuoted = /^["']/.test(text.slice(charColumn(text, start), at));
  const toItem = (
    { word, label, menu, info, kind, deprecated, charsAfterCursor, ...more }: MergedCompletion,
    index: number,
  ) => {
    const replaced = text.slice(at, at + charsAfterCursor);
    const inserted = insertedPart(word, replaced);
    const rest = word.slice(inserted.length);
    const back = Buffer.byteLength(word.slice(word.length - (more.back ?? 0)));
    const { edits = [] } = more;
    const remainingEdits = { line, start, inserted, replaced, rest, back, edits };
    const isFullyInserted = replaced + rest === "" && back === 0 && edits.length === 0;
    return {
      label: oneLine(label),
      labelDetails: menu ? { description: oneLine(menu) } : undefined,
      kind: KINDS[kind ?? "value"],
      documentation: info ? { kind: "markdown", value: withoutImages(info) } : undefined,
      tags: deprecated ? [DEPRECATED] : undefined,
      sortText: String(index).padStart(4, "0"),
      filterText: isQuoted ? inserted : inserted.replace(/^["']/, ""),
      textEdit: { range: rangeOf(line, start, column), newText: inserted },
      command: isFullyInserted
        ? undefined
        : { title: "Complete", command: "perseus.finish", arguments: [remainingEdits] },
    };
  };
  // The list is already filtered by the typed text, so each keystroke needs a new one.
  return { isIncomplete: true, items: items.map(toItem) };
}
