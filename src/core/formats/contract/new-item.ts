import type { Group } from "../../request/model/request";
import type { Example, Phase, StoredRequest } from "../../request/tree/node";

/** A request, folder or collection that belongs to no file yet. */
export interface NewItem {
  name: string;
  /** A request has this; a folder or collection has `children`. */
  stored?: StoredRequest;
  /** A folder's or collection's own settings, which its requests inherit. */
  group?: Group;
  children?: NewItem[];
  scripts?: { phase: Phase; source: string }[];
  examples?: Example[];
}
