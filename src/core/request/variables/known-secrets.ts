import { parseExactJson } from "../../base/json/parse";
import { asText, isObject, type Json } from "../../base/json/value";
import { lruCache } from "../../base/lru";
import { isLongEnoughToMask } from "../../base/mask";

/** A long run can make a credential for every request. */
const MAX_DERIVED = 64;

/** Returns a secret's text and its nested fields, which can be used separately. JSON text is parsed too. */
export function secretTextsOf(value: Json | undefined): string[] {
  if (isObject(value) || Array.isArray(value))
    return Object.values(value).flatMap(secretTextsOf).filter(isLongEnoughToMask);
  const text = asText(value);
  return text ? [text, ...secretTextsOf(parseObjectOrArray(text))] : [];
}

function parseObjectOrArray(text: string): Json | undefined {
  try {
    return /^\s*[[{]/.test(text) ? parseExactJson(text, "") : undefined;
  } catch {
    // The text only looks like JSON at its start, as a {{variable}} does.
    return undefined;
  }
}

/**
 * All secrets seen in a session, even if no variable holds them any more. A session is one run, or one
 * project while the editor is open. They are never written to disk.
 */
export class KnownSecrets {
  readonly #userSecrets: Set<string>;
  readonly #derived = lruCache<true>(MAX_DERIVED);
  readonly #issued = lruCache<true>(MAX_DERIVED);

  constructor(userSecrets = new Set<string>()) {
    this.#userSecrets = userSecrets;
  }

  /** Call this on reading a secret of the user's: from a file, a process variable, a prompt or a flag. */
  addUserSecret(value: Json | undefined): void {
    for (const text of secretTextsOf(value)) if (isLongEnoughToMask(text)) this.#userSecrets.add(text);
  }

  /** For tokens, signatures and values from scripts, which sending produces. Only the latest are kept. */
  addDerived(secrets: Iterable<string>): void {
    for (const secret of secrets) this.#derived.set(secret, true);
  }

  /** Marks credentials that came from a recorded response. Other requests need them after a restart. */
  markIssued(secrets: Iterable<string>): void {
    for (const secret of secrets) this.#issued.set(secret, true);
  }

  get userSecrets(): string[] {
    return [...this.#userSecrets];
  }

  get derived(): string[] {
    return [...this.#derived.rkeys()];
  }

  isUserSecret(secret: string): boolean {
    return this.#userSecrets.has(secret);
  }

  isIssued(secret: string): boolean {
    return this.#issued.has(secret);
  }

  /** A copy for a parallel worker, so that others cannot evict its credentials. The user's stay shared. */
  fork(): KnownSecrets {
    const fork = new KnownSecrets(this.#userSecrets);
    fork.addDerived(this.derived);
    return fork;
  }
}
