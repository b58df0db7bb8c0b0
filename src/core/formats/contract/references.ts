// What a collection's file may refer to beyond its project. Each front says so once, as it starts.

import type { StructuredFile } from "../../base/structured/file";

/** Gives a URL or outside file that `owner` refers to, or nothing if that is not to be read unasked. */
export type OutsideReader = (source: string, owner: string) => StructuredFile | undefined;

let reader: OutsideReader | undefined;

export function readOutsideWith(given: OutsideReader | undefined): void {
  reader = given;
}

export function readOutside(source: string, owner: string): StructuredFile | undefined {
  return reader?.(source, owner);
}
