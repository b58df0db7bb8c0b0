// The interface of a file format. Each format has a folder beside this one, and a line in ../formats.ts.

import type { Gate } from "../../base/files/gate";
import type { Collection, DialectScript, TreeNode } from "../../request/tree/node";
import type { Change, EditResult } from "./change";
import type { EnvironmentRef, Environments } from "./environments";
import type { NewItem } from "./new-item";
import type { PositionedBlock } from "./request-block";
import type { UnstorableHandler } from "./unstorable";

export interface Format {
  /** For messages, such as ".http file". */
  title: string;
  /** Whether a path is of this format. Must read little, and the path need not exist. */
  owns(path: string): boolean;
  /** Neovim's filetypes that mean this format, whatever the buffer's name. */
  filetypes?: string[];
  /** Each file is a single request, so it is not offered as a collection. */
  holdsOneRequest?: boolean;
  /** The requests are generated examples, not stored ones. */
  generatesRequests?: boolean;
  /** Finds collections among a project's files. */
  discover(files: readonly string[]): string[] | Promise<string[]>;
  /** Throws if the collection is unreadable. Referenced files go through `gate`. `text` replaces the file's content. */
  read(path: string, gate: Gate, text?: string): Collection;
  /**
   * A faster `read` for collections of many files. Only the node that `find` picks and its ancestors are sure
   * to be current; the others may come from a cache.
   */
  readForNode?(path: string, find: (collection: Collection) => TreeNode | undefined): Collection;
  /**
   * For a collection that is a folder: finds the node of a file or folder in it. `text` replaces the file's
   * content. Other nodes may come from a cache.
   */
  locate?(path: string, text?: string): NodeInCollection;
  /** The base folders of relative paths, if not the file's own folder. The first determines the project. */
  baseFolders?(path: string): [string, ...string[]];
  /** The globals that apply to a collection by default. */
  globals?(path: string): EnvironmentRef | undefined;
  /** Does the slow part of the next `read` without blocking this thread. */
  prepare?(path: string): Promise<unknown>;
  /**
   * How the editor opens a request: in a buffer that saves through `edit` ("document"), at its line in the
   * file ("file"), or in a buffer that can only be saved to another collection ("scratch").
   */
  opensAs: "document" | "file" | "scratch";
  /** Calls `plan` with the collection as it is on disk, and writes only what the changes touch. */
  edit?(path: string, plan: (collection: Collection) => Change[]): Promise<EditResult>;
  /** Separates what a buffer can hold but the format's files cannot. */
  unstorable?: UnstorableHandler;
  /** Builds the files of a new collection without writing them. */
  create?(item: NewItem, path: string): Created | Promise<Created>;
  /** For a collection that is a folder: the files that a new one would replace. Throws for any other folder. */
  filesOf?(path: string): string[];
  /** Prints the collection for a diff, including fields that its nodes do not expose. */
  show?(collection: Collection): string;
  /** The text for `--export-collection`, if the file is already what newman would write. */
  textForExport?(path: string): string;
  /** Rewrites other clients' variable syntax to ours. */
  normalize?(text: string): string;
  /** Splits a text file of many requests into blocks that cover all of its lines. */
  requestBlocks?(text: string): Promise<PositionedBlock[]>;
  /** For a text file that defines its own variables: the lines to insert at `start`, to define another. */
  defineVariable?(
    lines: readonly string[],
    name: string,
    value: string,
  ): Promise<{ start: number; end: number; lines: string[] }>;
  environments?: Environments;
  /** The scripts' dialect, if not Postman's. Files of one dialect share the values that scripts set. */
  scriptDialect?: DialectScript["dialect"];
  /** The .gitattributes patterns of the files that git should diff and merge through Perseus. */
  git?: { patterns: string[]; covers(path: string): boolean };
}

export interface NodeInCollection {
  collection: Collection;
  node: TreeNode;
}

export interface Created {
  /** Contents by absolute path. */
  files: Map<string, string | Uint8Array>;
  /** One line for each kind of content that the format cannot hold. */
  losses: string[];
}
