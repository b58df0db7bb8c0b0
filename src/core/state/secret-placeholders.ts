// A script may copy a secret into a value that is stored. On disk, a placeholder with the secret's hash
// replaces it. When the value is read, the secret is restored from its source.

import { asText, type Json } from "../base/json/value";
import { encodedFormsOf, MASK } from "../base/mask";
import { mapStrings } from "../base/objects";
import { fingerprint } from "../base/text";
import type { Scopes } from "../request/variables/scopes";

const HASH_LENGTH = 12;
const PLACEHOLDER = new RegExp(`${MASK}\\[[\\da-f]{${HASH_LENGTH}}\\]`, "g");

function placeholderOf(form: string): string {
  return `${MASK}[${fingerprint(form).slice(0, HASH_LENGTH)}]`;
}

export function withPlaceholders(value: Json, { secrets }: Scopes): Json {
  const forms = encodedFormsOf(secrets.userSecrets);
  // Replace the longest secrets first, and never inside a placeholder.
  const replaceFrom = (text: string, from: number): string => {
    const at = forms.findIndex((form, i) => i >= from && text.includes(form));
    const form = forms[at];
    if (form === undefined) return text;
    return text
      .split(form)
      .map((piece) => replaceFrom(piece, at + 1))
      .join(placeholderOf(form));
  };
  return mapStrings(value, (text) => replaceFrom(text, 0));
}

function formsByPlaceholder(secrets: readonly string[]): Map<string, string> {
  return new Map(encodedFormsOf(secrets).map((form) => [placeholderOf(form), form]));
}

/** Returns undefined if the value held a secret that is no longer known, for example one that changed. */
export function restoreSecrets(value: Json, { secrets, gate }: Scopes): Json | undefined {
  const placeholders = asText(value).match(PLACEHOLDER);
  if (!placeholders) return value;
  let forms = formsByPlaceholder(secrets.userSecrets);
  const isMissing = (placeholder: string): boolean => !forms.has(placeholder);
  if (placeholders.some(isMissing)) {
    // After a restart, no request has read the process environment yet.
    for (const [name, text = ""] of Object.entries(process.env)) {
      const candidates = formsByPlaceholder([text]);
      const isWanted = placeholders.some((placeholder) => candidates.has(placeholder));
      if (isWanted && gate.allows({ kind: "process variable", target: name })) secrets.addUserSecret(text);
    }
    forms = formsByPlaceholder(secrets.userSecrets);
  }
  if (placeholders.some(isMissing)) return undefined;
  return mapStrings(value, (text) =>
    text.replace(PLACEHOLDER, (placeholder) => forms.get(placeholder) ?? placeholder),
  );
}

export function maskPlaceholders(value: Json): Json {
  return mapStrings(value, (text) => text.replace(PLACEHOLDER, MASK));
}
