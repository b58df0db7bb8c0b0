import type { CheckSection } from "./rows";

/** Which capture or assert a test came from, and what it found. */
export interface CheckResult {
  section: CheckSection;
  /** Its index in the section, counting disabled rows too. */
  index: number;
  /** The row as `checkText` writes it. */
  text: string;
  /** Whose row it is, such as `folder "Users"`. Absent for the request's own. */
  inheritedFrom?: string;
  /** The value in the response, as JSON, masked and cut short. Absent if there was none. */
  actual?: string;
}
