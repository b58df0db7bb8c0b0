// Protects special characters in a substituted value by replacing them with Unicode noncharacters. They are
// restored or percent-encoded later, once it is known where in the request the value is.

import { percentEncode } from "../../base/percent";

const SPECIAL = "{}%+&=#?";
const FIRST_PLACEHOLDER = 0xfdd0;
/** The marks around a value are among these, and restore to nothing. */
const PLACEHOLDER = /[\ufdd0-\ufdda]/g;

const DATA_START = "\ufdd8";
/** Starts a value that may be escaped already, such as one that a script set. */
export const MAYBE_ESCAPED_START = "\ufdd9";
const DATA_END = "\ufdda";
const DATA_MARK = /[\ufdd8-\ufdda]/g;
/** The groups are the mark at the start, and the value. */
export const MARKED_DATA = /([\ufdd8\ufdd9])([^\ufdda]*)\ufdda/g;

export const BRACES = /[{}]/g;
/** Characters that are special in a query or form. */
export const SEPARATORS = /[%+&=#?]/g;
/** The same, except for `%` in an existing escape. */
export const UNENCODED_SEPARATORS = /%(?![\da-f]{2})|[+&=#?]/gi;

export function protect(text: string, characters: RegExp): string {
  return text.replace(characters, (character) =>
    String.fromCharCode(FIRST_PLACEHOLDER + SPECIAL.indexOf(character)),
  );
}

/** Marks a whole value, which is escaped later if it turns out to stand in a string. */
export function markedForEscaping(value: string, mayBeEscaped: boolean): string {
  return (mayBeEscaped ? MAYBE_ESCAPED_START : DATA_START) + value.replace(DATA_MARK, "") + DATA_END;
}

function originalOf(placeholder: string): string {
  return SPECIAL.charAt(placeholder.charCodeAt(0) - FIRST_PLACEHOLDER);
}

export function restore(text: string): string {
  return text.replace(PLACEHOLDER, originalOf);
}

export function restoreEncoded(text: string): string {
  return text.replace(PLACEHOLDER, (placeholder) => percentEncode(originalOf(placeholder), SEPARATORS));
}
