// The tree that every format reads a collection into. Nodes are parsed lazily.

import { crc32 } from "node:zlib";
import { PerseusError } from "../../base/errors";
import type { Gate } from "../../base/files/gate";
import type { Json } from "../../base/json/value";
import type { Checks } from "../checks/rows";
import type { Row } from "../fields/rows";
import { joinQuery } from "../fields/url";
import type { TlsFiles } from "../model/defaults";
import type { Group, InactiveBodies, Request } from "../model/request";
import type { VariableSupplier } from "../variables/scopes";
import type { Links, Prompt, RequestCommand } from "./links";

export const PHASE_NAMES = ["prerequest", "test"] as const;
export type Phase = (typeof PHASE_NAMES)[number];

/** A script for the JetBrains API instead of Postman's. It is never stored in a collection. */
export interface DialectScript {
  dialect: "JetBrains";
  phase: Phase;
  /** Empty if the script is in a separate file, which `path` names. */
  source: string;
  path?: string;
  /** The file that holds it or names it, and the zero-based line where it starts. */
  file: string;
  line: number;
  /** In a run, only the first request that has it runs it. */
  isOncePerRun?: boolean;
}

export interface StoredRequest {
  request: Request;
  inactiveBodies: InactiveBodies;
  /** Warnings from reading it. */
  notices?: string[];
  /** The notices about something that is skipped. */
  notRun?: string[];
}

/** A response that is kept with its request. */
export interface Example {
  name: string;
  request?: Request;
  status: number;
  statusText: string;
  headers: Row[];
  body: string;
}

/** A line of a body that stands for a file. */
export interface Include {
  line: string;
  path: string;
  /**
   * Set if the file is the whole body, or the whole part with this index. That body or part holds only the
   * path.
   */
  whole?: "body" | number;
  /** If set, the file's variables are filled in, after this converts them to Perseus's syntax. */
  normalize?(text: string): string;
  encoding?: string;
}

/** The default headers that another tool's settings add to each request. */
export interface Presets {
  /** The file that they come from. */
  path: string;
  headers: Row[];
  notices: string[];
}

/** How the tool that owns a format sends a request, beyond what the request's text says. */
export interface SendBehavior {
  /** Methods such as GET send no body, even if a script set the method. */
  prunesBody?: boolean;
  /** A form's own Content-Type replaces one from a script or variable. */
  replacesContentType?: boolean;
  /** A multipart form with no enabled part sends no body, instead of only the closing boundary. */
  omitsEmptyMultipart?: boolean;
  /** A redirect adds a Referer, and turns PUT, PATCH and the like into GET as it does POST. */
  redirectsAsPostman?: boolean;
  /** Its own tool would try to upgrade an `http://` connection to HTTP/2, which we do not. */
  asksForUpgrade?: boolean;
  /** Postman's `request.proxy`, which the buffer does not show. */
  proxy?: Json;
  /**
   * Variables are filled into the raw message before it is parsed: in its head, and in the parts that are
   * true.
   */
  fillsBeforeParsing?: { auth: boolean; body: boolean };
  includes?: Include[];
  /** The WebSocket or gRPC messages to send instead of the body. Their variables are not filled in yet. */
  messages?: { text: string; repliesToAwait?: number }[];
  /** The files that the request was read from, besides its collection. */
  sources?: string[];
  /** Its response is not written to the history. */
  isUnlogged?: boolean;
  /** The request's `@jq` filter, which the editor applies to its response. */
  declaredFilter?: string;
  /** How long to wait before sending. */
  delayMs?: number;
  tlsFiles?: TlsFiles;
  commands?: RequestCommand[];
  links?: Links;
  presets?(projectRoot: string, gate: Gate): Presets | undefined;
}

/** Why a request or folder cannot be read. */
export interface ReadError {
  /** The message already includes the file and line. */
  message: string;
  file: string;
  /** Zero-based. */
  line: number;
}

/** The variables of a text file as one request sees them, looked up by name. */
export interface FileVariableLookup {
  get(name: string): string | undefined;
  /** Differs whenever a value does. */
  revision: string;
}

export const EMPTY_GROUP: Group = {
  description: "",
  auth: null,
  settings: [],
  variables: [],
  captures: [],
  asserts: [],
};

