// Reads JSON and YAML files that are never edited, such as schemas and API descriptions.
import { FileCache } from "../files/cache";
import { readText } from "../files/text-file";
import { parseExactJson } from "../json/parse";
import { type ContainerEnds, membersOf, skipSpace } from "../json/scan";
import { asObject, type Json } from "../json/value";
import { memoized } from "../memo";
import { fingerprint, positionAt } from "../text";
import { inWorker, isLarge } from "../threads/worker";
import { isLongInteger, type LongInteger, longIntegersIn, placeLongIntegers } from "./long-integers";
import { type Offsets, offsetAt, parseYamlWithOffsets } from "./yaml";

export interface StructuredFile {
  /** An absolute path, or an http(s) URL. */
  source: string;
  /** Differs whenever the text does. */
  revision: string;
  text: string;
  value: Json;
  /** Only for a YAML file. */
  offsets?: Offsets;
  /** The result of `addressesIn`, if a worker has computed it. */
  addresses?: string[];
}

/** Throws an error that names the line. */
export function parseStructured(text: string, source: string): StructuredFile {
  const isJson = /\.json$/i.test(source) || (!/\.ya?ml$/i.test(source) && /^\s*\{/.test(text));
  const parsed = isJson
    ? { value: parseExactJson(text, source, isLongInteger) }
    : parseYamlWithOffsets(text, source);
  return { source, revision: fingerprint(text), text, ...parsed };
}

type Transferable = Omit<StructuredFile, "text"> & { integers: LongInteger[] };

/** The worker's side of `parseInBackground`. */
export function parseForTransfer(text: string, source: string): Transferable {
  const { text: _text, ...file } = parseStructured(text, source);
  return { ...file, addresses: addressesIn({ ...file, text }), integers: longIntegersIn(file.value) };
}

/** Like `parseStructured`, but a large text is parsed in a worker. */
export async function parseInBackground(text: string, source: string): Promise<StructuredFile> {
  if (!isLarge(text)) return parseStructured(text, source);
  const { integers, ...file } = await inWorker<Transferable>("parseJsonOrYaml", text, source);
  return { ...file, text, value: placeLongIntegers(file.value, integers) };
}

const files = new FileCache<StructuredFile>((path) => parseStructured(readText(path), path), 2000);

/** The same object for as long as the file is unchanged, so what is made from it can be memoized. */
export function readStructured(path: string): StructuredFile {
  return files.get(path);
}

/** Fills the cache of `readStructured` without blocking this thread. */
export function preloadStructured(path: string): Promise<StructuredFile> {
  return files.preload(path, async () => parseInBackground(readText(path), path));
}

/** Whether an address means the file itself, by the URI that an OpenAPI description gives itself in `$self`. */
export function isOwnAddress({ value }: StructuredFile, address: string): boolean {
  const { $self } = asObject(value);
  if (address === "" || typeof $self !== "string") return address === "";
  // `$self` may be relative too.
  const base = URL.canParse($self, "self:/") ? new URL($self, "self:/").href : undefined;
  return base !== undefined && URL.canParse(address, base) && new URL(address, base).href === base;
}

/** The other files that a file's `$ref`s name, as they are written. */
export function addressesIn(file: StructuredFile): string[] {
  if (file.addresses) return file.addresses;
  const addresses = new Set<string>();
  const containers = new Set(file.value instanceof Object ? [file.value] : []);
  for (const container of containers) {
    for (const [key, value] of Object.entries(container)) {
      if (typeof value === "object" && value !== null) containers.add(value);
      else if (key === "$ref" && typeof value === "string") addresses.add(value.replace(/#.*/s, ""));
    }
  }
  return [...addresses].filter((address) => !isOwnAddress(file, address));
}

const knownEnds = memoized((_file: StructuredFile): ContainerEnds => new Map());

function jsonOffsetAt(file: StructuredFile, path: readonly string[]): number {
  const { text } = file;
  let at = { start: skipSpace(text, 0), valueStart: skipSpace(text, 0) };
  for (const key of path) {
    const isContainer = text[at.valueStart] === "{" || text[at.valueStart] === "[";
    const members = isContainer ? membersOf(text, at.valueStart, knownEnds(file)) : [];
    const member = members.findLast((each) => each.key === key);
    if (!member) break;
    at = member;
  }
  return at.start;
}

/** Returns the zero-based line of the value at `path`, or of its nearest ancestor in the text. */
export function lineOf(file: StructuredFile, path: readonly string[]): number {
  return positionAt(file.text, file.offsets ? offsetAt(file.offsets, path) : jsonOffsetAt(file, path)).line;
}
