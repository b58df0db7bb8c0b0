// Converts a collection of any format to postman-collection objects, with its secrets masked.

import sdk, { type Item } from "postman-collection";
import { PerseusError } from "../../base/errors";
import { asList, asObject, asText, isObject, type Json, type JsonObject } from "../../base/json/value";
import { MASK } from "../../base/mask";
import { ONLY_VARIABLES } from "../../base/variable-syntax";
import { NO_PARENT_CONTEXT } from "../../formats/postman/fields/item";
import { newItemOrFolder } from "../../formats/postman/new-item";
import { titleOf } from "../../request/tree/inheritance";
import type { Job } from "../../request/tree/job";
import { PHASE_NAMES, type TreeNode } from "../../request/tree/node";
import type { ReportMasker } from "../../runner/report-masker";
import { isCredentialParam } from "../../wire/auth/auth-types";

/** Fields that hold names or keywords, and so are never masked. */
const STRUCTURAL_FIELDS = new Set(["id", "key", "listen", "mode", "name", "type"]);
const USER_INFO = /^((?:\w+:\/\/)?[^/?#:@]*:)([^/?#]+)@/;

function postmanItemOf(node: TreeNode): JsonObject {
  const name = node.name || titleOf(node);
  const id = node.id() || undefined;
  const item = node.kind === "request" ? undefined : node.children.map(postmanItemOf);
  try {
    const scripts = PHASE_NAMES.flatMap((phase) => node.scripts(phase).map((source) => ({ phase, source })));
    const own = item ? { group: node.group() } : { stored: node.read(), examples: node.examples() };
    return { ...newItemOrFolder({ name, scripts, ...own }, NO_PARENT_CONTEXT), id, item };
  } catch (error) {
    // The run reports what cannot be read.
    if (error instanceof PerseusError) return { id, name, item };
    throw error;
  }
}

function* objectsIn(value: Json | undefined): Generator<JsonObject> {
  if (isObject(value)) yield value;
  if (value && typeof value === "object") for (const each of Object.values(value)) yield* objectsIn(each);
}

/** Masks each credential in place, and records it so that it is masked everywhere else. */
function hideCredentials(definition: JsonObject, masker: ReportMasker): void {
  const hide = (written: string): string => {
    masker.addCredential(written);
    return written === "" || ONLY_VARIABLES.test(written) ? written : MASK;
  };
  const hideRow = (row: JsonObject): void => {
    const [, scheme = "", rest = ""] = /^((?:Bearer|Basic|Digest) )?(.*)$/is.exec(asText(row.value)) ?? [];
    row.value = scheme + hide(rest);
  };
  for (const owner of objectsIn(definition)) {
    const auth = asObject(owner.auth);
    const type = asText(auth.type);
    for (const row of asList(auth[type]).map(asObject))
      if (isCredentialParam(type, asText(row.key))) hideRow(row);
    for (const row of asList(owner.header).map(asObject))
      if (/^(proxy-)?authorization$/i.test(asText(row.key))) hideRow(row);
    if (owner.type === "secret") hideRow(owner);
    if (owner.url !== undefined) {
      const { raw = owner.url, variable } = asObject(owner.url);
      const shown = asText(raw).replace(USER_INFO, (_, start, password) => `${start}${hide(password)}@`);
      if (shown !== asText(raw)) owner.url = variable ? { ...sdk.Url.parse(shown), variable } : shown;
    }
  }
}

function maskedJson(value: Json | undefined, masker: ReportMasker, field = ""): Json | undefined {
  if (typeof value === "string") return STRUCTURAL_FIELDS.has(field) ? value : masker.mask(value);
  if (Array.isArray(value)) return value.map((each) => maskedJson(each, masker, field) ?? null);
  if (!isObject(value)) return value;
  const raw = asText(value.raw);
  // A secret may span several parts of a parsed URL, so keep only the masked raw form.
  if (field === "url" && masker.mask(raw) !== raw) return masker.mask(raw);
  if (field === "variable")
    return maskedJson({ ...value, value: masker.maskVariable(asText(value.key), value.value ?? "") }, masker);
  // postman-collection would make an empty object of a field that is undefined.
  const fields = Object.entries(value).filter(([, each]) => each !== undefined);
  return Object.fromEntries(fields.map(([key, each]) => [key, maskedJson(each, masker, key)]));
}

export class MaskedCollection {
  readonly root: Item;
  readonly #items = new Map<TreeNode | string, Item>();

  /** Several collections become the folders of one collection. */
  constructor(
    roots: readonly TreeNode[],
    title: string,
    private readonly masker: ReportMasker,
  ) {
    const item = roots.map((root) => this.#maskedDefinition(root));
    const isOne = roots.length === 1;
    const { id, name, ...rest } = isOne ? asObject(item[0]) : asObject({ name: title, item });
    this.root = new sdk.Collection({ ...rest, info: { ...(id && { _postman_id: id }), name } });
    this.#linkItems(roots, isOne ? [this.root] : this.root.items?.all());
  }

  #maskedDefinition(node: TreeNode): JsonObject {
    // A copy, since a definition may share parts with the collection that is being sent.
    const definition = structuredClone(postmanItemOf(node));
    hideCredentials(definition, this.masker);
    return asObject(maskedJson(definition, this.masker));
  }

  #linkItems(nodes: readonly TreeNode[], items: readonly Item[] = []): void {
    for (const [i, node] of nodes.entries()) {
      const item = items[i];
      if (item) this.#items.set(node, item);
      this.#linkItems(node.children, item?.items?.all());
    }
  }

  /** A script may contain a value that is later found to be a credential. */
  remaskScripts(): void {
    for (const { events } of this.#items.values())
      for (const { script } of events.all()) script.exec = script.exec?.map(this.masker.mask);
  }

  /** A prerequisite request may come from another file, and then gets a new item. */
  itemOf({ node, name }: Job & { node?: TreeNode }): Item {
    let item = this.#items.get(node ?? name);
    if (!item?.request) {
      item = new sdk.Item(node ? this.#maskedDefinition(node) : { name });
      item.setParent(this.root.items);
      this.#items.set(node ?? name, item);
    }
    return item;
  }
}