/** The collection itself, a folder or a request. Each format overrides the methods that it supports. */
export class TreeNode {
  readonly children: TreeNode[] = [];
  /** Its index in `Collection.nodes`. */
  order = 0;
  /** In a text file, zero-based: `start` is the request line, and its block runs from `first` up to `end`. */
  lines?: { start: number; first: number; end: number };

  constructor(
    readonly kind: "collection" | "folder" | "request",
    readonly name: string,
    readonly parent?: TreeNode,
    /** Its index in the parent's stored list. */
    readonly index = parent?.children.length ?? 0,
  ) {
    parent?.children.push(this);
  }

  /** Empty if the node has no id, which is usual. */
  id(): string {
    return "";
  }

  /** Throws if it cannot be read. */
  read(): StoredRequest {
    throw new PerseusError("usage", `"${this.name}" is not a request.`);
  }

  /** In a collection that is a folder: the file that holds this node's fields. It may not exist yet. */
  ownFile(): string | undefined {
    return undefined;
  }

  /** Set if the node's own file is invalid. It is quick and never throws. */
  readError(): ReadError | undefined {
    return undefined;
  }

  /** Warnings to show when the node is saved. */
  savingNotices(): string[] {
    return [];
  }

  /** Warnings about parts of its file that the buffer does not show. */
  fileNotices(): string[] {
    return [];
  }

  /** For lists, so it is quick and never throws. */
  methodAndUrl(): { method: string; url: string } {
    try {
      const { method, url, query } = this.read().request;
      return { method, url: joinQuery(url, query) };
    } catch {
      return { method: "?", url: "" };
    }
  }

  /** The auth, variables and settings that a folder or collection passes on. */
  group(): Group {
    return EMPTY_GROUP;
  }

  /** The variables of a text file as this request sees them. They override the environment. */
  fileVariables(): Row[] | undefined {
    return undefined;
  }

  /** The same without listing them, which for every request of a file would take quadratic time. */
  fileVariableLookup(): FileVariableLookup | undefined {
    return undefined;
  }

  /** The functions that compute the format's built-in variables. */
  suppliers(): VariableSupplier[] {
    return [];
  }

  prompts(): Prompt[] {
    return [];
  }

  /** The sources of the scripts to run. A folder's may depend on the protocol of `request`. */
  scripts(_phase: Phase, _request?: TreeNode): string[] {
    return [];
  }

  /** The captures and asserts that a folder passes on to `request`, if they may differ from its group's. */
  checksFor(_request: TreeNode): Checks | undefined {
    return undefined;
  }

  dialectScripts(): DialectScript[] {
    return [];
  }

  /** The source that a buffer edits. */
  script(phase: Phase): string {
    return this.scripts(phase)[0] ?? "";
  }

  examples(): Example[] {
    return [];
  }

  /** Features that a conversion to another format drops, such as "a disabled script". */
  conversionLosses(): string[] {
    return [];
  }

  sendBehavior(_request: Request): SendBehavior {
    return {};
  }

  /** The whole request except its name. This and the next two identify it after an edit (anchor.ts). */
  content(): string {
    return JSON.stringify(this.methodAndUrl());
  }

  address(): string {
    return this.methodAndUrl().url;
  }

  partChecksums(): number[] {
    return [crc32(this.content())];
  }
}

export interface Collection {
  path: string;
  /** Differs whenever the content does. */
  revision: string;
  root: TreeNode;
  /** Every node in file order, the root first. */
  nodes: TreeNode[];
}

/** Numbers the nodes of a finished tree. */
export function collectionFrom<N extends TreeNode>(
  path: string,
  revision: string,
  root: N,
): Collection & { root: N; nodes: N[] } {
  const nodes: N[] = [];
  const visit = (node: TreeNode): void => {
    node.order = nodes.push(node as N) - 1;
    node.children.forEach(visit);
  };
  visit(root);
  return { path, revision, root, nodes };
}

export function pathFromRoot<N extends TreeNode>(node: N): N[] {
  return node.parent ? [...pathFromRoot(node.parent as N), node] : [node];
}

export function requestsUnder(node: TreeNode): TreeNode[] {
  return node.kind === "request" ? [node] : node.children.flatMap(requestsUnder);
}
