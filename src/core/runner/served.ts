// Recognises that the collection of a run is an OpenAPI description on a server, and fetches it.

import { PerseusError } from "../base/errors";
import { decodeText } from "../base/files/text-file";
import { isUrl } from "../base/structured/located";
import { isSameServer, serverUrlOf, withoutCredentials } from "../schemas/finder/address";
import { ServerClient, standaloneGetter } from "../schemas/finder/client";
import { type DescriptionCopy, fetchWithReferences } from "../schemas/finder/copy";
import { descriptionIn, findDescription, hasFileExtension, NoDescriptionError } from "../schemas/finder/find";
import { isHtml } from "../schemas/finder/page";
import { deadlineOf } from "../send/runner";
import { type DownloadedContent, download, isPostmanApi, labelOf, StatusError, senderOf } from "./download";
import type { RunnerOptions } from "./options";

/** The keys of a Postman collection, or a request line. */
const COLLECTION_MARK = /"(?:item|requests|collection|_postman_id)"\s*:|^(?:[A-Z]+ +)?(?:https?:\/\/|\{\{)/m;

/** A URL is downloaded as any collection is. The server is searched only if that gives nothing to run. */
export async function fetchCollection(
  given: string,
  options: RunnerOptions,
  signal: AbortSignal,
): Promise<DownloadedContent | DescriptionCopy | undefined> {
  if (isUrl(given) && !URL.canParse(given)) return download("collection", given, options, signal);
  const url = serverUrlOf(given);
  if (!url) return undefined;
  const client = new ServerClient(
    url,
    standaloneGetter(senderOf(options), deadlineOf(options.timeoutRequest)),
  );
  // A mistyped link to a collection must not run the operations that the server's root describes.
  const search = async (): Promise<DescriptionCopy> =>
    fetchWithReferences(
      client,
      await findDescription(client, { signal, staysBelowPath: isUrl(given) }),
      signal,
    );
  if (!isUrl(given)) return search();

  const maySearch = !hasFileExtension(url) && !isPostmanApi(url);
  const content = await download("collection", given, options, signal).catch((error) =>
    maySearch && error instanceof StatusError && (error.status === 404 || url.pathname === "/")
      ? undefined
      : Promise.reject(error),
  );
  const withLabel = (error: unknown): never => {
    if (error instanceof NoDescriptionError || (error instanceof PerseusError && error.code === "format"))
      error.message = error.message.replaceAll(withoutCredentials(url), () => labelOf(url));
    throw error;
  };
  if (content) {
    const { text } = decodeText(content.bytes, content.label);
    const { finalUrl = url } = content;
    const found = await descriptionIn(text, isSameServer(url, finalUrl) ? finalUrl : url).catch(withLabel);
    if (found) return fetchWithReferences(client, found, signal);
    if (!maySearch || (!isHtml(text) && COLLECTION_MARK.test(text))) return content;
  }
  return search().catch(withLabel);
}
