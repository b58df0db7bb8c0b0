import { basename, dirname } from "node:path";
import { crc32 } from "node:zlib";
import { asText, type JsonObject } from "../../../base/json/value";
import { memoized } from "../../../base/memo";
import { TreeNode, type Trouble } from "../../../request/tree/node";
import type { Entity } from "./entity";
import { stemOf } from "./layout";

/** What a rename or a move changes. */
const PLACE_FIELDS = { name: undefined, order: undefined, examples: undefined, messages: undefined };

const stemOfEntity = memoized(({ path }: Entity) => stemOf(path));

function nameOf(entity: Entity, folder?: string): string {
  return (
    entity.remains?.name ?? (asText(entity.value.name) || (folder ? basename(folder) : stemOfEntity(entity)))
  );
}

/** A request's file, or a folder with its definition. */
export class V3Node extends TreeNode {
  declare readonly parent?: V3Node;
  declare readonly children: V3Node[];
  /** The request's file, or the folder. */
  readonly path: string;

  constructor(
    readonly entity: Entity,
    parent?: V3Node,
    folder?: string,
  ) {
    super(!parent ? "collection" : folder ? "folder" : "request", nameOf(entity, folder), parent);
    this.path = folder ?? entity.path;
  }

  /** The request's file, or the definition, which need not exist. */
  get file(): string {
    return this.entity.path;
  }

  /** The folder itself, or the one that holds the request. */
  get folder(): string {
    return this.kind === "request" ? dirname(this.path) : this.path;
  }

  /** Empty if the file is missing or broken. */
  get value(): JsonObject {
    return this.entity.value;
  }

  override id(): string {
    return asText(this.value.id);
  }

  override trouble(): Trouble | undefined {
    return this.entity.trouble;
  }

  override content(): string {
    return this.entity.trouble ? this.entity.revision : JSON.stringify({ ...this.value, ...PLACE_FIELDS });
  }

  override address(): string {
    return asText(this.value.url);
  }

  override traits(): number[] {
    return Object.entries({ ...this.value, ...PLACE_FIELDS })
      .filter(([, value]) => value !== undefined)
      .map((field) => crc32(JSON.stringify(field)));
  }
}
