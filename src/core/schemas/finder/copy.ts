// Keeps a server's description, and the files on that server that it refers to.

import { join } from "node:path";
import { PerseusError, toFailure } from "../../base/errors";
import { addressesIn, parseInBackground, type StructuredFile } from "../../base/structured/file";
import { inWorker, isLarge } from "../../base/threads/worker";
import { JSON_CODE } from "../../request/bodies/json-code";
import { FetchedSchemas } from "../../state/fetched-schemas";
import { KnownServers } from "../../state/servers";
import { isSameServer, withoutCredentials } from "./address";
import type { ServerClient } from "./client";
import type { FoundDescription } from "./find";
import { isHtml } from "./page";

/** A server could generate `$ref`s without end. */
export const MAX_FETCHES = 500;

export interface DescriptionCopy {
  /** The description's URL, without credentials. */
  url: string;
  fullUrl: string;
  /** The text of each file by its URL. The description comes first. */
  texts: Map<string, string>;
  /** One for each file that could not be fetched. */
  notices: string[];
}

/** Formats one-line JSON, so that go-to-definition can jump to a useful line. */
export async function formatOneLineJson(text: string, url: string): Promise<string> {
  if (!text.startsWith("{") || text.trimEnd().includes("\n")) return text;
  if (!isLarge(text)) return JSON_CODE.format(text, "  ") ?? text;
  return (await inWorker<{ text: string }>("formatJson", text, url)).text;
}

export function tooManyUrlsError(): PerseusError {
  return new PerseusError("format", `The schema names over ${MAX_FETCHES} URLs. Bundle it into one file.`);
}

async function fetchReferencedFile(
  client: ServerClient,
  url: URL,
  signal: AbortSignal,
): Promise<StructuredFile> {
  const answer = await client.get(url, signal);
  if ("text" in answer && !isHtml(answer.text)) return parseInBackground(answer.text, url.href);
  throw new PerseusError(
    "network",
    `It ${"text" in answer ? "is a web page" : answer.problem}. Correct the $ref.`,
  );
}

/** Fetches the files that `$ref`s name on the same server. */
export async function fetchWithReferences(
  client: ServerClient,
  { url, file: root }: FoundDescription,
  signal: AbortSignal,
): Promise<DescriptionCopy> {
  const copy: DescriptionCopy = { url: root.source, fullUrl: url.href, texts: new Map(), notices: [] };
  const [files, seen] = [[root], new Set([root.source])];
  for (const file of files) {
    copy.texts.set(file.source, await formatOneLineJson(file.text, file.source));
    for (const address of addressesIn(file).filter((each) => URL.canParse(each, file.source))) {
      const target = new URL(address, file.source);
      if (seen.has(target.href) || !isSameServer(url, target)) continue;
      if (seen.add(target.href).size > MAX_FETCHES) throw tooManyUrlsError();
      try {
        files.push(await fetchReferencedFile(client, target, signal));
      } catch (error) {
        if (signal.aborted) throw error;
        copy.notices.push(`Cannot fetch ${withoutCredentials(target)}. ${toFailure(error).message}`);
      }
    }
  }
  return copy;
}

export function keepCopy(servers: KnownServers, { url, fullUrl, texts }: DescriptionCopy): void {
  for (const [source, text] of texts) servers.copies.store(source, text);
  servers.remember(url, fullUrl);
}

/** Keeps a copy in `folder`, apart from any project's state. */
export function keepCopyIn(folder: string, copy: DescriptionCopy): KnownServers {
  const servers = new KnownServers(join(folder, "servers.json"), new FetchedSchemas(join(folder, "schemas")));
  keepCopy(servers, copy);
  return servers;
}
