// Which values are secret. mask.ts hides them.
import type { Json } from "../../base/json/value";
import { isLongEnoughToMask } from "../../base/mask";
import { memoized } from "../../base/memo";
import { secretTextsOf } from "./known-secrets";
import { SCOPE_NAMES, type Scopes, type Variable, type VariableChange } from "./scopes";

/** A shorter value, such as `1` or `true`, may equal a secret by chance. */
const MIN_COPY_LENGTH = 5;

const textsOfVariable = memoized(({ value }: Variable) => secretTextsOf(value));

function secretVariableTexts(scopes: Scopes, isWanted = (_name: string) => true): string[] {
  const texts: string[] = [];
  // Each request asks several times, and `flatMap` is slow.
  for (const scope of SCOPE_NAMES)
    for (const [name, variable] of scopes[scope])
      if (variable.secret && isWanted(name)) for (const text of textsOfVariable(variable)) texts.push(text);
  return texts;
}

/** Returns the session's known secrets, and the current values of secret variables, however short. */
export function secretsIn(scopes: Scopes): string[] {
  return [
    ...new Set([...secretVariableTexts(scopes), ...scopes.secrets.userSecrets, ...scopes.secrets.derived]),
  ];
}

/** The secrets to mask even where a request does not use them: a response or a script's copy may hold one. */
export function distinctiveSecretsIn(scopes: Scopes): string[] {
  return secretsIn(scopes).filter(isLongEnoughToMask);
}

/** Matches script calls that read no variable, or only one with a literal name. */
const NAMED_ACCESS =
  /\.(?:environment|globals|variables|collectionVariables)\.(?:(?:set|unset|has)\(|get\(\s*(["'])[^"'\\]*\1\s*\))/g;
const ANY_ACCESS = /environment|globals|variable|eval|\bpm\b(?!\.)|\.global\b(?!\.set\()|substituted/i;

/** The secrets that these scripts can print: those that they name, or all if they may read any. */
export function secretsReadableBy(sources: string, scopes: Scopes): string[] {
  if (ANY_ACCESS.test(sources.replace(NAMED_ACCESS, "."))) return secretsIn(scopes);
  return [...secretVariableTexts(scopes, (name) => sources.includes(name)), ...scopes.secrets.derived];
}

/** A name that is secret in one scope is secret in all. */
export function isSecretName(scopes: Scopes, key: string): boolean {
  return scopes.secretNames.has(key) || SCOPE_NAMES.some((name) => scopes[name].get(key)?.secret);
}

/** A copy of a secret is secret too, since it may outlive the original. */
function isCopyOfSecret(scopes: Scopes, value: Json): boolean {
  if (typeof value !== "string" || value.length < MIN_COPY_LENGTH) return false;
  const holds = (secret: string): boolean => isLongEnoughToMask(secret) && value.includes(secret);
  return secretsIn(scopes).includes(value) || scopes.secrets.derived.some(holds);
}

/** Applies a script's change, and returns it with `secret` set if its value is secret. */
export function applyChange(scopes: Scopes, change: VariableChange): VariableChange {
  const { scope, key, value, isCaptured, isFromCommand } = change;
  const old = scopes[scope].get(key);
  const secret =
    change.secret || isSecretName(scopes, key) || isCopyOfSecret(scopes, value ?? null) || undefined;
  if (old?.secret) {
    scopes.secretNames.add(key);
    scopes.secrets.addDerived(secretTextsOf(old.value));
  }
  if (isFromCommand && value !== undefined) scopes.secrets.addUserSecret(value);
  if (value === undefined) scopes[scope].delete(key);
  else if (isCaptured)
    scopes[scope].set(key, {
      value,
      origin: `${scope}, set by a ${isFromCommand ? "command" : "capture"}`,
      secret,
      isCaptured,
    });
  else scopes[scope].set(key, { value, origin: `${scope}, set by a script`, secret, isSetByScript: true });
  return { ...change, secret };
}
