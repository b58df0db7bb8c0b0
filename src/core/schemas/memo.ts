// Caches schema checks, so that typing in one request of a long file does not check all the others again.

import { memoized } from "../base/memo";
import type { ParsedText } from "../request/text/parse";
import type { Inheritance } from "../request/tree/inheritance";
import { SCOPE_NAMES, type Scopes } from "../request/variables/scopes";
import type { SchemaState } from "./state";

interface CacheEntry {
  inherited: string;
  schema: SchemaState;
}

let last: { text: string; cacheKey: string; cache: WeakMap<ParsedText, CacheEntry> } | undefined;

/**
 * Reuses the result for a request of the previous text, unless what it inherits has changed. A second call
 * with the same text was not caused by typing, so it starts with an empty cache.
 */
export function schemaMemo(file: string | undefined, text: string, scopes: Scopes, schemasLoaded: number) {
  const cacheKey = JSON.stringify([file, schemasLoaded, SCOPE_NAMES.map((name) => [...scopes[name]])]);
  const cache =
    last?.cacheKey === cacheKey && last.text !== text ? last.cache : new WeakMap<ParsedText, CacheEntry>();
  last = { text, cacheKey, cache };
  return (
    parsed: ParsedText,
    { descriptions, fileVariableLookup }: Inheritance,
    find: () => SchemaState,
  ): SchemaState => {
    const inherited = JSON.stringify([descriptions, fileVariableLookup?.revision]);
    const old = cache.get(parsed);
    if (old?.inherited === inherited) return old.schema;
    const { assistant, ...found } = find();
    const schema = { ...found, assistant: assistant && { ...assistant, check: memoized(assistant.check) } };
    if (!found.loading) cache.set(parsed, { inherited, schema });
    return schema;
  };
}
