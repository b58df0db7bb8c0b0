import type { Cookie, CookieJar, SerializedCookieJar } from "tough-cookie";
import { messageOf } from "../../base/errors";
import type { Notify } from "../http/head-parser";
import { headerValues, type ResponseHead } from "../http/message";
import type { Target } from "../http/target";
import { cookieHeaders, cookieUrl } from "./unix-socket";

/** The limit is the most that curl sends with one request. */
const MAX_COOKIES_PER_RESPONSE = 150;

/** Where a jar is kept between requests, as tough-cookie's JSON of each cookie. */
export interface CookieStorage {
  load(): readonly unknown[];
  save(cookies: unknown[]): void;
}

export function memoryStorage(cookies: unknown[] = []): CookieStorage {
  return {
    load: () => cookies,
    save(saved) {
      cookies = saved;
    },
  };
}

/** A cookie jar. tough-cookie is loaded only once there is a cookie. */
export class CookieStore {
  #opened?: { jar: CookieJar; from: readonly unknown[] };

  constructor(private readonly storage: CookieStorage) {}

  /** A jar in memory that starts with this one's cookies. */
  copy(): CookieStore {
    return new CookieStore(memoryStorage([...this.storage.load()]));
  }

  async #open(): Promise<CookieJar> {
    const { CookieJar } = await import("tough-cookie");
    const from = this.storage.load();
    if (this.#opened?.from !== from) {
      const stored = {
        cookies: from,
        rejectPublicSuffixes: true,
        enableLooseMode: true,
        allowSpecialUseDomain: true,
      };
      this.#opened = { jar: CookieJar.deserializeSync(stored as unknown as SerializedCookieJar), from };
    }
    return this.#opened.jar;
  }

  /** Runs `change` on the jar, and saves the jar. */
  async edit<T>(change: (jar: CookieJar) => T | Promise<T>): Promise<T> {
    const jar = await this.#open();
    const result = await change(jar);
    this.storage.save(jar.serializeSync()?.cookies ?? []);
    this.#opened = { jar, from: this.storage.load() };
    return result;
  }

  async matching(url: string): Promise<Cookie[]> {
    return this.storage.load().length === 0 ? [] : (await this.#open()).getCookies(url, { sort: true });
  }

  async all(): Promise<Cookie[]> {
    return (await (await this.#open()).store.getAllCookies()).filter(
      (cookie) => cookie.TTL() > 0 && (cookie.expiryTime() ?? Infinity) > Date.now(),
    );
  }

  receiveFrom(target: Target, head: ResponseHead & { notify?: Notify }): Promise<void> {
    return this.receive(cookieUrl(target), { ...head, headers: cookieHeaders(target, head.headers) });
  }

  /** Never throws: a bad cookie must not make the request fail. */
  async receive(
    url: string,
    { headers, notify = () => {} }: ResponseHead & { notify?: Notify },
  ): Promise<void> {
    const lines = headerValues(headers, "set-cookie");
    if (lines.length === 0) return;
    if (lines.length > MAX_COOKIES_PER_RESPONSE)
      notify(
        `Only the first ${MAX_COOKIES_PER_RESPONSE} of the response's ${lines.length} cookies are kept.`,
      );
    const { storeCookie } = await import("./set-cookie");
    await this.edit(async (jar) => {
      for (const line of lines.slice(0, MAX_COOKIES_PER_RESPONSE)) await storeCookie(jar, line, url, notify);
    }).catch((error) => notify(`The response's cookies are not kept. ${messageOf(error)}`));
  }
}
