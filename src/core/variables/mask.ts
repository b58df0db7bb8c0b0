import { encodeQueryPart, encodeUrlPath } from "../http/target";

export const MASK = "••••••";

export type Masker = (text: string) => string;

/** Hides each secret, also in the spellings that URLs, forms and JSON give it. */
export function maskerFor(secrets: Iterable<string>): Masker {
  const spellings = [...secrets].flatMap((secret) => [
    secret,
    secret.trim(),
    encodeQueryPart(secret),
    encodeUrlPath(secret),
    encodeURIComponent(secret.toWellFormed()),
    new URLSearchParams([["", secret]]).toString().slice(1),
    JSON.stringify(secret).slice(1, -1),
  ]);
  const longestFirst = [...new Set(spellings)].filter(Boolean).sort((a, b) => b.length - a.length);
  return (text) =>
    longestFirst.reduce((masked, secret) => {
      if (secret.length > 3) return masked.replaceAll(secret, MASK);
      // A value such as "1" is hidden only where it stands alone.
      const literal = secret.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
      return masked.replace(new RegExp(`(?<![\\w.])${literal}(?![\\w.])`, "g"), MASK);
    }, text);
}
