import * as z from "zod/mini";
import type { Policy } from "../base/files/gate";
import { serverNameOf } from "../request/tree/server-path";
import type { FetchedSchemas } from "./fetched-schemas";
import { StateFile } from "./state-file";

const serverSchema = z.object({
  /** The URL of the description, without credentials. */
  url: z.string(),
  /** Something that may be a credential was left out of `url`. */
  isRedacted: z.optional(z.boolean()),
});
const schema = z.object({ servers: z.record(z.string(), serverSchema) });
type KnownServer = z.infer<typeof serverSchema>;

/** The servers whose descriptions were fetched, keyed by `serverNameOf`. */
export class KnownServers {
  readonly #file;
  /** The URLs with their credentials, by the stored URL. In memory only. */
  readonly #fullUrls = new Map<string, string>();

  constructor(
    path: string,
    readonly copies: FetchedSchemas,
  ) {
    this.#file = new StateFile(path, schema, { servers: {} });
  }

  all(): KnownServer[] {
    return Object.values(this.#file.read().servers);
  }

  /** The server that a URL is on. */
  at(url: string): KnownServer | undefined {
    return URL.canParse(url) ? this.#file.read().servers[serverNameOf(url)] : undefined;
  }

  /** The server whose description a URL names, by any name of its host. */
  describedBy(url: string): KnownServer | undefined {
    const server = this.at(url);
    const afterOrigin = (text: string): string => text.replace(/^\w+:\/\/[^/]*/, "");
    return server && afterOrigin(server.url) === afterOrigin(url) ? server : undefined;
  }

  /** The URL to fetch a description from, unless only an earlier session knew its credentials. */
  fullUrlOf({ url, isRedacted }: KnownServer): string | undefined {
    return isRedacted ? this.#fullUrls.get(url) : url;
  }

  remember(url: string, fullUrl: string): void {
    this.#fullUrls.set(url, fullUrl);
    const server = { url, isRedacted: url !== fullUrl || undefined };
    this.#file.update(({ servers }) => ({ servers: { ...servers, [serverNameOf(url)]: server } }));
  }

  reset(): void {
    for (const { url } of this.all()) this.copies.remove(url);
    this.#fullUrls.clear();
    this.#file.reset();
  }

  /** What a gate needs in order to read these descriptions. */
  policy(): Pick<Policy, "fetchedCopy" | "descriptionUrlOf"> {
    return {
      fetchedCopy: (url) => this.copies.find(url)?.path,
      descriptionUrlOf: (name) => this.#file.read().servers[name]?.url,
    };
  }
}
