import type { Position } from "../../base/text";
import type { Problem } from "../../request/text/outline";
import type { CompletionList } from "../contract/assistant";
import type { SchemaField } from "./fields";

/** The schema features for one body. JSON text and form rows each implement them. */
export interface BodyFeatures {
  check(): Problem[];
  complete(at: Position): CompletionList | undefined;
  fieldAt(at: Position): SchemaField | undefined;
  /** Returns all lines of the request, with the missing required fields added. */
  withRequired(): string[];
}
