// Buffers show only LF, so CRLF is hidden for editing and restored on saving.
import { align } from "../../base/lists";

/** Stored text as a buffer shows it. A lone surrogate cannot reach Neovim. */
export function withLfLineEnds(text: string): string {
  return text.replaceAll("\r\n", "\n").toWellFormed();
}

/** Existing lines get their stored line ends back, and new lines get the most common one. */
export function restoreLineEnds(edited: string, stored: string): string {
  if (withLfLineEnds(stored) === edited) return stored;
  if (!stored.includes("\r\n")) return edited;
  const ends = stored.match(/\r?\n/g) ?? [];
  const usual = ends.filter((end) => end !== "\n").length * 2 >= ends.length ? "\r\n" : "\n";
  const lines = edited.split("\n");
  const sources = align(stored.split(/\r?\n/), lines, [(line) => line]);
  return lines
    .map((line, i) => (i === lines.length - 1 ? line : line + (ends[sources[i] ?? -1] ?? usual)))
    .join("");
}
