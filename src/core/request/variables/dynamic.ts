import { randomInt, randomUUID } from "node:crypto";
import { lazy } from "../../base/lazy";

/** The common dynamic variables, which work without loading Postman's faker library. */
const generators = new Map<string, () => unknown>([
  ["$guid", randomUUID],
  ["$randomUUID", randomUUID],
  ["$timestamp", () => Math.round(Date.now() / 1000)],
  ["$isoTimestamp", () => new Date().toISOString()],
  ["$randomInt", () => randomInt(1001)],
]);

const postmanVariables = lazy<Record<string, { generator(): unknown }>>(() =>
  require("postman-collection/lib/superstring/dynamic-variables.js"),
);

export function dynamicValue(name: string): string | undefined {
  const generator =
    generators.get(name) ?? (name.startsWith("$random") ? postmanVariables()[name]?.generator : undefined);
  return generator && String(generator());
}

export function dynamicNames(): string[] {
  return [...new Set([...generators.keys(), ...Object.keys(postmanVariables())])];
}
