import type { Row, TypedRow } from "../../request/fields/rows";

/** A file, and a name within it if it holds several environments. */
export interface EnvironmentRef {
  path: string;
  name?: string;
}

export interface Environment {
  name: string;
  /** `path` names the file of a row where the environment has several. */
  rows: (TypedRow & { path?: string })[];
}

/** The environments that come with a format. A request of any format can use them. */
export interface Environments {
  owns(ref: EnvironmentRef): boolean;
  /** Those among a project's files, or near a request's folder. */
  list(files: readonly string[], folder: string, root: string): EnvironmentRef[];
  exists(ref: EnvironmentRef): boolean;
  read(ref: EnvironmentRef): Environment;
  /** The file of named environments that this format's requests in `folder` use unasked. */
  nearest?(folder: string, root: string): string | undefined;
  /** Writes an empty one into a project, and returns its path. */
  create?(root: string, name: string): string;
  /** Plans new rows against the file as it is now. Without this, Neovim edits the file itself. */
  edit?(path: string, plan: (current: Environment) => Row[]): Promise<Environment>;
}
