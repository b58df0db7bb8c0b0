import { encodeQueryPart, encodeUrlPath } from "../http/target";
import { SCOPE_NAMES, type Scopes } from "./scopes";

export const MASK = "••••••";

/** A text this long does not turn up by chance, as the `1` of `DEBUG=1` would. */
const TELLING_LENGTH = 8;

export type Masker = (text: string) => string;

export function secretsIn(scopes: Scopes): string[] {
  const variables = SCOPE_NAMES.flatMap((name) => [...scopes[name].values()]);
  return variables.flatMap(({ secret, value }) =>
    secret && typeof value === "string" && value ? [value] : [],
  );
}

/** The secrets to mask even where a request does not use them: a response or a script's copy may hold one. */
export function tellingSecretsIn(scopes: Scopes): string[] {
  return secretsIn(scopes).filter(({ length }) => length >= TELLING_LENGTH);
}

function spellingsOf(secret: string): string[] {
  const inJson = JSON.stringify(secret).slice(1, -1);
  return [
    secret,
    secret.trim(),
    encodeQueryPart(secret),
    encodeUrlPath(secret),
    encodeURIComponent(secret.toWellFormed()),
    new URLSearchParams([["", secret]]).toString().slice(1),
    inJson,
    inJson.replaceAll("/", "\\/"),
    // The console prints a string in single quotes, and line by line.
    secret.replace(/['\\]/g, "\\$&"),
    ...secret.split(/\r?\n/).filter(({ length }) => length >= TELLING_LENGTH),
  ];
}

/** Assertion messages cut a long value short with "…". */
function maskShortened(text: string, secret: string): string {
  const start = secret.slice(0, TELLING_LENGTH);
  const pieces = text.split("…");
  const masked = pieces.map((piece, i) => {
    const at = i < pieces.length - 1 ? piece.indexOf(start, piece.length - secret.length) : -1;
    return at !== -1 && secret.startsWith(piece.slice(at)) ? piece.slice(0, at) + MASK : piece;
  });
  return masked.join("…");
}

/** Hides each secret, also in the spellings that URLs, forms, JSON and scripts give it. */
export function maskerFor(secrets: Iterable<string>): Masker {
  const spellings = new Set([...new Set(secrets)].flatMap(spellingsOf));
  const longestFirst = [...spellings].filter(Boolean).sort((a, b) => b.length - a.length);
  return (text) =>
    longestFirst.reduce((masked, secret) => {
      if (secret.length > TELLING_LENGTH && masked.includes("…"))
        return maskShortened(masked.replaceAll(secret, MASK), secret);
      if (secret.length > 3) return masked.replaceAll(secret, MASK);
      // A value such as "1" is hidden only where it stands alone.
      const literal = secret.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
      return masked.replace(new RegExp(`(?<![\\w.])${literal}(?![\\w.])`, "g"), MASK);
    }, text);
}
