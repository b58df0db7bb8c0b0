// REST Client's $randomInt and JetBrains' $random. In both, the upper bound is exclusive.
// Scripts use these too, so they need nothing that the sandbox lacks, such as node:crypto.

import { variableError, withoutArguments } from "./error";

const LOWER = "abcdefghijklmnopqrstuvwxyz";
const LETTERS = LOWER + LOWER.toUpperCase();
const DIGITS = "0123456789";
const HEX = `${DIGITS}abcdef`;
/** In hexadecimal digits. */
const DIGEST_LENGTHS = { md5: 32, sha1: 40, sha256: 64, sha512: 128 };
const MAX_LENGTH = 1_000_000;

type Generator = (name: string, args: string[]) => string;

function between(name: string, args: string[], example: string): string {
  const [from, to] = args.every((each) => /^[-+]?\d+$/.test(each)) ? args.map(BigInt) : [];
  if (args.length !== 2 || from === undefined || to === undefined || from >= to)
    throw variableError(name, `takes two whole numbers, the smaller first, as in {{${example}}}.`);
  const span = to - from;
  // Far more bits than the span has, so that the remainder favours no value.
  return String(from + (BigInt(`0x${randomText(HEX, span.toString(16).length + 16)}`) % span));
}

/** The default range is 0 to 1000. A single argument is the upper bound. */
function bounds(args: string[]): string[] {
  return args.length > 1 ? args : ["0", args[0] ?? "1000"];
}

const integer: Generator = (name, args) => between(name, bounds(args), "$random.integer(1, 10)");

const float: Generator = (name, args) => {
  const [from = NaN, to = NaN] = bounds(args).map((each) => (each === "" ? NaN : Number(each)));
  if (args.length > 2 || !Number.isFinite(to - from) || from >= to)
    throw variableError(name, "takes two numbers, the smaller first, as in {{$random.float(0.5, 2)}}.");
  const value = from + Math.random() * (to - from);
  return String(value < to ? value : from);
};

function randomText(alphabet: string, length: number): string {
  let text = "";
  while (text.length < length) {
    // One call fills at most 64 KB.
    const numbers = crypto.getRandomValues(new Uint32Array(Math.min(length - text.length, 16_384)));
    for (const number of numbers) text += alphabet[number % alphabet.length];
  }
  return text;
}

function textGenerator(alphabet: string): Generator {
  return (name, [given = "", ...rest]) => {
    const length = Number(given);
    if (rest.length > 0 || !/^\d+$/.test(given) || length < 1 || length > MAX_LENGTH)
      throw variableError(
        name,
        `takes a length from 1 to ${MAX_LENGTH}, as in {{${name.split("(")[0]}(8)}}.`,
      );
    return randomText(alphabet, length);
  };
}

const bool = withoutArguments(() => String(randomText("01", 1) === "1"));
const digit = withoutArguments(() => randomText(DIGITS, 1));

export const GENERATORS = new Map<string, Generator>([
  ["integer", integer],
  ["float", float],
  ["alphabetic", textGenerator(LETTERS)],
  ["alphanumeric", textGenerator(`${LETTERS}${DIGITS}_`)],
  ["hexadecimal", textGenerator(HEX)],
  ["email", withoutArguments(() => `${randomText(LOWER, 10)}@example.com`)],
  ["bool", bool],
  ["bool.bool", bool],
  ["number.numberBetween", integer],
  ["number.digits", textGenerator(DIGITS)],
  ["number.digit", digit],
  ["number.randomDigit", digit],
  ["number.randomDigitNotZero", withoutArguments(() => randomText(DIGITS.slice(1), 1))],
  ["number.randomNumber", withoutArguments(() => String(Number(randomText(DIGITS, 9))))],
  ["lorem.characters", textGenerator(LOWER + DIGITS)],
  ...Object.entries(DIGEST_LENGTHS).map(
    ([hash, length]) => [`crypto.${hash}`, withoutArguments(() => randomText(HEX, length))] as const,
  ),
]);

export function randomBetween(name: string, argument: string): string {
  return argument === "" ? integer(name, []) : between(name, argument.split(/\s+/), "$randomInt 1 10");
}
