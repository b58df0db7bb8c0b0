// The .http files of JetBrains' HTTP Client, REST Client, httpyac and kulala.nvim.

import { basename } from "node:path";
import { PerseusError } from "../../base/errors";
import type { Gate } from "../../base/files/gate";
import { readAsBufferText } from "../../base/files/text-file";
import { lazy } from "../../base/lazy";
import { fingerprint } from "../../base/text";
import { Chain } from "../../request/chain/chain";
import { chainingLosses } from "../../request/chain/losses";
import type { Row } from "../../request/fields/rows";
import { joinQuery } from "../../request/fields/url";
import type { Group } from "../../request/model/request";
import type { Prompt, SharedRequests } from "../../request/tree/links";
import {
  type Collection,
  collectionFrom,
  type DialectScript,
  EMPTY_GROUP,
  type FileVariableLookup,
  type SendBehavior,
  TreeNode,
} from "../../request/tree/node";
import type { VariableSupplier } from "../../request/variables/scopes";
import type { Format } from "../contract/format";
import {
  type Block,
  COMMENT,
  directiveOf,
  hasRequest,
  isComment,
  type Line,
  requestLineIndex,
  requestLineOf,
  splitBlocks,
  uncommentedTexts,
} from "./blocks";
import { httpEnvironments } from "./environments/environments";
import { presetLosses, presetsFor } from "./environments/settings";
import { httpOnlyFeatures } from "./http-only-features";
import { chainMemberOf, outputsOf, prerequisitesOf, promptsOf } from "./links";
import { harmlessDirectivesIn, httpyacConfigFor, notRunNotice } from "./not-run";
import { type BlockRequest, fileSchemaComment, nameOf } from "./read";
import { type FileRequest, requestsOf } from "./runs";
import { pendingVariables, scriptsIn } from "./scripts";
import { runsBeforeEachRequest } from "./shared-block";
import { dotenvVariables } from "./variables/dotenv";
import { normalize } from "./variables/normalize";
import { jsonPathVariables } from "./variables/paths";
import { httpOnlyVariablesIn, systemVariables } from "./variables/system";

class HttpFile extends TreeNode {
  readonly chain: Chain;
  readonly #pendingVariables: VariableSupplier;
  readonly httpyacConfig = lazy(() => httpyacConfigFor(this.path));
  readonly #shared = lazy(() => {
    const at = this.blocks.findIndex(({ isShared }) => isShared);
    const block = this.blocks[at];
    const end = this.blocks[at + 1]?.firstLine ?? Infinity;
    if (!block) return undefined;
    const nodes = this.children.filter(
      ({ lines }) => lines && lines.start >= block.firstLine && lines.start < end,
    );
    return nodes.length > 0
      ? { end, requests: { nodes, isRepeated: runsBeforeEachRequest(block) } }
      : undefined;
  });

  constructor(
    readonly path: string,
    private readonly description: string,
    private readonly blocks: Block[],
    private readonly gate: Gate,
  ) {
    super("collection", basename(path));
    this.chain = new Chain(path, this);
    this.#pendingVariables = pendingVariables(path, blocks);
  }

  /** The requests of the shared block, if `node` stands below it. */
  sharedBefore({ lines }: TreeNode): SharedRequests | undefined {
    const shared = this.#shared();
    return shared && lines && lines.start >= shared.end ? shared.requests : undefined;
  }

  override group(): Group {
    return { ...EMPTY_GROUP, description: this.description };
  }

  override suppliers(): VariableSupplier[] {
    return [
      this.chain.supplier,
      systemVariables(this.path),
      jsonPathVariables,
      dotenvVariables(this.path),
      this.#pendingVariables,
    ];
  }

  override conversionLosses(): string[] {
    const isPlainComment = (line: Line): boolean => isComment(line) && !line.text.includes("@schema");
    const withoutRequest = this.blocks.filter((block) => !hasRequest(block));
    const comments = withoutRequest.some(({ title, lines }) => title !== "" || lines.some(isPlainComment))
      ? ["comments that belong to no request"]
      : [];
    const texts = this.blocks.flatMap(({ lines }) => uncommentedTexts(lines));
    return [...comments, ...httpOnlyVariablesIn(texts), ...presetLosses(this.path, this.gate)];
  }
}

