// Preserves a response's large integers. A script sees them as rounded JavaScript numbers, and the exact
// digits are restored when it stores one in a variable.

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;
const LONG_INTEGER = /^-?\d{16,}$/;
const LONG_NUMBERS = /-?\d(?:\.\d+)?e\+\d+|-?\d{16,}/g;
const MARK = "\0digits";

/** For each rounded number, the exact digits that the script has read. */
type Reads = Map<string, Set<string>>;

export class LargeIntegers {
  readonly #all: Reads = new Map();
  readonly #recent: Reads = new Map();
  #text = "";

  /** Like JSON.parse, but tracks which large integers the script reads. */
  parse(text: string): unknown {
    if (!/\d{16}/.test(text)) return JSON.parse(text);
    this.#text = text;
    const marked = text.replace(STRING_OR_NUMBER, (token) =>
      LONG_INTEGER.test(token) && String(Number(token)) !== token ? JSON.stringify({ [MARK]: token }) : token,
    );
    const root = { value: JSON.parse(marked) };
    const holders: Record<string, unknown>[] = [root];
    for (const holder of holders) {
      for (const [key, value] of Object.entries(holder)) {
        if (typeof value !== "object" || value === null) continue;
        if (MARK in value) this.#watch(holder, key, String(value[MARK]));
        else holders.push(value as Record<string, unknown>);
      }
    }
    return root.value;
  }

  /** Different ids can round to the same number, so a getter records which of them the script reads. */
  #watch(holder: object, key: string, digits: string): void {
    const rounded = String(Number(digits));
    Object.defineProperty(holder, key, {
      get: () => {
        for (const reads of [this.#all, this.#recent])
          reads.set(rounded, (reads.get(rounded) ?? new Set()).add(digits));
        return Number(digits);
      },
      set: (value) => Object.defineProperty(holder, key, { value, writable: true }),
    });
  }

  /** Numbers that are read from now on belong to the arguments of the next `set()` call. */
  beginCall(): void {
    this.#recent.clear();
  }

  isRoundedIn(text: string): boolean {
    return (text.match(LONG_NUMBERS) ?? []).some((number) => this.#all.has(number));
  }

  /** Replaces each rounded number in the text with the response's exact digits. */
  restore(text: string): string {
    if (this.#all.size === 0) return text;
    return text.replace(LONG_NUMBERS, (number) => {
      const [digits = number, other] = this.#recent.get(number) ?? this.#all.get(number) ?? [];
      if (digits === number || (!this.#recent.has(number) && this.#text.includes(number) && !other))
        return number;
      if (other === undefined) return digits;
      throw new Error(
        `${number} is ${digits} or ${other}, rounded. Pass the field directly, as in set(name, response.body.id).`,
      );
    });
  }
}
