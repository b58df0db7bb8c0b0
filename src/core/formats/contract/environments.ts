import type { Gate } from "../../base/files/gate";
import type { Json } from "../../base/json/value";
import type { Row, VariableRow } from "../../request/fields/rows";
import type { RequestDefaults } from "../../request/model/defaults";
import type { Variable, VariableSupplier } from "../../request/variables/scopes";

/** A file, plus a name if the file holds several environments. */
export interface EnvironmentRef {
  path: string;
  name?: string;
  /** A file of secret values to use instead of the usual one. */
  privatePath?: string;
  /** Another tool's file, which supplies the values that this file lacks. */
  fallbackPath?: string;
}

export interface Environment {
  name: string;
  /** If the environment has several files, `path` is the row's file. */
  rows: (VariableRow & { path?: string })[];
  /** Supply the variables that are not rows, such as tokens. */
  suppliers?: VariableSupplier[];
  defaults?: RequestDefaults;
  /** Further secrets to mask, such as those of other environments in the same file. */
  secrets?: Json[];
  /** Warnings about content that is ignored. */
  notices?: string[];
}

/** The environments that come with a format. A request of any format can use them. */
export interface Environments {
  owns(ref: EnvironmentRef): boolean;
  /** Finds environments among a project's files, or near a request's folder. */
  list(files: readonly string[], folder: string, root: string, gate: Gate): EnvironmentRef[];
  exists(ref: EnvironmentRef, gate: Gate): boolean;
  /** Further files of the environment are read through `gate`. */
  read(ref: EnvironmentRef, gate: Gate): Environment;
  /** The named environment that this format's requests in `folder` use: the chosen one, or the shared values. */
  nearest?(
    folder: string,
    root: string,
    gate: Gate,
    chosen?: Partial<EnvironmentRef>,
  ): EnvironmentRef | undefined;
  /** For files that hold several environments: recognises such a file, and lists its names. */
  named?: { covers(path: string): boolean; names(ref: EnvironmentRef, gate: Gate): string[] };
  /** Writes an empty environment where `collection` would look for it, and returns its path. `checkAccess` may refuse the path by throwing. */
  create?(root: string, name: string, collection?: string, checkAccess?: (path: string) => void): string;
  /** Prints variables as an environment file. If `source` is such a file, its text is the starting point. */
  print?(
    variables: Map<string, Variable>,
    scope: "environment" | "globals",
    source?: string,
  ): string | Buffer;
  /** Saves the rows that `plan` derives from the current file. Without this, Neovim edits the file itself. */
  edit?(path: string, plan: (current: Environment) => Row[]): Promise<Environment>;
  /** Without `edit`: the JSON file, and the keys of the object in it, that a new value belongs in. */
  locationForNewValue?(
    ref: EnvironmentRef,
    gate: Gate,
    isSecret: boolean,
  ): { path: string; keys: string[]; isPrivate: boolean } | undefined;
}
