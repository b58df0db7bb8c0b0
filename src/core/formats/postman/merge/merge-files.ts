// The work of git's merge driver: reads three versions of a collection file, and merges them.

import { isAscii } from "node:buffer";
import { messageOf } from "../../../base/errors";
import { decodeText, encodeText, readBytes } from "../../../base/files/text-file";
import { gitBytes } from "../../../base/programs/git";
import { withConflictMarkers } from "./lines";
import { mergeCollections } from "./merge";

interface MergedFile {
  bytes: Buffer;
  isClean: boolean;
  notice?: string;
}

/** Falls back to git's merge, which ignores encodings. If that fails, both sides are kept between markers. */
function mergeByLine(base: string, ours: string, theirs: string): MergedFile {
  const labels = ["ours", "base", "theirs"].flatMap((label) => ["-L", label]);
  const merged = gitBytes("merge-file", "-p", ...labels, "--", ours, base, theirs);
  if (merged && merged.status < 128) return { bytes: merged.stdout, isClean: merged.status === 0 };
  const raw = (path: string): string => readBytes(path).toString("latin1");
  return { bytes: Buffer.from(withConflictMarkers(raw(ours), raw(theirs)), "latin1"), isClean: false };
}

/** Returns the new content of `ours`. */
export function mergeFiles(base: string, ours: string, theirs: string): MergedFile {
  const [baseBytes, ourBytes, theirBytes] = [readBytes(base), readBytes(ours), readBytes(theirs)];
  try {
    const [own, other] = [decodeText(ourBytes, "ours"), decodeText(theirBytes, "theirs")];
    const { text, conflict } = mergeCollections(decodeText(baseBytes, "base").text, own.text, other.text);
    // ASCII fits any code page, and using theirs keeps their bytes even if the encoding was guessed wrong.
    const usesTheirEncoding = other.encoding.isCodePage && own.encoding.name === "utf-8" && isAscii(ourBytes);
    const bytes = encodeText(text, (usesTheirEncoding ? other : own).encoding);
    return { bytes, isClean: !conflict, notice: conflict };
  } catch (error) {
    return {
      ...mergeByLine(base, ours, theirs),
      notice: `Merged by line, not by request. ${messageOf(error)}`,
    };
  }
}
