// Files in the legacy code pages that Excel and older editors write.

import { isUtf8 } from "node:buffer";
import { formatError, PerseusError } from "../errors";
import { lazy } from "../lazy";
import { asUnicodeEscape, oneLine } from "../text";
import { implausibilityOf, type Region } from "./text-plausibility";

const iconv = lazy<typeof import("iconv-lite")>(() => require("iconv-lite"));
const chardet = lazy<typeof import("chardet")>(() => require("chardet"));

const CODE_PAGE_ENV = "PERSEUS_CODE_PAGE";
const WESTERN = "windows-1252";
const SAMPLE_BYTES = 16 * 1024;

interface CodePage {
  name: string;
  /** The region whose Latin letters it covers. */
  region?: Region;
  /** Another name that chardet reports for it. */
  alias?: string;
  /** In a two-byte code page, matches the bytes of frequently used characters. */
  common?: RegExp;
  /** A rarely used code page loses a tie. */
  isRare?: boolean;
}

const PAGES: CodePage[] = [
  { name: WESTERN, region: "western", alias: "iso-8859-1" },
  { name: "windows-1250", region: "central", alias: "iso-8859-2" },
  { name: "windows-1251" },
  { name: "windows-1253", alias: "iso-8859-7" },
  { name: "windows-1254", region: "turkish", alias: "iso-8859-9" },
  { name: "windows-1255", alias: "iso-8859-8" },
  { name: "windows-1256" },
  { name: "windows-1257", region: "baltic", isRare: true },
  { name: "windows-874", isRare: true },
  { name: "shift_jis", common: /^[\x81-\x83\x88-\x98]./s },
  { name: "euc-jp", common: /^[\xa1\xa3-\xa5\xb0-\xcf]/ },
  { name: "gb18030", common: /^[\xa1\xa3\xb0-\xd7][\xa1-\xfe]/ },
  { name: "big5", common: /^[\xa1\xa4-\xc6]/ },
  { name: "euc-kr", common: /^[\xa1\xa3\xb0-\xc8][\xa1-\xfe]/ },
  { name: "iso-8859-2", region: "central", isRare: true },
  { name: "koi8-r", isRare: true },
  { name: "cp866", isRare: true },
  { name: "cp850", region: "western", isRare: true },
  { name: "macintosh", region: "western", isRare: true },
];

interface Decoding {
  page: CodePage;
  text: string;
  penalty: number;
}

/** Returns the text only if encoding it gives the same bytes back. */
function decodeExactly(bytes: Buffer, name: string): string | undefined {
  const text = iconv().decode(bytes, name);
  return !/[\x80-\x9f\ufffd]/.test(text) && iconv().encode(text, name).equals(bytes) ? text : undefined;
}

