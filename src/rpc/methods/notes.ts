// A buffer's text does not include the notes of its rows. These methods put them back before a save.

import { parse, parseStrictly } from "../../core/request/text/parse";
import { type HiddenNotes, matchLostNotes, withHiddenNotes } from "../../core/request/text/row-notes";
import type { BufferTextKind } from "../../core/request/text/sections";
import * as params from "../protocol/params";
import { bufferMethod } from "./context";

/** Syntax errors are thrown before the notes are added, so that their line numbers match the buffer. */
export function textToStore(
  { text, notes }: { text: string; notes?: HiddenNotes },
  kind: BufferTextKind,
): string {
  return notes ? withHiddenNotes(parseStrictly(text, kind), notes) : text;
}

export const noteMethods = {
  /** Finds the new row of each note whose row was cut and pasted. Returns `[line, index in notes.lost]` pairs. */
  "notes.match": bufferMethod(
    { ...params.buffer, notes: params.hiddenNotes },
    ({ kind }, { text, notes }) => ({
      matches: [...matchLostNotes(parse(text, kind), notes)],
    }),
  ),

  "notes.whole_text": bufferMethod(
    { ...params.buffer, notes: params.hiddenNotes },
    ({ kind }, { text, notes }) => ({
      text: withHiddenNotes(parse(text, kind), notes),
    }),
  ),
};
