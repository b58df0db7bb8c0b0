import { randomInt, randomUUID } from "node:crypto";

/** The common ones, which spare loading Postman's faker. */
const generators = new Map<string, () => unknown>([
  ["$guid", randomUUID],
  ["$randomUUID", randomUUID],
  ["$timestamp", () => Math.round(Date.now() / 1000)],
  ["$isoTimestamp", () => new Date().toISOString()],
  ["$randomInt", () => randomInt(1001)],
]);
let isComplete = false;

export function generate(name: string): string | undefined {
  const generator = generators.get(name);
  return generator && String(generator());
}

export function needsMoreGenerators(name: string): boolean {
  return !isComplete && name.startsWith("$random");
}

export async function loadGenerators(): Promise<string[]> {
  const { default: all } = await import("postman-collection/lib/superstring/dynamic-variables.js");
  for (const [name, { generator }] of Object.entries(all))
    if (!generators.has(name)) generators.set(name, generator);
  isComplete = true;
  return [...generators.keys()];
}
