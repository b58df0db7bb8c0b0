// How a request of a text file is tied to the others, to the user and to the disk.

import type { Scopes } from "../variables/scopes";
import type { TreeNode } from "./node";

/** A variable that the user gives at each send. */
export interface Prompt {
  name: string;
  description: string;
}

/** A file that the response's body goes into. */
export interface Output {
  path: string;
  overwrites: boolean;
}

/** A request that goes first, whether or not a value is taken from it. */
export interface Prerequisite {
  name: string;
  /** Even if it has been sent before. */
  isForced: boolean;
}

export interface Links {
  file: string;
  /** What others call it to take values from it. */
  name?: string;
  /** It is recorded even while nothing refers to it. */
  isNamed: boolean;
  outputs: Output[];
  prerequisites: Prerequisite[];
  /** The request that it means by a name. */
  find(name: string): TreeNode | undefined;
  /** The references in its whole file, each with whether it stands for a credential. */
  references(scopes: Scopes): Map<string, boolean>;
}
