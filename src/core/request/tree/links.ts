// What a request in a text file can depend on or produce: other requests, prompts and output files.

import type { Scopes } from "../variables/scopes";
import type { TreeNode } from "./node";

/** A variable that the user gives at each send. */
export interface Prompt {
  name: string;
  description: string;
  /** Hidden and masked, whatever its name. */
  isSecret?: boolean;
}

/** A file that the response's body goes into. */
export interface Output {
  path: string;
  overwrites: boolean;
}

/** A shell command that runs before the request, or after it with the response's body as its input. */
export interface RequestCommand {
  command: string;
  isBefore: boolean;
  /** Receives the output. */
  variable?: string;
}

/** A request that is sent first, even if no value is taken from it. */
export interface Prerequisite {
  name: string;
  /** Send it even if it has been sent before. */
  isForced: boolean;
}

/** The requests of a `### Shared` block, which are sent before the file's other requests. */
export interface SharedRequests {
  nodes: TreeNode[];
  /** A run sends them before each request, and not just once. */
  isRepeated: boolean;
}

/** How a request relates to the other requests of its file, and the files that its response goes into. */
export interface Links {
  file: string;
  /** The name by which other requests refer to it. */
  name?: string;
  /** It has an `@name`, or an `@ref` names its title, so its response is always kept for other requests. */
  isNamed: boolean;
  outputs: Output[];
  prerequisites: Prerequisite[];
  shared?: SharedRequests;
  /** Finds a request by name, starting from this one. */
  find(name: string): TreeNode | undefined;
  /** The references in the whole file, each mapped to whether it is a credential. */
  references(scopes: Scopes): Map<string, boolean>;
}
