// kulala.nvim's `assert`. Unlike JetBrains' `client.assert()`, a failure does not end the script.
import type { responseObject } from "./request-response";

/** `failure` is absent if the assertion holds. */
type ReportAssertion = (name: string, failure?: Error) => void;

const SHOWN_LENGTH = 200;

function valueAt(root: unknown, path: unknown): unknown {
  return String(path)
    .split(".")
    .reduce(
      (value, key) => (typeof value === "object" && value !== null ? Reflect.get(value, key) : undefined),
      root,
    );
}

/** A long value is left out, since cutting it could leave a part of a secret that masking would miss. */
function shown(value: unknown): string {
  const text = JSON.stringify(value) ?? String(value);
  return text.length > SHOWN_LENGTH ? `a value of ${text.length} characters` : text;
}

export function kulalaAssertions(
  response: () => ReturnType<typeof responseObject>,
  bodyText: string | undefined,
  report: ReportAssertion,
) {
  const check = (holds: boolean, name: string, message: unknown, detail: string): void =>
    report(String(message ?? name), holds ? undefined : new Error(detail));
  const same = (name: string, value: unknown, expected: unknown, message: unknown): void =>
    check(value === expected, name, message, `Expected ${shown(expected)}, but got ${shown(value)}`);
  const contains = (name: string, value: unknown, part: unknown, message: unknown): void =>
    check(
      typeof value === "string" && value.includes(String(part)),
      name,
      message,
      `Expected ${shown(part)} within ${shown(value)}`,
    );
  const sameAtKey =
    (name: string, find: (key: unknown) => unknown) => (key: unknown, expected: unknown, message?: unknown) =>
      same(`assert.${name} ${key}`, find(key), expected, message);
  return {
    truthy: (value: unknown, message?: unknown) =>
      check(Boolean(value), "assert", message, `Got ${shown(value)}`),
    members: {
      true: (value: unknown, message?: unknown) => same("assert.true", value, true, message),
      false: (value: unknown, message?: unknown) => same("assert.false", value, false, message),
      same: (value: unknown, expected: unknown, message?: unknown) =>
        same("assert.same", value, expected, message),
      hasString: (value: unknown, part: unknown, message?: unknown) =>
        contains("assert.hasString", value, part, message),
      bodyHas: (part: unknown, message?: unknown) => contains("assert.bodyHas", bodyText, part, message),
      responseHas: sameAtKey("responseHas", (key) => valueAt(response(), key)),
      headersHas: sameAtKey("headersHas", (key) => response().headers.valueOf(key)),
      jsonHas: sameAtKey("jsonHas", (key) => valueAt(response().body, key)),
    },
  };
}
