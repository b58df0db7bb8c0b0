// A stretch of a text file that holds at most one request. Its lines count from its own start.

import type { BodyMode } from "../../request/bodies/kinds";
import type { Parsed } from "../../request/text/parse";

/** All of a passage's lines after an edit, and the line to put the cursor on. */
export interface Rewritten {
  lines: string[];
  cursor?: number;
}

/** What is being typed where the format alone has a say: one of some words, or else a path. */
export interface OwnOffer {
  typed: string;
  words?: string[];
}

/** A variable that a line brings about. With a dot at its end, the name is the start of many. */
export interface Declared {
  name: string;
  line: number;
  /** Only its own request has it. */
  isLocal?: boolean;
}

export interface Passage {
  /** As typed. */
  lines: string[];
  /** For guides and checks. Lines and columns are as typed, but what a guide would misread is covered up. */
  parsed: Parsed;
  /** The lines whose variables are not sent. */
  unsent: number[];
  declared: Declared[];
  /** The lines that `toggle` turns on or off. */
  switches: number[];
  /** The body's mode, which a header may tell before there is a body. */
  mode?: BodyMode;
  /** The names of the modes whose bodies are kept in the text for a switch back. */
  setAside: string[];
  /** `parsed`, with an empty body if one would start at this line. */
  typingAt(line: number): Parsed;
  /** Nothing where a request's usual words and its schema apply. */
  offer(line: number, before: string): OwnOffer | undefined;
  toggle(first: number, last: number): Rewritten;
  switchBody(mode: BodyMode): Rewritten;
  /** Takes the lines of `parsed` after an edit that wrote request text, and spells that its own way. */
  adopt(lines: string[], cursor?: number): Rewritten;
}

/** A passage, and the line of the file that it starts on. */
export interface FilePassage {
  first: number;
  passage: Passage;
}
