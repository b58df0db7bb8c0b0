import type { Cookie, CookieJar, SerializedCookieJar } from "tough-cookie";
import { type Head, headerValues } from "./message";

/** Where a jar is kept between requests, as tough-cookie's JSON of each cookie. */
export interface CookieStorage {
  load(): readonly unknown[];
  save(cookies: unknown[]): void;
}

export function memoryStorage(): CookieStorage {
  let cookies: unknown[] = [];
  return {
    load: () => cookies,
    save(saved) {
      cookies = saved;
    },
  };
}

/** A cookie jar. tough-cookie is loaded only once there is a cookie. */
export class Cookies {
  #opened?: { jar: CookieJar; from: readonly unknown[] };

  constructor(private readonly storage: CookieStorage) {}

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

  /** Runs `change` on the jar and keeps the outcome. */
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

  async receive(url: string, head: Head): Promise<void> {
    const lines = headerValues(head.headers, "set-cookie");
    if (lines.length === 0) return;
    await this.edit(async (jar) => {
      for (const line of lines) {
        const cookie = await jar.setCookie(line, url, { ignoreError: true });
        // tough-cookie counts Max-Age from the last use; a fixed date does not slide.
        const expiry = typeof cookie?.maxAge === "number" ? cookie.expiryDate() : undefined;
        if (cookie && expiry) Object.assign(cookie, { expires: expiry, maxAge: null });
      }
    });
  }
}