class HttpRequest extends TreeNode {
  /** Undefined if the request cannot be read. */
  readonly #read?: BlockRequest;
  readonly #error?: PerseusError;
  private readonly block: Block;

  constructor(
    private readonly root: HttpFile,
    private readonly entry: FileRequest,
  ) {
    const { block } = entry;
    let name = nameOf(block);
    let read: BlockRequest | undefined;
    let failure: PerseusError | undefined;
    try {
      read = entry.read();
      const config = root.httpyacConfig();
      if (config) {
        const notice = notRunNotice({ title: `httpyac's ${config}`, line: entry.lines.start });
        read.notices?.push(notice);
        read.notRun?.push(notice);
      }
      name ||= `${read.request.method} ${joinQuery(read.request.url, read.request.query)}`;
    } catch (error) {
      if (!(error instanceof PerseusError)) throw error;
      failure = error;
    }
    super("request", name || (requestLineOf(block) as Line).text.trim(), root);
    this.#read = read;
    this.#error = failure;
    this.block = block;
    this.lines = entry.lines;
    root.chain.add(this, chainMemberOf(block));
  }

  override read(): BlockRequest {
    if (!this.#read) throw this.#error;
    return this.#read;
  }

  override sendBehavior(): SendBehavior {
    const presets: SendBehavior["presets"] = (root, gate) => presetsFor(this.root.path, root, gate);
    const links = this.root.chain.linksOf(this, outputsOf(this.block), prerequisitesOf(this.block));
    links.shared = this.root.sharedBefore(this);
    return { ...this.#read?.sendBehavior, links, presets };
  }

  override conversionLosses(): string[] {
    if (!this.#read) return [];
    const { request, sendBehavior, commentLikeBodyLines } = this.#read;
    const hasComments = this.block.lines
      .slice(requestLineIndex(this.block))
      .some(
        (line) =>
          COMMENT.exec(line.text)?.[1]?.trim() &&
          !directiveOf(line) &&
          !commentLikeBodyLines?.has(line.number),
      );
    const variables = this.fileVariables();
    return [
      ...(hasComments ? ["comments below the request line"] : []),
      ...harmlessDirectivesIn(this.block),
      ...httpOnlyFeatures(request, sendBehavior, variables),
      ...chainingLosses(request, variables, this.prompts(), outputsOf(this.block)),
      ...prerequisitesOf(this.block).map(({ name }) => `sending "${name}" first`),
      ...(this.root.sharedBefore(this) ? ["sending the shared block first"] : []),
    ];
  }

  override fileVariables(): Row[] {
    return this.entry.variables();
  }

  override fileVariableLookup(): FileVariableLookup | undefined {
    return this.entry.variableView?.();
  }

  override prompts(): Prompt[] {
    return promptsOf(this.block);
  }

  override dialectScripts(): DialectScript[] {
    return scriptsIn(this.block, this.root.path, this.#read?.sendBehavior.sources?.at(-1));
  }

  override content(): string {
    return this.block.lines.map(({ text }) => text).join("\n");
  }
}

function read(path: string, gate: Gate, given?: string): Collection {
  if (given === undefined) gate.warnOfGuessedEncoding(path);
  const text = given ?? readAsBufferText(path);
  const blocks = splitBlocks(text);
  const root = new HttpFile(path, fileSchemaComment(blocks[0] as Block), blocks, gate);
  for (const entry of requestsOf(path, blocks, gate)) new HttpRequest(root, entry);
  return collectionFrom<TreeNode>(path, fingerprint(text), root);
}

const owns = (path: string): boolean => /\.(http|rest)$/i.test(path);

export const httpFormat: Format = {
  title: ".http file",
  owns,
  filetypes: ["http", "rest"],
  discover: (files) => files.filter(owns),
  read,
  opensAs: "file",
  requestBlocks: async (text) => (await import("./request-blocks")).requestBlocksOf(text),
  defineVariable: async (...given) => (await import("./define-variable")).defineVariable(...given),
  create: async (item, path) => (await import("./write")).createHttp(item, path),
  normalize,
  scriptDialect: "JetBrains",
  environments: httpEnvironments,
};
