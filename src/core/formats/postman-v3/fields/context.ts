import type { JsonObject } from "../../../base/json/value";

/** What is needed to read a request besides its own file. */
export interface RequestFileContext {
  /** A WebSocket's saved messages, in their order. */
  messages: readonly JsonObject[];
  /** The file's folder, and those that a request's relative paths resolve against. This reads the disk. */
  folders?(): { own: string; bases: readonly [string, ...string[]] };
}

export const NO_CONTEXT: RequestFileContext = { messages: [] };
