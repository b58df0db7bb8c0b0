// Recognises an OpenAPI description among other JSON and YAML files, without parsing it.

import { dirname, relative } from "node:path";
import { FileCache } from "../../base/files/cache";
import { isFile, statsOf } from "../../base/files/inspect";
import { readHead, readText } from "../../base/files/text-file";
import { asText, isObject, type Json } from "../../base/json/value";
import { filterYielding } from "../../base/threads/yielding";

const SNIFF_BYTES = 4096;
const USUAL_NAME =
  /(?:[/\\](?:openapi|swagger)|\.openapi)(?:\.[^/\\]*)?\.(?:json|ya?ml)$|[/\\]postman[/\\]specs[/\\].*\.(?:json|ya?ml)$/i;
const POSTMAN_NAME =
  /\.postman_\w+\.json$|\.(?:request|example|message|environment|globals)\.ya?ml$|[/\\]\.resources[/\\]/i;
export const DECLARES_VERSION =
  /"(?:openapi|swagger)"\s*:\s*"?\d|^['"]?(?:openapi|swagger)['"]?[ \t]*:[ \t]*['"]?\d/m;
const POSTMAN_MARK = /"_postman_\w+"\s*:|\/collection\/v2\.|"(?:item|requests)"\s*:\s*\[/;

/** The keys that sort before a description's version, or that generators write before it. */
const EARLY_KEY =
  /^(?:basePath|components|consumes|definitions|externalDocs|host|info|paths|produces|schemes|servers)$/;
const MAX_SEARCHED_BYTES = 32 * 1024 ** 2;
const TEST_FOLDER =
  /(?:^|[/\\])(?:_*(?:tests?|e2e|(?:test[-_]?)?fixtures?|mocks?|snapshots?)_*|test[-_]?(?:data|files|resources|cases)|[^/\\]+\.tests?|node_modules|vendor|third[-_]?party)(?:$|[/\\])/i;
/** If a project has more descriptions than this, all among its tests, they are only test data. */
const MAX_FIXTURES = 10;

export function isOpenApiDescription(value: Json | undefined): boolean {
  return isObject(value) && /^\d/.test(asText(value.openapi ?? value.swagger));
}

/** The version is nearly always at the start of a file, but sorted keys put it in the middle. */
const declaresVersion = new FileCache((path): boolean => {
  try {
    if (!isFile(path)) return false;
    const head = readHead(path, SNIFF_BYTES);
    const postman = head.search(POSTMAN_MARK);
    if (postman !== -1) return DECLARES_VERSION.test(head.slice(0, postman));
    return DECLARES_VERSION.test(head) || DECLARES_VERSION.test(readText(path));
  } catch {
    return false;
  }
}, 256);

/** Any YAML file counts, so that a broken one gets a YAML error. */
export function ownsPath(path: string): boolean {
  if (POSTMAN_NAME.test(path)) return false;
  return /\.ya?ml$/i.test(path) || (/\.json$/i.test(path) && declaresVersion.get(path));
}

export function hasOpenApiFileName(path: string): boolean {
  return USUAL_NAME.test(path) && !POSTMAN_NAME.test(path);
}

/** The top-level keys of JSON or YAML that may be cut short, each with the offset after its colon. */
function* rootKeysIn(text: string): Generator<[key: string, end: number]> {
  if (!/^\s*[[{]/.test(text)) {
    for (const { 0: whole, 1: key = "", index } of text.matchAll(/^['"]?(\w[\w$-]*)['"]?[ \t]*:/gm))
      yield [key, index + whole.length];
    return;
  }
  let depth = 0;
  for (const { 0: token, 1: key, 2: colon, index } of text.matchAll(
    /"([^"\\]*(?:\\.[^"\\]*)*)"(\s*:)?|[[\]{}]/g,
  )) {
    if (key === undefined) depth += token === "[" || token === "{" ? 1 : -1;
    else if (colon && depth === 1) yield [key, index + token.length];
  }
}

/** Only the top level counts, since a package.json may depend on a package named "swagger". */
function hasVersionAtRoot(text: string): boolean {
  for (const [key, end] of rootKeysIn(text))
    if (key === "openapi" || key === "swagger") return /^\s*['"]?[23]\.\d/.test(text.slice(end, end + 80));
  return false;
}

/** Reads the whole file only if its first keys are those of a description with sorted keys. */
const looksLikeDescription = new FileCache((path): boolean => {
  try {
    const head = readHead(path, SNIFF_BYTES);
    if (hasVersionAtRoot(head)) return true;
    const keys = [...rootKeysIn(head)].map(([key]) => key).filter((key) => !key.startsWith("x-"));
    const size = statsOf(path)?.size ?? 0;
    if (size <= SNIFF_BYTES || size > MAX_SEARCHED_BYTES) return false;
    if (keys.length === 0 || !keys.every((key) => EARLY_KEY.test(key))) return false;
    const text = readText(path);
    return DECLARES_VERSION.test(text) && hasVersionAtRoot(text);
  } catch {
    return false;
  }
}, 200_000);

/** Whether a file is a description by its content alone. The caller must have checked that it may be read. */
export function hasOpenApiContent(path: string): boolean {
  return /\.(?:json|ya?ml)$/i.test(path) && !POSTMAN_NAME.test(path) && looksLikeDescription.get(path);
}

/** Finds the descriptions among a project's files, which must all be readable without permission. */
export function findDescriptions(files: readonly string[]): Promise<string[]> {
  return filterYielding(files, (path) =>
    hasOpenApiFileName(path) ? declaresVersion.get(path) : hasOpenApiContent(path),
  );
}

/** Whether a file is among a project's tests, or in another project's code. */
export function isFixture(root: string, path: string): boolean {
  return TEST_FOLDER.test(relative(root, dirname(path)));
}

/** Puts fixtures last. Drops those without a usual file name, unless a few fixtures are all there is. */
export function withoutLikelyFixtures(root: string, descriptions: readonly string[]): string[] {
  const own = descriptions.filter((path) => !isFixture(root, path));
  if (own.length === 0 && descriptions.length <= MAX_FIXTURES) return [...descriptions];
  return [...own, ...descriptions.filter((path) => isFixture(root, path) && hasOpenApiFileName(path))];
}
