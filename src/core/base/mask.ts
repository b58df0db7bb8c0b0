import { encodeQueryPart, encodeUrlPath } from "./percent";
import { asUnicodeEscape } from "./text";

export const MASK = "••••••";

/** A text this long does not turn up by chance, as the `1` of `DEBUG=1` would. */
export const TELLING_LENGTH = 8;
const MAX_KNOWN_SECRETS = 1000;
const WORD = /^[a-z]{4,12}$/i;

export type Masker = (text: string) => string;

const escapePattern = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
const ENTITIES: Record<string, string> = {
  "&": "&amp;",
  "<": "&lt;",
  ">": "&gt;",
  '"': "&quot;",
  "'": "&#39;",
};

/** The part of a base64 text that a secret alone decides, for each of the three offsets that it can have. */
function base64Cores(secret: string): string[] {
  return [0, 1, 2].flatMap((offset) => {
    const bytes = Buffer.concat([Buffer.alloc(offset), Buffer.from(secret)]);
    const [from, to] = [Math.ceil((offset * 4) / 3), Math.floor((bytes.length * 4) / 3)];
    return (["base64", "base64url"] as const).map((encoding) => bytes.toString(encoding).slice(from, to));
  });
}

/** The spellings that URLs, forms, JSON, markup and scripts give a secret. */
function spell(secret: string): string[] {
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
    new URLSearchParams([["", secret]]).toString().slice(1),
    // Servers read a header as Latin-1.
    Buffer.from(secret).toString("latin1"),
    inJson,
    inJson.replaceAll("/", "\\/"),
    inJson.replace(/[^ -~]/g, asUnicodeEscape),
    inJson.replace(/[<>&]/g, asUnicodeEscape),
    secret.replace(/[&<>"']/g, (char) => ENTITIES[char] ?? char),
    // The console prints a string in single quotes, and line by line.
    secret.replace(/['\\]/g, "\\$&"),
  ];
  const derived = [
    ...secret.split(/\r?\n/),
    // In a URL's path, these two end it.
    ...secret.split(/[?#]/).map(encodeUrlPath),
    // A host name goes out in lower case, and a method in upper case. A word in that is a variable's name.
    secret.toLowerCase(),
    ...(WORD.test(secret) ? [] : [secret.toUpperCase()]),
    ...base64Cores(secret),
    Buffer.from(secret).toString("base64"),
    ...(secret.length >= TELLING_LENGTH ? [Buffer.from(secret).toString("hex")] : []),
  ];
  return [
    ...new Set([...plain.filter(Boolean), ...derived.filter(({ length }) => length >= TELLING_LENGTH)]),
  ];
}

const known = new Map<string, string[]>();

function spellingsOf(secret: string): string[] {
  if (known.size > MAX_KNOWN_SECRETS) known.clear();
  const spellings = known.get(secret) ?? spell(secret);
  known.set(secret, spellings);
  return spellings;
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

function patternOf(secret: string): string | RegExp {
  // A value such as "1" is hidden only where it stands alone.
  if (secret.length <= 3) return new RegExp(`(?<![\\w.])${escapePattern(secret)}(?![\\w.])`, "g");
  if (!WORD.test(secret)) return secret;
  // A word such as "password" is also a name: of a JSON field, a form's row or a variable.
  return new RegExp(
    `(?!(?<=")${secret}"\\s*:|(?<=^|[?&])${secret}=|(?<=\\{\\{)${secret}\\}\\})${secret}`,
    "g",
  );
}

const UNMASKED: Masker = (text) => text;

/** A run asks several times for each request, mostly with the same secrets. */
let latest = { secrets: [] as string[], mask: UNMASKED };

/** Hides each secret in all its spellings. */
export function maskerFor(given: Iterable<string>): Masker {
  const secrets = [...new Set(given)];
  if (secrets.length === 0) return UNMASKED;
  if (secrets.length !== latest.secrets.length || secrets.some((each, i) => each !== latest.secrets[i]))
    latest = { secrets, mask: newMasker(secrets) };
  return latest.mask;
}

function newMasker(secrets: readonly string[]): Masker {
  const spellings = new Set(secrets.flatMap(spellingsOf));
  const longestFirst = [...spellings].sort((a, b) => b.length - a.length);
  return (text) =>
    longestFirst.reduce((masked, secret) => {
      const whole = masked.includes(secret) ? masked.replaceAll(patternOf(secret), MASK) : masked;
      return secret.length > TELLING_LENGTH && whole.includes("…") ? maskShortened(whole, secret) : whole;
    }, text);
}

/** Fields that hold one of Perseus's own words, or the name of a header. */
const FIXED_FIELDS = new Set(["code", "outcome", "level", "severity", "tone", "version", "name"]);

/** Plain data with every text masked, so that a field that is added later is safe too. With no secrets, itself. */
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
