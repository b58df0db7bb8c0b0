// Masks a run's secrets in its reports. A report covers all requests, so it must also mask secrets that were
// only discovered later in the run.

import { asText, isObject, type Json, type JsonObject } from "../base/json/value";
import { isLongEnoughToMask, MASK, type Masker, maskerFor } from "../base/mask";
import { VARIABLE } from "../base/variable-syntax";
import { SCOPE_NAMES, type ScopeName, type Scopes } from "../request/variables/scopes";
import { distinctiveSecretsIn, isSecretName } from "../request/variables/secrets";

/** Only this many of the newest secrets are also masked in their encoded forms. */
const MAX_WITH_ENCODINGS = 64;

export class ReportMasker {
  #scopes: Scopes;
  readonly #data: readonly JsonObject[];
  readonly #secrets = new Set<string>();
  readonly #names = new Set<string>();
  #mask?: Masker;

  constructor(scopes: Scopes, data: readonly JsonObject[] = []) {
    this.#scopes = scopes;
    this.#data = data;
  }

  /** In a parallel run, each iteration has its own variables. */
  useScopes(scopes: Scopes): void {
    this.#scopes = scopes;
  }

  /** Increases with each new secret. */
  get revision(): number {
    return this.#secrets.size;
  }

  /** Records these secrets, and those that the variables hold now. */
  addSecrets(secrets: readonly string[] = []): void {
    const held = [...this.#names].flatMap((name) =>
      SCOPE_NAMES.map((scope) => asText(this.#scopes[scope].get(name)?.value)),
    );
    for (const secret of [...secrets, ...held, ...distinctiveSecretsIn(this.#scopes)]) {
      if (!isLongEnoughToMask(secret) || secret.includes("{{") || this.#secrets.has(secret)) continue;
      this.#secrets.add(secret);
      this.#mask = undefined;
    }
  }

  /** Records an unexpanded credential. The variables that it uses are secret too, recursively. */
  addCredential(written: string): void {
    for (const [, name = ""] of written.matchAll(VARIABLE)) {
      if (this.#names.has(name)) continue;
      this.#names.add(name);
      for (const scope of SCOPE_NAMES) this.addCredential(asText(this.#scopes[scope].get(name)?.value));
    }
    this.addSecrets([written]);
  }

  readonly mask: Masker = (text) => {
    this.#mask ??= this.#newMasker();
    return this.#mask(text);
  };

  #newMasker(): Masker {
    const all = [...this.#secrets];
    const [older, latest] = [all.slice(0, -MAX_WITH_ENCODINGS), maskerFor(all.slice(-MAX_WITH_ENCODINGS))];
    return (text) => older.reduce((masked, secret) => masked.replaceAll(secret, MASK), latest(text));
  }

  maskVariable(key: string, value: Json): Json {
    return value !== "" && (this.#names.has(key) || isSecretName(this.#scopes, key))
      ? MASK
      : this.masked(value);
  }

  masked(value: Json): Json {
    if (Array.isArray(value)) return value.map((each) => this.masked(each));
    if (isObject(value))
      return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, this.masked(each ?? null)]));
    const masked = this.mask(String(value));
    return masked === String(value) ? value : masked;
  }

  /** As in an export, variables from `.env` are left out. */
  variables(scope: ScopeName): JsonObject[] {
    return [...this.#scopes[scope]]
      .filter(([, { origin }]) => origin !== ".env")
      .map(([key, { value }]) => ({ type: "any", value: this.maskVariable(key, value), key }));
  }

  records(): JsonObject[] {
    return this.#data.map((record) =>
      Object.fromEntries(
        Object.entries(record).map(([key, value]) => [key, this.maskVariable(key, value ?? null)]),
      ),
    );
  }
}
