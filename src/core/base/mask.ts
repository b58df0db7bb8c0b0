// Hides secrets in text, also where they are encoded or cut short.

import { lazy } from "./lazy";
import { memoizedByText } from "./lru";
import { encodeFormPart, encodeQueryPart, encodeUrlPath } from "./percent";
import { asUnicodeEscape, escapeRegExp, escapeXml } from "./text";
import { normalizeEscapes } from "./unicode-escapes";
import { outermostVariablePattern } from "./variable-syntax";

export const MASK = "••••••";

/** A text this long does not appear by chance, as the `1` of `DEBUG=1` would. */
const LONG_SECRET_LENGTH = 8;
/** Next to a cut, this many characters of a secret's start or end are enough to be masked. */
const FRAGMENT_LENGTH = 4;
const ELLIPSIS = /(…|['"`]?\.\.\.)/;
/** Errors of `JSON.parse` and `pm.response.json()`. The groups are the prefix and the quoted excerpt. */
const PARSER_ERRORS = [
  /(Unexpected token '.', (?:\.\.\.)?")(.{1,80}?)(?="(?:\.\.\.)? is not valid JSON)/gs,
  /((?:'.' )?at \d+:\d+\n)(.+)(?=\n *\^)/g,
];
const MAX_CACHED_SECRETS = 1000;
/** A password that is only an undefined variable is not masked, because the user needs to see its name. */
const ONLY_VARIABLES = new RegExp(String.raw`^(?:\s*${outermostVariablePattern()})+\s*$`);
const BETWEEN_QUOTES = /[^"\\]*(?:\\.[^"\\]*)*/gs;
const WORD = /^[a-z]{4,12}$/i;

export type Masker = (text: string) => string;

/** Whether a secret is long enough to be masked where a request does not use it. */
export function isLongEnoughToMask({ length }: string): boolean {
  return length >= LONG_SECRET_LENGTH;
}

/** The base64 characters that depend only on the secret, for each of its three possible alignments. */
function base64Fragments(secret: string): string[] {
  return [0, 1, 2].flatMap((offset) => {
    const bytes = Buffer.concat([Buffer.alloc(offset), Buffer.from(secret)]);
    const [from, to] = [Math.ceil((offset * 4) / 3), Math.floor((bytes.length * 4) / 3)];
    return (["base64", "base64url"] as const).map((encoding) => bytes.toString(encoding).slice(from, to));
  });
}

/** The forms that a secret takes in URLs, forms, JSON, markup and script output. */
function encodedForms(secret: string): string[] {
  const inJson = JSON.stringify(secret).slice(1, -1);
  const inUrl = encodeURIComponent(secret.toWellFormed());
  const plain = [
    secret,
    secret.trim(),
    encodeQueryPart(secret),
    encodeUrlPath(secret),
    encodeUrlPath(secret.replaceAll("\\", "/")),
    inUrl,
    inUrl.replace(/%../g, (code) => code.toLowerCase()),
    encodeFormPart(secret),
    // Servers read a header as Latin-1.
    Buffer.from(secret).toString("latin1"),
    inJson,
    inJson.replaceAll("/", "\\/"),
    inJson.replace(/[^ -~]/g, asUnicodeEscape),
    inJson.replace(/[<>&]/g, asUnicodeEscape),
    escapeXml(secret).replaceAll("&apos;", "&#39;"),
    // The console prints a string in single quotes, and line by line.
    secret.replace(/['\\]/g, "\\$&"),
  ];
  const derived = [
    ...secret.split(/\r?\n/),
    // `?` and `#` end a URL's path.
    ...secret.split(/[?#]/).map(encodeUrlPath),
    // A host is sent in lower case, and a method in upper case. A plain word in upper case is likely a
    // variable's name.
    secret.toLowerCase(),
    ...(WORD.test(secret) ? [] : [secret.toUpperCase()]),
    ...base64Fragments(secret),
    Buffer.from(secret).toString("base64"),
    ...(isLongEnoughToMask(secret) ? [Buffer.from(secret).toString("hex")] : []),
  ];
  return [...new Set([...plain.filter(Boolean), ...derived.filter(isLongEnoughToMask)])];
}

const cachedForms = memoizedByText(MAX_CACHED_SECRETS, (secret) =>
  ONLY_VARIABLES.test(secret) ? [] : encodedForms(secret),
);

/** The longest form comes first. */
export function encodedFormsOf(secrets: readonly string[]): string[] {
  return [...new Set(secrets.flatMap(cachedForms))].sort((a, b) => b.length - a.length);
}

function searchPatternFor(secret: string): string | RegExp {
  // A value such as "1" is hidden only where it stands alone.
  if (secret.length <= 3) return new RegExp(`(?<![\\w.])${escapeRegExp(secret)}(?![\\w.])`, "g");
  if (!WORD.test(secret)) return secret;
  // A word such as "password" stays visible as a JSON key, a form key, or part of a variable's name.
  const inVariable = `(?<=\\{\\{(?:[\\w.-]*[_.-])?)${secret}(?:[_.-][\\w.-]*)?\\}\\}`;
  return new RegExp(
    `(?=${secret})(?!(?<=")${secret}"\\s*:|(?<=^|[?&])${secret}=|${inVariable})${secret}`,
    "g",
  );
}

const UNMASKED: Masker = (text) => text;

/** Cached, because a run asks several times for each request, mostly with the same secrets. */
let latest = { secrets: [] as string[], mask: UNMASKED };

export function maskerFor(given: Iterable<string>): Masker {
  const secrets = [...new Set(given)];
  if (secrets.length === 0) return UNMASKED;
  if (secrets.length !== latest.secrets.length || secrets.some((each, i) => each !== latest.secrets[i]))
    latest = { secrets, mask: withEscapeDecoding(newMasker(secrets)) };
  return latest.mask;
}

/** JSON may write any character as a `\u` escape. Only the strings that hide a secret this way are decoded. */
function withEscapeDecoding(mask: Masker): Masker {
  const maskDecoded: Masker = (text) => {
    const decoded = text.includes("\\u") ? normalizeEscapes(text) : text;
    const masked = decoded === text ? text : mask(decoded);
    return masked === decoded ? text : masked;
  };
  return (text) => {
    const masked = mask(text);
    return maskDecoded(masked) === masked ? masked : masked.replace(BETWEEN_QUOTES, maskDecoded);
  };
}

function newMasker(secrets: readonly string[]): Masker {
  const forms = encodedFormsOf(secrets);
  return (text) => {
    const masked = forms.reduce(
      (rest, secret) => (rest.includes(secret) ? rest.replaceAll(searchPatternFor(secret), MASK) : rest),
      text,
    );
    return maskAtEllipses(masked, forms, LONG_SECRET_LENGTH);
  };
}

/** Masks the end of `text` if a secret starts with it, and it has at least `minLength` characters. */
function maskEnd(text: string, forms: readonly string[], minLength: number): string {
  let cut = text.length;
  for (const secret of forms) {
    if (secret.length <= minLength) break;
    const start = secret.slice(0, minLength);
    let at = text.indexOf(start, text.length - secret.length);
    while (at !== -1 && !secret.startsWith(text.slice(at))) at = text.indexOf(start, at + 1);
    if (at !== -1) cut = Math.min(cut, at);
  }
  return cut < text.length ? text.slice(0, cut) + MASK : text;
}

/** Masks the start of `text` if a secret ends with it, and it has at least `minLength` characters. */
function maskStart(text: string, forms: readonly string[], minLength: number): string {
  const start = text.slice(0, minLength);
  let cut = 0;
  for (const secret of start.length === minLength ? forms : []) {
    let at = secret.indexOf(start);
    while (at !== -1 && !text.startsWith(secret.slice(at))) at = secret.indexOf(start, at + 1);
    if (at !== -1) cut = Math.max(cut, secret.length - at);
  }
  return cut > 0 ? MASK + text.slice(cut) : text;
}

/** Assertions, Node's console, scripts and our own messages shorten a value, and mark the cut. */
function maskAtEllipses(text: string, forms: readonly string[], minLength: number): string {
  if (!text.includes("…") && !text.includes("...")) return text;
  const pieces = text.split(ELLIPSIS);
  const masked = pieces.map((piece, i) => {
    if (i % 2 === 1) return piece;
    const rest = i > 0 ? maskStart(piece, forms, minLength) : piece;
    return i < pieces.length - 1 ? maskEnd(rest, forms, minLength) : rest;
  });
  return masked.join("");
}

/** A parser quotes the text around an error, and may cut it at both ends, even within one secret. */
function maskExcerpt(excerpt: string, forms: readonly string[]): string {
  if (excerpt.length >= FRAGMENT_LENGTH && forms.some((secret) => secret.includes(excerpt))) return MASK;
  return maskEnd(maskStart(excerpt, forms, FRAGMENT_LENGTH), forms, FRAGMENT_LENGTH);
}

/** For errors and logs, which quote excerpts: also hides the remaining part of a secret that was cut. */
export function errorMaskerFor(secrets: readonly string[]): Masker {
  const mask = maskerFor(secrets);
  if (mask === UNMASKED) return mask;
  const forms = lazy(() => encodedFormsOf(secrets));
  return (text) => {
    const whole = mask(text);
    if (!/…|\.\.\.|\^|not valid JSON/.test(whole)) return whole;
    const quoted = PARSER_ERRORS.reduce(
      (message, pattern) =>
        message.replace(pattern, (_match, lead: string, excerpt: string) => {
          const masked = maskExcerpt(excerpt, forms());
          // The unexpected token may be a character of the secret.
          return (masked.includes(MASK) ? lead.replace(/'.'/s, "'•'") : lead) + masked;
        }),
      whole,
    );
    return maskAtEllipses(quoted, forms(), FRAGMENT_LENGTH);
  };
}

/** For the start of a longer text, which may stop in the middle of a secret. */
export function prefixMaskerFor(secrets: readonly string[]): Masker {
  const mask = maskerFor(secrets);
  const maskCut = withEscapeDecoding((text) => maskEnd(text, encodedFormsOf(secrets), FRAGMENT_LENGTH));
  return (text) => maskCut(mask(text));
}

/** Fields that are never masked: they hold a fixed word or a header's name. */
const FIXED_FIELDS = new Set(["code", "outcome", "level", "severity", "tone", "version", "name"]);

/** Masks every string in plain data, so fields that are added later are safe too. */
export function maskedCopy<T>(data: T, mask: Masker): T {
  if (mask === UNMASKED) return data;
  if (typeof data === "string") return mask(data) as T;
  if (Array.isArray(data)) return data.map((each) => maskedCopy(each, mask)) as T;
  if (data?.constructor !== Object) return data;
  const fields = Object.entries(data).map(([key, value]) => [
    key,
    FIXED_FIELDS.has(key) ? value : maskedCopy(value, mask),
  ]);
  return Object.fromEntries(fields);
}
