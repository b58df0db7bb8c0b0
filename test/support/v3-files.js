import { join } from "node:path";
import { tempFolder } from "./files";

export const SHOP = "postman/collections/Shop";
export const DEFINITION = ".resources/definition.yaml";

export function requestYaml(url, rest = "") {
  return `$kind: http-request\nmethod: GET\nurl: "${url}"\n${rest}`;
}

/** A workspace with `files` in its collection, and `others` at its top. */
export function v3Project(files, others = {}) {
  const inside = Object.entries(files).map(([name, text]) => [`${SHOP}/${name}`, text]);
  const root = tempFolder({ ...Object.fromEntries(inside), ...others });
  return { root, path: join(root, SHOP) };
}
