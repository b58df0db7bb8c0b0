// `@schema SOURCE` in a description names the schema of a request, or of all below it.

import { cleanPastedPath, locateFile } from "../../base/files/upload-path";
import { isUrl } from "../../base/structured/located";
import { splitOnce } from "../../base/text";
import type { Inheritance } from "./inheritance";

const NOTE = /^[ \t]*@schema(?:[ \t]+(.*?))?[ \t\r]*$/m;
const COMMENT_START = /^[ \t]*(?:\/\/|#)/;

export interface SchemaNote {
  /** What follows `@schema`. */
  target: string;
  /** Such as `folder "Users"`; nothing for the request's own. */
  from?: string;
}

function targetIn(description: string): string | undefined {
  const match = NOTE.exec(description);
  return match ? (match[1] ?? "") : undefined;
}

export function nearestNote(description: string, { descriptions }: Inheritance): SchemaNote | undefined {
  for (const { text, from } of [{ text: description, from: undefined }, ...descriptions.toReversed()]) {
    const target = targetIn(text);
    if (target !== undefined) return { target, from };
  }
  return undefined;
}

/** What a line of a buffer names, if it is such a note. */
export function targetOnLine(line: string): string | undefined {
  return COMMENT_START.test(line) ? targetIn(line.replace(COMMENT_START, "")) : undefined;
}

/** The path or URL of a target whose variables are filled in, and what follows its `#`. */
export function locateTarget(
  target: string,
  folders: readonly string[],
): { source: string; fragment: string } {
  const [address, fragment = ""] = splitOnce(isUrl(target) ? target : cleanPastedPath(target), "#");
  return { source: isUrl(address) ? address : locateFile(address, folders), fragment };
}
