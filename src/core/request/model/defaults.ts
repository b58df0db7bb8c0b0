import type { Row } from "../fields/rows";

/** The paths of a request's own CAs and client certificate. They have not passed the gate yet. */
export interface TlsFiles {
  ca?: string;
  cert?: string;
  key?: string;
}

/** An environment's defaults for its requests. */
export interface RequestDefaults {
  /** Their variables are filled in. */
  headers: Row[];
  settings: Row[];
  tlsFiles: TlsFiles;
}
