// The dynamic variables, which scripts use without braces.
import { closed } from "./missing";

const DIGITS = "0123456789";
const LOWER = "abcdefghijklmnopqrstuvwxyz";
const LETTERS = LOWER + LOWER.toUpperCase();

const float = (from = 0, to = 1000): number => from + Math.random() * (to - from);
const integer = (from = 0, to = 1000): number => Math.floor(float(from, to));

function drawn(alphabet: string): (length?: number) => string {
  return (length = 10) => Array.from({ length }, () => alphabet[integer(0, alphabet.length)]).join("");
}

export const dynamicVariables = {
  get $uuid() {
    return crypto.randomUUID();
  },
  get $timestamp() {
    return Math.round(Date.now() / 1000);
  },
  get $isoTimestamp() {
    return new Date().toISOString();
  },
  get $randomInt() {
    return integer();
  },
  $random: closed("$random", {
    get uuid() {
      return crypto.randomUUID();
    },
    get email() {
      return `${drawn(LOWER)()}@example.com`;
    },
    // These two also stand without a range.
    integer: Object.assign(integer, { toString: () => String(integer()), toJSON: () => integer() }),
    float: Object.assign(float, { toString: () => String(float()), toJSON: () => float() }),
    alphabetic: drawn(LETTERS),
    alphanumeric: drawn(`${LETTERS}${DIGITS}_`),
    hexadecimal: drawn(`${DIGITS}abcdef`),
  }),
};
