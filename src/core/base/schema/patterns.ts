// Runs regular expressions from users' files under a time limit, since they may backtrack catastrophically.

import { createContext, Script } from "node:vm";
import { lazy } from "../lazy";
import { memoizedByText } from "../lru";

const TIMEOUT_MS = 50;
const TOTAL_BUDGET_MS = 200;
const MAX_UNGUARDED_STEPS = 1e6;
const MAX_REMEMBERED = 2000;

/** These counts bound the backtracking. */
interface Complexity {
  repetitions: number;
  alternatives: number;
}

interface Pattern {
  regex?: RegExp;
  /** The length of the shortest text that it ran out of time on. */
  tooLong: number;
}

const sandbox = lazy(() => ({ script: new Script("regex.test(text)"), context: createContext() }));

const LITERAL = /^\/(.+)\/([gimsuvyxADU]*)$/s;
const ANCHORED = /^(?:\((?:\?:)?)*\^|(?<!\\)\$\)*$/;

/**
 * Generators often write a pattern as their language's literal, as in `/^\d+$/i`. Without an anchor or a
 * common flag, the slashes may be meant, as in `/api/`, and then the pattern stays as it is.
 */
export function withoutDelimiters(pattern: string): { source: string; flags: string } {
  const [, source, flags = ""] = LITERAL.exec(pattern) ?? [];
  if (source === undefined || !(ANCHORED.test(source) || /^(?:i|g|gi|ig)$/.test(flags)))
    return { source: pattern, flags: "" };
  // These do not change whether a text matches, or `compilePattern` chooses them. PHP's D is JavaScript's default.
  return { source, flags: flags.replace(/[guyD]/g, "") };
}

export function compilePattern(pattern: string): RegExp | undefined {
  const { source, flags } = withoutDelimiters(pattern);
  // These mean something else in the dialects of Java, Ruby and POSIX.
  if (/\\[AZzQhRG]|\[:\w+:\]|&&/.test(source)) return undefined;
  for (const mode of /\\p\{/i.test(source) ? ["u"] : ["u", ""]) {
    try {
      return new RegExp(source, flags + mode);
    } catch {
      // Unicode mode refuses needless escapes.
    }
  }
  return undefined;
}

const complexityOf = memoizedByText(MAX_REMEMBERED, (source): Complexity => {
  const bare = source.replace(/\\[1-9k]/g, ")*").replace(/\\.|\[(?:\\.|[^\]\\])*\]?/gs, "a");
  const count = (regex: RegExp): number => bare.match(regex)?.length ?? 0;
  return {
    repetitions: /\)[*+{]/.test(bare) ? Infinity : count(/[*+]|,\d*\}/g) + 1,
    alternatives: count(/[?|]/g),
  };
});

/**
 * Returns undefined if the match ran out of time. Only the timeout of `node:vm` can stop one. It starts a
 * thread, so cheap matches run without it.
 */
export function testWithin(timeout: number, regex: RegExp, text: string): boolean | undefined {
  const { repetitions, alternatives } = complexityOf(regex.source);
  if ((text.length + 2) ** repetitions * 2 ** alternatives <= MAX_UNGUARDED_STEPS) return regex.test(text);
  const { script, context } = sandbox();
  try {
    return script.runInContext(Object.assign(context, { regex, text }), { timeout });
  } catch {
    return undefined;
  }
}

const patternOf = memoizedByText(
  MAX_REMEMBERED,
  (source): Pattern => ({ regex: compilePattern(source), tooLong: Infinity }),
);

/** The inside of a pattern such as `/\d+/`, whose slashes may or may not be delimiters. */
export function insideSlashes(pattern: string): string | undefined {
  const [, source] = LITERAL.exec(pattern) ?? [];
  return source && /[\\[*+{|]/.test(source) && withoutDelimiters(pattern).source === pattern
    ? source
    : undefined;
}

/** Matches patterns until its time is used up. */
export class PatternMatcher {
  #spent = 0;

  /** Returns undefined if the pattern is unsupported or too slow. */
  test(source: string, text: string): boolean | undefined {
    if (this.#spent > TOTAL_BUDGET_MS) return undefined;
    const pattern = patternOf(source);
    if (!pattern.regex || text.length >= pattern.tooLong) return undefined;
    const start = performance.now();
    const result = testWithin(TIMEOUT_MS, pattern.regex, text);
    if (result === undefined) pattern.tooLong = text.length;
    this.#spent += performance.now() - start;
    return result;
  }
}
