import { basename } from "node:path";
import { PerseusError } from "../../base/errors";
import { readAsBuffer } from "../../base/files/text-file";
import { fingerprint } from "../../base/text";
import type { Row } from "../../request/fields/rows";
import type { Group } from "../../request/model/request";
import type { Collection, StoredRequest } from "../../request/tree/node";
import { collectionFrom, EMPTY_GROUP, TreeNode } from "../../request/tree/node";
import type { Format } from "../contract/format";
import { type Block, COMMENT, type Line, requestLineIndex, splitBlocks } from "./blocks";
import { httpEnvironments } from "./environments";
import { notRunIn } from "./not-run";
import { definitions, fileNote, normalize, readBlock } from "./read";

/** The `@name = value` lines of a file, each with the line that its block starts on. */
type Definitions = { variable: Row; line: number }[];

class HttpFile extends TreeNode {
  constructor(
    name: string,
    private readonly description: string,
    private readonly blocks: Block[],
  ) {
    super("collection", name);
  }

  override group(): Group {
    return { ...EMPTY_GROUP, description: this.description };
  }

  override extras(): string[] {
    const isRemark = ({ text }: Line): boolean => COMMENT.test(text) && !text.includes("@schema");
    const loose = this.blocks.filter((block) => requestLineIndex(block) === -1);
    return loose.some(({ lines }) => lines.some(isRemark)) ? ["comments that belong to no request"] : [];
  }
}

class HttpRequest extends TreeNode {
  readonly #read: StoredRequest | PerseusError;

  constructor(
    root: TreeNode,
    private readonly block: Block,
    private readonly defined: Definitions,
    end: number,
  ) {
    const line = block.lines[requestLineIndex(block)] as Line;
    let name = block.title || line.text.trim();
    let read: StoredRequest | PerseusError;
    try {
      const { request, warnings, ...named } = readBlock(block);
      const notRun = notRunIn(block);
      [name, read] = [named.name, { request, shelf: [], notices: [...notRun, ...warnings], notRun }];
    } catch (error) {
      if (!(error instanceof PerseusError)) throw error;
      read = error;
    }
    super("request", name, root);
    this.#read = read;
    this.lines = { start: line.number, first: block.firstLine, end };
  }

  override read(): StoredRequest {
    if (this.#read instanceof PerseusError) throw this.#read;
    return this.#read;
  }

  /** A request sees the whole file's variables; of two with one name, the nearest above it wins. */
  override fileVariables(): Row[] {
    const above = this.defined.filter(({ line }) => line <= this.block.firstLine);
    const below = this.defined.slice(above.length);
    return [...below.reverse(), ...above].map(({ variable }) => variable);
  }

  override content(): string {
    return this.block.lines.map(({ text }) => text).join("\n");
  }
}

function read(path: string, text = readAsBuffer(path)): Collection {
  const blocks = splitBlocks(text);
  const defined = blocks.flatMap((block) =>
    definitions(block).map((variable) => ({ variable, line: block.firstLine })),
  );
  const root = new HttpFile(basename(path), fileNote(blocks[0] as Block), blocks);
  for (const [i, block] of blocks.entries())
    if (requestLineIndex(block) !== -1)
      new HttpRequest(root, block, defined, blocks[i + 1]?.firstLine ?? Infinity);
  return collectionFrom<TreeNode>(path, fingerprint(text), root);
}

const owns = (path: string): boolean => /\.(http|rest)$/i.test(path);

export const httpFormat: Format = {
  title: ".http file",
  owns,
  filetypes: ["http", "rest"],
  discover: (files) => files.filter(owns),
  read,
  opens: "file",
  create: async (draft, path) => (await import("./write")).createHttp(draft, path),
  normalize,
  environments: httpEnvironments,
};
