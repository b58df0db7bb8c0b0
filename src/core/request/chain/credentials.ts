// Recognizes credentials in a recorded request or response.

import { isLongEnoughToMask } from "../../base/mask";
import type { RecordedMessage } from "../variables/recordings";

const CREDENTIAL =
  /^pass$|passw|passphrase|pwd|auth(?!or(?!i[sz]ation))|bearer|token|jwt|secret|(api|access|private)[-_]?key|cookie|credential|signature|session/i;
/** Names that only describe a credential, such as `token_type` or `tokenExpiresAt`. */
const METADATA = /type|ur[il]\W*$|endpoint|expir|count\W*$|name\W*$|method|www-auth/i;
const JSON_FIELD = /"([\w -]{1,64})"\s*:\s*("[^"\\]*(?:\\.[^"\\]*)*")/g;
const XML_FIELD = /<(?:[\w.-]+:)?([\w.-]+)(?:\s[^<>]*)?>([^<]+)/g;
const JWT = /\beyJ[\w-]+\.[\w-]+\.[\w-]*/g;
/** Masking takes one pass over the text for each credential. */
const MAX_CREDENTIALS = 32;

export function isCredentialName(name: string): boolean {
  return CREDENTIAL.test(name) && !METADATA.test(name);
}

/** The scheme in `Authorization: {{type}} {{token}}` is not a secret, and neither is a flag. */
export function isCredentialValue(value: string): boolean {
  return !/^(bearer|basic|true|false|null)$/i.test(value);
}

/** Only the last name counts, so `session.user.id` is not a credential. */
export function isCredentialPath(path: string): boolean {
  const names = path.replace(/\/text\(\)$/, "").match(/[a-z][\w-]*/gi);
  return isCredentialName(names?.at(-1) ?? "");
}

function unquoted(json: string): string {
  try {
    return JSON.parse(json);
  } catch {
    return json.slice(1, -1);
  }
}

/** Finds credentials by their names or their JWT form, even if no request refers to them. */
export function credentialsIn({ headers, body }: RecordedMessage): string[] {
  const named = (pattern: RegExp): string[] =>
    [...body.matchAll(pattern)].flatMap(([, name = "", value = ""]) => (isCredentialName(name) ? value : []));
  const found = [
    ...headers
      .filter(({ name }) => isCredentialName(name) && !/cookie/i.test(name))
      .map(({ value }) => value),
    ...(/^\s*</.test(body) ? named(XML_FIELD).map((text) => text.trim()) : named(JSON_FIELD).map(unquoted)),
    ...(body.match(JWT) ?? []),
  ];
  return [...new Set(found.filter(isLongEnoughToMask))].slice(0, MAX_CREDENTIALS);
}
