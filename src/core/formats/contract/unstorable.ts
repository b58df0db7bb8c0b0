import type { Body } from "../../request/bodies/kinds";
import type { Row } from "../../request/fields/rows";
import type { InactiveBodies } from "../../request/model/request";
import type { StoredRequest, TreeNode } from "../../request/tree/node";

/** The parts of a request or folder that its file cannot hold. The editor keeps them in its state. */
export interface UnstorableParts {
  /** The request's own body, if it is disabled. */
  body: Body | null;
  /** Bodies of other types, kept for switching back. */
  inactiveBodies: InactiveBodies;
  settings: Row[];
}

/** For a format whose files cannot hold all that a buffer can. Each node must have a file of its own. */
export interface UnstorableHandler {
  /** The parts that are left out when `saved` is written to `node`. */
  ofRequest(saved: StoredRequest, node: TreeNode): UnstorableParts;
  /** The folder settings that must not be passed to `Format.edit`. */
  ofGroup(settings: Row[]): Row[];
  /** Puts the kept parts back into a request that was read from its file. */
  restore(stored: StoredRequest, kept: UnstorableParts): StoredRequest;
}
