// Merges captures and asserts as rows. Merging their generated script by line would conflict, or corrupt it.

import { asObject, type Json } from "../../../base/json/value";
import {
  assertText,
  CHECK_SECTIONS,
  type CheckSection,
  hasChecks,
  noChecks,
} from "../../../request/checks/rows";
import type { Row } from "../../../request/fields/rows";
import { readRow } from "../fields/rows";
import { readChecks, withoutBlankTestScript, withoutChecks, writeChecks } from "../fields/scripts";
import { type Merge, mergeLists, type Side, type Versions } from "./merge-lists";

/**
 * Elements are matched by `key`, and then by `value`. Many asserts may share a subject, so an assert is matched
 * by its whole text first, and by its subject only if it was edited.
 */
function elementOf(section: CheckSection, row: Row): Json {
  const [key, value] = section === "asserts" ? [assertText(row), row.key] : [row.key, row.value];
  return { key, value, row: { ...row } };
}

/** Merges the `event` lists of an item. Returns undefined if no version has captures or asserts. */
export function mergeEventsWithChecks(
  events: Versions,
  winner: Side,
  merge: Merge,
): { event?: Json } | undefined {
  const items = [events.base, events.ours, events.theirs].map((event) => ({ event }));
  const versions = items.map(readChecks);
  if (!versions.some(hasChecks)) return undefined;
  const checks = noChecks();
  for (const section of CHECK_SECTIONS) {
    const [base = [], ours = [], theirs = []] = versions.map((each) =>
      each[section].map((row) => elementOf(section, row)),
    );
    checks[section] = mergeLists(base, ours, theirs, winner, merge).map((each) =>
      readRow(asObject(each).row),
    );
  }
  const [base, ours, theirs] = items.map((item) => withoutChecks(item).event);
  return withoutBlankTestScript(writeChecks({ event: merge({ base, ours, theirs }) }, checks));
}
