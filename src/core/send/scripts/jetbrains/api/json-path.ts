import { missing } from "./missing";

type Library = typeof import("jsonpath-rfc9535");

const QUOTED = /'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"/g;
/** A name after a dot, which JetBrains lets hold more than the standard does. */
const LOOSE_NAME = new RegExp(`${QUOTED.source}|(\\.\\.?)([\\w$@]+(?:-[\\w$@]+)+|[\\d$@][\\w$@]*)`, "g");

function standardPath(path: string): string {
  const rooted = path.startsWith("$") ? path : `$.${path}`;
  return rooted
    .replace(LOOSE_NAME, (whole, dots?: string, name?: string, at = 0) => {
      const isFraction = /[\s<>=(]-?\d+$/.test(rooted.slice(0, at));
      return dots && !isFraction ? `${dots}['${name}']` : whole;
    })
    .replace(new RegExp(`(${QUOTED.source}|\\.\\.)|\\.(?=\\[)`, "g"), "$1");
}

/** A path to one place gives its value, or null. One that may match several gives a list. */
export function jsonPath(load: () => Library, value: unknown, expression: unknown): unknown {
  const [, path = "", method] = /^(.*?)(?:\.(\w+)\(\))?$/s.exec(String(expression).trim()) ?? [];
  if (method && method !== "length" && method !== "size") missing(`${method}() in a JSONPath`);
  const root = typeof value === "string" ? JSON.parse(value) : value;
  const { query } = load();
  let matches: unknown[];
  try {
    matches = query(root, standardPath(path));
  } catch {
    throw new Error(`"${expression}" is no JSONPath that Perseus reads. Try $.items[0].id.`);
  }
  const found = /\.\.|[*?,:]/.test(path.replace(QUOTED, "")) ? matches : (matches[0] ?? null);
  return method && found !== null ? Object.keys(found).length : found;
}
