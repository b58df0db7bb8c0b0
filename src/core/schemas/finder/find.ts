// Finds the OpenAPI description of a running server, from its URL, a docs page (Swagger UI) or the origin.

import { messageOf, PerseusError } from "../../base/errors";
import { asObject, asText } from "../../base/json/value";
import { parseInBackground, type StructuredFile } from "../../base/structured/file";
import { oneLine } from "../../base/text";
import { DECLARES_VERSION, isOpenApiDescription } from "../../formats/openapi/discover";
import { abortReason } from "../../wire/http/failures";
import { isSameServer, withoutCredentials } from "./address";
import type { Answer, ServerClient } from "./client";
import { inlineDescriptionIn, isHtml, isViewerPage, linksIn, scriptUrlsIn } from "./page";
import { USUAL_PATHS } from "./usual-paths";

/** A development server accepts few connections at once. Browsers open the same number. */
const CONCURRENCY = 6;
/** Once a description is found, the paths before it in the list get this much longer to answer. */
const GRACE_MS = 2000;
/** How many links are followed in a row: from a page to its script, to the script's `configUrl`, to the description. */
const MAX_DEPTH = 3;
const MAX_LINKS = 8;
const MAX_LISTED_PROBLEMS = 4;

export interface FoundDescription {
  /** With credentials. The file's `source` is the same URL without them. */
  url: URL;
  file: StructuredFile;
}

interface SearchOptions {
  signal: AbortSignal;
  /** Tries the usual paths only below the given one, and not at the server's root too. */
  staysBelowPath?: boolean;
}

/** The server answered, but has no description where it was looked for. */
export class NoDescriptionError extends PerseusError {
  constructor(url: URL, answer: Answer, advice: string) {
    super(
      "network",
      oneLine(
        `Found no OpenAPI description at ${withoutCredentials(url)}: it ${problemOf(answer)}. ${advice}`,
      ),
    );
  }
}

export function hasFileExtension({ pathname }: URL): boolean {
  return /\.(?:json|ya?ml|http|rest|perseus)$/i.test(pathname);
}

