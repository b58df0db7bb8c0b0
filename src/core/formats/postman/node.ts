import { crc32 } from "node:zlib";
import { asList, asObject, asText, type JsonObject, objectsIn } from "../../base/json/value";
import { memoized } from "../../base/memo";
import { joinQuery } from "../../request/fields/url";
import { protocolOf } from "../../request/model/protocol";
import type { Group, Request } from "../../request/model/request";
import { normalMethod } from "../../request/text/request-line";
import {
  type Example,
  type Phase,
  type SendBehavior,
  type StoredRequest,
  TreeNode,
} from "../../request/tree/node";
import { replacesContentType } from "./fields/content-type";
import { readExample } from "./fields/example";
import {
  contextInside,
  type ItemContext,
  idOf,
  prunesBody,
  readGroup,
  readItem,
  storedRequest,
} from "./fields/item";
import { activeScripts, readScript } from "./fields/scripts";
import { readUrl } from "./fields/url";
import { itemLosses } from "./losses";
import { UNSUPPORTED_PROTOCOL } from "./new-item";

/** Cached by value rather than by node, because a save rebuilds the nodes. */
const addressOf = memoized((item: JsonObject): string => {
  const { url } = storedRequest(item);
  return asText(asObject(url).raw ?? url);
});

/** An item of a Postman file, with its JSON. */
export class PostmanNode extends TreeNode {
  declare readonly parent?: PostmanNode;
  declare readonly children: PostmanNode[];

  constructor(
    readonly value: JsonObject,
    name: string,
    parent: PostmanNode | undefined,
    index: number,
  ) {
    super(!parent ? "collection" : value.item == null ? "request" : "folder", name, parent, index);
  }

  /** What an item in this folder, or in this request's place, inherits. */
  itemContext(): ItemContext {
    const outer = this.parent?.itemContext() ?? {
      inheritsDisableBodyPruning: false,
      isVersion20: asText(asObject(this.value.info).schema).includes("v2.0"),
    };
    return this.kind === "request" ? outer : contextInside(outer, this.value);
  }

  override id(): string {
    return idOf(this.value);
  }

  override read(): StoredRequest {
    return readItem(this.value, this.itemContext());
  }

  override savingNotices(): string[] {
    return this.kind === "request" && protocolOf(this.methodAndUrl()) ? [`${UNSUPPORTED_PROTOCOL}.`] : [];
  }

  override methodAndUrl(): { method: string; url: string } {
    const stored = storedRequest(this.value);
    const { url, query } = readUrl(stored.url);
    return { method: normalMethod(asText(stored.method)), url: joinQuery(url, query) };
  }

  override group(): Group {
    return readGroup(this.value);
  }

  override scripts(phase: Phase): string[] {
    return activeScripts(this.value, phase);
  }

  override script(phase: Phase): string {
    return readScript(this.value, phase);
  }

  override examples(): Example[] {
    return objectsIn(this.value.response).map(readExample);
  }

  override conversionLosses(): string[] {
    return itemLosses(this.value, this.kind === "request");
  }

  override sendBehavior(request: Request): SendBehavior {
    const context = this.itemContext();
    return {
      prunesBody: prunesBody(this.value, context),
      replacesContentType: replacesContentType(request, context.omittedHeaders ?? {}),
      omitsEmptyMultipart: true,
      redirectsAsPostman: true,
      proxy: storedRequest(this.value).proxy,
    };
  }

  override content(): string {
    return JSON.stringify({ ...this.value, name: undefined });
  }

  override address(): string {
    return addressOf(this.value);
  }

  override partChecksums(): number[] {
    const { event, response, description } = this.value;
    const { header, ...fields } = storedRequest(this.value);
    const parts = [
      ...Object.entries(fields),
      ...[header, event, response].flatMap(asList),
      description ?? null,
    ];
    return parts.map((each) => crc32(JSON.stringify(each)));
  }
}
