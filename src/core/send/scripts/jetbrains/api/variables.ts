// The variables that a JetBrains script reads and writes. Changes are collected in its result.
import { asText, type Json } from "../../../../base/json/value";
import { VARIABLE } from "../../../../base/variable-syntax";
import { type JetBrainsInput, type JetBrainsResult, STORES, type StoreName } from "../contract/task";
import type { LargeIntegers } from "./large-integers";

const MAX_DEPTH = 50;

export class VariableStores {
  readonly #stores: Record<StoreName, Map<string, Json>>;

  constructor(
    { variables: { request, client, file, environment } }: JetBrainsInput,
    private readonly outcome: JetBrainsResult,
    private readonly integers: LargeIntegers,
    private readonly warn: (text: string) => void,
  ) {
    this.#stores = {
      request: new Map(request),
      client: new Map(client),
      file: new Map(file),
      environment: new Map(environment),
    };
  }

  /** The value that `{{name}}` has. */
  find(name: string): Json {
    const store = STORES.find((each) => this.#stores[each].has(name));
    return store ? (this.#stores[store].get(name) ?? null) : null;
  }

  /** An unknown variable stays as typed. */
  substitute(text: string, chain: readonly string[] = []): string {
    return text.replace(VARIABLE, (typed, name: string) => {
      const value = this.find(name);
      const isEndless = chain.includes(name) || chain.length > MAX_DEPTH;
      return value === null || isEndless ? typed : this.substitute(asText(value), [...chain, name]);
    });
  }

  reader(store: StoreName) {
    const get = (name: unknown): Json => {
      const value = this.#stores[store].get(String(name)) ?? null;
      return store === "file" && typeof value === "string" ? this.substitute(value) : value;
    };
    return { get };
  }

  writer(scope: "client" | "request") {
    const { integers } = this;
    const store = this.#stores[scope];
    const clear = (name: unknown): void => {
      if (store.delete(String(name))) this.outcome.changes.push({ scope, key: String(name) });
    };
    const set = (name: unknown, given: unknown): void => {
      const key = String(name);
      if (given === undefined) this.warn(`The variable "${key}" was given undefined, and so is not set.`);
      const value = this.#storable(key, given);
      if (value === null) clear(key);
      else {
        store.set(key, value);
        this.outcome.changes.push({ scope, key, value });
      }
    };
    return {
      ...this.reader(scope),
      // A getter, because JavaScript looks a method up just before it evaluates the arguments.
      get set() {
        integers.beginCall();
        return set;
      },
      clear,
      clearAll: () => [...store.keys()].forEach(clear),
      isEmpty: () => store.size === 0,
    };
  }

  #storable(key: string, value: unknown): Json {
    if (typeof value === "string" || typeof value === "bigint") return this.integers.restore(String(value));
    const text = JSON.stringify(value) ?? "null";
    if (this.integers.isRoundedIn(text)) {
      if (typeof value === "number") return this.integers.restore(text);
      this.warn(`A large integer within "${key}" has lost digits. Give it a variable of its own.`);
    }
    return JSON.parse(text);
  }
}
