import { PerseusError } from "../errors";
import { type Json, sameJson } from "../json/value";
import { parseYaml } from "./parse";
import { printYaml } from "./print";

/** Turns `text`, which parses to `before`, into text that parses to `after`. */
export function rewriteYaml(text: string, before: Json, after: Json): string {
  if (before === after) return text;
  const result = printYaml(after);
  if (sameJson(parseYaml(result, ""), after)) return result;
  throw new PerseusError("format", "This edit would not read back the same. Make it in the YAML file.");
}
