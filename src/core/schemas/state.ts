import type { Assistant } from "../assist/contract/assistant";

/** The current state of a request's schema. Secrets are masked in all its texts. */
export interface SchemaState {
  state: "none" | "loading" | "ready" | "unfetched" | "unapproved" | "broken";
  /** Its `definitionAt` always returns a line of a local file. */
  assistant?: Assistant;
  /** For the winbar. */
  label?: string;
  /** Explains to the user which schema applies, or why none does. */
  lines: string[];
  /** `line` is the line of the `@schema` note, if the note is in this request. */
  failure?: { message: string; line?: number };
  /** Present during a load. Resolves when another lookup may give a different result, and never rejects. */
  loading?: Promise<void>;
}

/** The state, plus the details that fetching and checking need. */
export interface SchemaLookup extends SchemaState {
  /** The part of the schema that the request matches. */
  matchedOperation?: string;
  /** A `@schema` comment chose the schema. */
  isExplicit?: boolean;
  /** The `@schema` comment uses a variable that is not defined. */
  hasUndefinedVariable?: boolean;
  /** The schema's own URL, unmasked. */
  url?: string;
  /** The endpoints in a GraphQL config. Like `url`, they may be introspected. */
  endpoints?: string[];
  /** All URLs of the schema, the root first. */
  urls?: string[];
  /** The real paths of the files that wait for the user's permission. */
  unapproved?: string[];
  /** The secrets in the schema's address. */
  secrets?: string[];
}
