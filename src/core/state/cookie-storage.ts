import { asObject, sameJson } from "../base/json/value";
import type { CookieStorage } from "../wire/cookies/jar";
import type { StateFile } from "./state-file";

function cookiesById(cookies: readonly unknown[]): Map<string, unknown> {
  return new Map(
    cookies.map((cookie) => {
      const { domain, path, key } = asObject(cookie);
      return [JSON.stringify([domain, path, key]), cookie];
    }),
  );
}

/** Applies the difference between `before` and `after` to `stored`, ignoring access times. */
function withChanges(stored: unknown[], before: readonly unknown[], after: unknown[]): unknown[] {
  const [merged, old, now] = [cookiesById(stored), cookiesById(before), cookiesById(after)];
  const content = (cookie: unknown): object => ({ ...asObject(cookie), lastAccessed: undefined });
  for (const id of old.keys()) if (!now.has(id)) merged.delete(id);
  for (const [id, cookie] of now)
    if (!sameJson(content(old.get(id)), content(cookie))) merged.set(id, cookie);
  return [...merged.values()];
}

/**
 * Cookie storage shared by several Neovims. A save writes only this process's changes. To find those, the
 * loaded cookies stay fixed for one turn of the event loop, which is long enough for an edit.
 */
export function sharedCookieStorage(file: StateFile<{ cookies: unknown[] }>): CookieStorage {
  let snapshot: readonly unknown[] = [];
  let isHeld = false;
  const hold = (cookies: readonly unknown[]): void => {
    snapshot = cookies;
    isHeld = true;
    setImmediate(() => {
      isHeld = false;
    });
  };
  return {
    load() {
      if (!isHeld) hold(file.read().cookies);
      return snapshot;
    },
    save(cookies) {
      file.update((stored) => ({ cookies: withChanges(stored.cookies, snapshot, cookies) }));
      hold(cookies);
    },
  };
}