/** Returns undefined for any other text. Throws if the description cannot be read. */
export async function descriptionIn(text: string, url: URL): Promise<FoundDescription | undefined> {
  if (!DECLARES_VERSION.test(text)) return undefined;
  const isData = /^\s*\{/.test(text) || /^['"]?(?:openapi|swagger)\b/m.test(text);
  const own = isData && !isHtml(text) ? text : inlineDescriptionIn(text);
  const file = own && (await parseInBackground(own, withoutCredentials(url)));
  if (!file || !isOpenApiDescription(file.value)) return undefined;
  const { openapi, swagger } = asObject(file.value);
  if (/^[23](?:\.|$)/.test(asText(openapi ?? swagger))) return { url, file };
  throw new PerseusError("format", `${file.source} is not of version 2 or 3, so Perseus cannot read it.`);
}

function problemOf(answer: Answer): string {
  if ("problem" in answer) return answer.problem;
  return isHtml(answer.text) ? "is a web page that leads to none" : "answered with something else";
}

class Search {
  /** Reported if nothing is found. A 404 is left out. */
  readonly problems = new Set<string>();
  readonly #answers = new Map<string, Promise<Answer>>();

  constructor(
    private readonly client: ServerClient,
    private readonly signal: AbortSignal,
  ) {}

  get(url: URL): Promise<Answer> {
    const answer = this.#answers.get(url.href) ?? this.client.get(url, this.signal);
    this.#answers.set(url.href, answer);
    return answer;
  }

  /** Never rejects. `page` is the docs page that led here. */
  async tryUrl(url: URL, page?: URL, depth = 0): Promise<FoundDescription | undefined> {
    try {
      const answer = await this.get(url);
      if ("text" in answer)
        return (await descriptionIn(answer.text, answer.url)) ?? (await this.#follow(answer, page, depth));
      if (answer.status !== 404 && url !== this.client.startUrl)
        this.problems.add(`${url.pathname} ${answer.problem}.`);
    } catch (error) {
      const isParseError = error instanceof PerseusError && error.code === "format";
      this.problems.add(isParseError ? messageOf(error) : `${url.pathname}: ${messageOf(error)}`);
    }
    return undefined;
  }

  async #follow({ url, text }: { url: URL; text: string }, from: URL | undefined, depth: number) {
    // A single-page app answers with its own page in place of any script or setting.
    if (depth === MAX_DEPTH || (from ? isHtml(text) : !isViewerPage(text))) return undefined;
    const page = from ?? url;
    const named = from ? [] : ["configUrl", "url"].flatMap((key) => page.searchParams.get(key) ?? []);
    // Fastify resolves a link as if its page were a folder, and Scalar for ASP.NET from the root.
    const bases = [page.href, `${page.origin}${page.pathname.replace(/\/?$/, "/")}`, page.origin];
    const links = this.#resolve([...named, ...linksIn(text)], bases);
    const outside = links.find(
      (link) => !isSameServer(page, link) && link.hostname !== "petstore.swagger.io",
    );
    if (outside)
      this.problems.add(`${page.pathname} names ${withoutCredentials(outside)}, on another origin.`);
    const scripts = from ? [] : this.#resolve(scriptUrlsIn(text), [page.href]);
    for (const group of [links, scripts]) {
      for (const link of group.filter((each) => isSameServer(page, each)).slice(0, MAX_LINKS)) {
        const found = await this.tryUrl(link, page, depth + 1);
        if (found) return found;
      }
    }
    return undefined;
  }

  #resolve(links: readonly string[], bases: readonly string[]): URL[] {
    const all = bases.flatMap((base) =>
      links.flatMap((link) => (URL.canParse(link, base) ? new URL(link, base).href : [])),
    );
    return [...new Set(all)].map((href) => new URL(href));
  }

  /** Tries several URLs concurrently, and returns the first in their order that has a description. */
  async tryAll(urls: readonly URL[]): Promise<FoundDescription | undefined> {
    const results: (FoundDescription | undefined)[] = [];
    const queue = urls.entries();
    let timer: NodeJS.Timeout | undefined;
    await new Promise<void>((resolve) => {
      const work = async (): Promise<void> => {
        for (const [i, url] of queue) {
          if (timer || this.signal.aborted) return;
          results[i] = await this.tryUrl(url);
          const best = results.findIndex(Boolean);
          if (best === -1) continue;
          timer ??= setTimeout(resolve, GRACE_MS);
          if (urls.slice(0, best).every((_, earlier) => earlier in results)) resolve();
        }
      };
      void Promise.all(Array.from({ length: CONCURRENCY }, work)).then(() => resolve());
    });
    clearTimeout(timer);
    return results.find(Boolean);
  }
}

/** The paths that the usual ones are appended to. */
function prefixesOf(url: URL, { staysBelowPath }: SearchOptions): string[] {
  if (hasFileExtension(url)) return [];
  const own = url.pathname.replace(/\/(?:[^/]*\.html?)?$/i, "");
  return own === "" || staysBelowPath ? [own] : [own, ""];
}

/** Fetches the description at the client's URL, and looks nowhere else. */
export async function fetchDescription(client: ServerClient, signal: AbortSignal): Promise<FoundDescription> {
  const answer = await client.get(client.startUrl, signal);
  const found = "text" in answer && (await descriptionIn(answer.text, answer.url));
  if (found) return found;
  throw new NoDescriptionError(client.startUrl, answer, "Open the server again.");
}

/** Throws a `NoDescriptionError` that says what was tried, or at once if the server does not answer. */
export async function findDescription(
  client: ServerClient,
  options: SearchOptions,
): Promise<FoundDescription> {
  const { startUrl } = client;
  const finished = new AbortController();
  const search = new Search(client, AbortSignal.any([options.signal, finished.signal]));
  const first = await search.get(startUrl);
  // A description that was named directly is reported as broken, instead of being replaced by another.
  const named = "text" in first ? await descriptionIn(first.text, first.url) : undefined;
  const prefixes = prefixesOf(startUrl, options);
  const usual = prefixes.flatMap((prefix) =>
    USUAL_PATHS.map((path) => new URL(startUrl.origin + prefix + path)),
  );
  const found = named ?? (await search.tryUrl(startUrl)) ?? (await search.tryAll(usual));
  finished.abort();
  if (options.signal.aborted) throw abortReason(options.signal);
  if (found) return found;
  const places = prefixes.length > 1 ? "below it and at the root" : "below it";
  const advice = [
    ...(usual.length > 0 ? [`Tried ${places}: ${USUAL_PATHS.join(", ")}.`] : []),
    ...[...search.problems].slice(0, MAX_LISTED_PROBLEMS),
    "Name the URL of the description, with user:password@ if it needs a login.",
  ];
  throw new NoDescriptionError(startUrl, first, advice.join(" "));
}
