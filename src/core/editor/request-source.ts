// Ties a response to the request that it answers, and remembers the newest for each request.

import { lruCache } from "../base/lru";
import { fingerprint } from "../base/text";
import { REQUEST_TEXT_FORMAT } from "../formats/formats";
import { checkText } from "../request/checks/rows";
import type { Request } from "../request/model/request";
import { childrenByName } from "../request/tree/anchor";
import { pathFromRoot, type TreeNode } from "../request/tree/node";
import type { TestResult } from "../send/exchange/exchange";
import type { HistoryEntry, RequestSource } from "../state/history";
import type { BufferContext } from "./buffer-context";

const MAX_REQUESTS = 5000;

interface NewestResponse {
  id: string;
  isFromRun: boolean;
  /** The results of the request's own rows, by `resultKey`. */
  own: Map<string, TestResult>;
  inherited: TestResult[];
}

const newest = lruCache<NewestResponse>(MAX_REQUESTS);

/** Siblings may share a name. If their number changes, it is no longer certain which one was sent. */
function pathStepOf(node: TreeNode): unknown {
  const sameName = (node.parent && childrenByName(node.parent).get(node.name)) ?? [];
  return [node.name, sameName.indexOf(node), sameName.length];
}

/** A hash, since a request without a name is named after its URL, which may hold a credential. */
export function requestKeyOf(buffer: BufferContext, node: TreeNode | undefined): string {
  const isOneOfMany = buffer.format !== REQUEST_TEXT_FORMAT;
  const route = node && isOneOfMany ? pathFromRoot(node).slice(1).map(pathStepOf) : [];
  return fingerprint(JSON.stringify([buffer.file ?? buffer.info.scratchId, route]));
}

export function requestSourceOf(
  buffer: BufferContext,
  node: TreeNode | undefined,
  environment?: string,
): RequestSource {
  return {
    key: requestKeyOf(buffer, node),
    file: buffer.file,
    scratchId: buffer.info.scratchId,
    environment,
  };
}

export function resultKey(section: string, text: string): string {
  return `${section} ${text}`;
}

/** A result's own text is masked, so its key comes from the request as it was typed. */
export function rememberNewestResponse(
  { id, source, exchange }: HistoryEntry,
  request: Request,
  isFromRun = false,
): void {
  if (!source) return;
  const response: NewestResponse = { id, isFromRun, own: new Map(), inherited: [] };
  for (const test of exchange.scripts?.tests ?? []) {
    const { check } = test;
    const row = check && request[check.section][check.index];
    if (check?.inheritedFrom) response.inherited.push(test);
    else if (row) response.own.set(resultKey(check.section, checkText(check.section, row)), test);
  }
  newest.set(source.key, response);
}

export function newestCheckResults(key: string): NewestResponse | undefined {
  return newest.get(key);
}