/** Only phrases with non-ASCII bytes are sampled, because ASCII keys would skew the statistics. */
function phrasesOf(raw: string): string[] {
  const phrases = new Set<string>();
  let size = 0;
  // No two-byte page uses any of the separators as a second byte.
  for (const [phrase] of raw.matchAll(/[^\n\r\t",;:=/]+/g)) {
    if (!/[\x80-\xff]/.test(phrase) || phrases.has(phrase)) continue;
    phrases.add(phrase);
    size += phrase.length;
    if (size > SAMPLE_BYTES) break;
  }
  return [...phrases];
}

function decodingsOf(sample: Buffer): Decoding[] {
  return PAGES.flatMap((page) => {
    const text = decodeExactly(sample, page.name);
    if (text === undefined) return [];
    const { common, name, isRare, region = "other" } = page;
    const uncommon = common
      ? (text.match(/\P{ASCII}/gu) ?? []).filter(
          (char) => !common.test(iconv().encode(char, name).toString("latin1")),
        )
      : [];
    return [
      { page, text, penalty: implausibilityOf(text, region) + uncommon.length / 2 + (isRare ? 0.5 : 0) },
    ];
  }).sort((a, b) => a.penalty - b.penalty);
}

/** Returns the best decodings. Plausibility narrows the list, then chardet ranks it. */
function bestDecodings(sample: Buffer): Decoding[] {
  const decodings = decodingsOf(sample);
  const limit = (decodings[0]?.penalty ?? 0) * 1.25 + 0.3;
  const matches = chardet().analyse(sample);
  const confidence = ({ page }: Decoding): number =>
    matches.find(({ name }) => [page.name, page.alias].includes(name.toLowerCase()))?.confidence ?? 0;
  const close = decodings
    .filter(
      ({ text, penalty }, i) => penalty <= limit && decodings.findIndex((each) => each.text === text) === i,
    )
    .sort((a, b) => confidence(b) - confidence(a));
  const [best] = close;
  if (!best) return [];
  // chardet is unreliable on short samples, and windows-1252 is by far the most common.
  const western = close.find(({ page }) => page.name === WESTERN);
  if (western && (sample.length < 200 || confidence(best) < confidence(western) + 15)) return [western];
  return close.filter((decoding) => confidence(decoding) > confidence(best) - 10);
}

/** Detects UTF-8 with a few invalid bytes, which any code page would garble. */
function isDamagedUtf8(raw: string): boolean {
  let [valid, invalid] = [0, 0];
  for (const [run] of raw.matchAll(/[\x80-\xff]+/g)) {
    if (isUtf8(Buffer.from(run, "latin1"))) valid += run.length;
    else invalid += run.length;
  }
  return raw.startsWith("\xef\xbb\xbf") || valid * 2 >= invalid;
}

function ambiguityError(path: string, raw: string, phrases: string[], candidates: Decoding[]): PerseusError {
  const read = (phrase: string, { page }: Decoding): string =>
    iconv().decode(Buffer.from(phrase, "latin1"), page.name);
  const phrase = phrases.find((each) => new Set(candidates.map((one) => read(each, one))).size > 1) ?? "";
  const line = raw.slice(0, raw.indexOf(phrase)).split("\n").length - 1;
  const choices = candidates.slice(0, 5).map((each) => {
    const text = oneLine(read(phrase, each));
    const from = Math.max(0, text.search(/\P{ASCII}/u) - 15);
    return `"${text.slice(from, from + 40).trim()}" in ${each.page.name}`;
  });
  return formatError(
    path,
    line,
    `this file is not UTF-8, and the line may read ${choices.join(", or ")}. Save the file as UTF-8, or set ${CODE_PAGE_ENV} to the right name.`,
  );
}

function decodeAsNamed(bytes: Buffer, path: string, name: string): string {
  if (/^(utf|ucs|base64|hex)/.test(name) || !iconv().encodingExists(name))
    throw new PerseusError(
      "usage",
      `${CODE_PAGE_ENV} is "${name}", which is not a known code page. Use a name such as ${WESTERN}.`,
    );
  const text = decodeExactly(bytes, name);
  if (text !== undefined) return text;
  throw new PerseusError(
    "format",
    `${path} is neither UTF-8 nor ${name}, which ${CODE_PAGE_ENV} names. Save the file as UTF-8.`,
  );
}

/** Decodes bytes that are not UTF-8. `guess` says what was assumed, for the user. */
export function decodeCodePage(bytes: Buffer, path: string): { text: string; name: string; guess?: string } {
  const raw = bytes.toString("latin1");
  const named = process.env[CODE_PAGE_ENV]?.trim().toLowerCase();
  if (named) return { text: decodeAsNamed(bytes, path, named), name: named };

  const phrases = phrasesOf(raw);
  const isUnreadable = raw.includes("\0") || isDamagedUtf8(raw);
  const candidates = isUnreadable ? [] : bestDecodings(Buffer.from(` ${phrases.join(" ")} `, "latin1"));
  if (candidates.length > 1) throw ambiguityError(path, raw, phrases, candidates);
  const name = candidates[0]?.page.name;
  const text = name && decodeExactly(bytes, name);
  if (!name || !text) {
    const line = raw.split("\n").findIndex((each) => !isUtf8(Buffer.from(each, "latin1")));
    const message = `this line is not valid UTF-8, and no single code page fits the file. Save the file as UTF-8.`;
    throw formatError(path, line, message);
  }
  const guess = `${path} is not UTF-8; read as ${name}. If that is wrong, save it as UTF-8 or set ${CODE_PAGE_ENV}.`;
  return { text, name, guess };
}

export function fitsCodePage(text: string, name: string): boolean {
  const { encode, decode } = iconv();
  return !/[\x80-\x9f\ufffd]/.test(text) && decode(encode(text, name), name) === text;
}

/**
 * In JSON, only strings hold non-ASCII text, so a character that the code page lacks can be a `\u` escape.
 */
export function encodeJsonInCodePage(text: string, name: string): Buffer {
  const encoded = new Map<string, string>();
  const encodeChar = (char: string): string => {
    const result =
      encoded.get(char) ?? (fitsCodePage(char, name) ? char : char.replace(/./gs, asUnicodeEscape));
    encoded.set(char, result);
    return result;
  };
  return iconv().encode(text.replace(/\P{ASCII}/gu, encodeChar), name);
}
