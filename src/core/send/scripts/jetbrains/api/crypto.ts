// JetBrains' `crypto` object: hashes and HMACs, built on the sandbox's crypto-js.
import { strictObject, throwUnsupported } from "./unsupported";

/** The part of crypto-js that is used. */
interface Words {
  toString(encoder: Encoder): string;
}
interface Encoder {
  parse(text: string): Words;
}
interface Hasher {
  update(words: Words): void;
  finalize(): Words;
}
export interface CryptoJs {
  enc: Record<"Utf8" | "Latin1" | "Utf16" | "Utf16LE" | "Hex" | "Base64", Encoder>;
  algo: Record<Algorithm, { create(): Hasher }> & { HMAC: { create(hash: unknown, key: Words): Hasher } };
}

const ALGORITHMS = ["MD5", "SHA1", "SHA224", "SHA256", "SHA384", "SHA512"] as const;
type Algorithm = (typeof ALGORITHMS)[number];

const ENCODINGS: Record<string, keyof CryptoJs["enc"]> = {
  utf8: "Utf8",
  iso88591: "Latin1",
  latin1: "Latin1",
  usascii: "Latin1",
  ascii: "Latin1",
  utf16be: "Utf16",
  utf16le: "Utf16LE",
};

/** Rejects null, so that an undefined secret does not sign with the text "null". */
function requireText(text: unknown, kind: string, shape = /^/): string {
  if (text === null || text === undefined) throw new TypeError(`crypto needs ${kind}, and got ${text}.`);
  if (!shape.test(String(text))) throw new TypeError(`crypto needs ${kind}, and got other text.`);
  return String(text);
}

export function cryptoObject(load: () => CryptoJs) {
  const parsers = {
    Text(text: unknown, encoding = "UTF-8"): Words {
      const name =
        ENCODINGS[encoding.toLowerCase().replace(/[-_]/g, "")] ?? throwUnsupported(`encoding ${encoding}`);
      return load().enc[name].parse(requireText(text, "text"));
    },
    Hex: (text: unknown): Words =>
      load().enc.Hex.parse(requireText(text, "hex digits", /^(?:[\da-f]{2})*$/i)),
    Base64: (text: unknown): Words =>
      load().enc.Base64.parse(
        requireText(text, "Base64", /^[\w+/-]*=*$/)
          .replaceAll("-", "+")
          .replaceAll("_", "/"),
      ),
  };
  /** Makes one method for each input format: text, hex and Base64. */
  const methodsByFormat = (nameOf: (format: string) => string, use: (words: Words) => unknown) =>
    Object.fromEntries(
      Object.entries(parsers).map(([format, parse]) => [
        nameOf(format),
        (text: unknown, encoding?: string) => use(parse(text, encoding)),
      ]),
    );

  const builderOf = (hasher: Hasher): object => {
    const update = (words: Words): object => {
      hasher.update(words);
      return builder;
    };
    const digest = (): object => {
      const words = hasher.finalize();
      const base64 = words.toString(load().enc.Base64);
      return strictObject("digest()", {
        toHex: () => words.toString(load().enc.Hex),
        toBase64: (isUrlSafe = false) =>
          isUrlSafe ? base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "") : base64,
      });
    };
    const builder = strictObject("hash", {
      ...methodsByFormat((each) => `updateWith${each}`, update),
      digest,
    });
    return builder;
  };
  const hmacMethods = (name: Algorithm): object =>
    methodsByFormat(
      (each) => `with${each}Secret`,
      (key) => builderOf(load().algo.HMAC.create(load().algo[name], key)),
    );
  const byAlgorithm = (make: (name: Algorithm) => object) =>
    Object.fromEntries(ALGORITHMS.map((name) => [name.toLowerCase(), () => make(name)]));

  return strictObject("crypto", {
    ...byAlgorithm((name) => builderOf(load().algo[name].create())),
    hmac: strictObject("crypto.hmac", byAlgorithm(hmacMethods)),
  });
}
