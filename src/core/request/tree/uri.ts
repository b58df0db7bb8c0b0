// perseus://FILE                 the explorer
// perseus://FILE::Users/Log+in   a request or folder; "~2" marks the second of a name
// perseus://FILE::               the collection's own variables and auth
// …@pre, …@test, FILE::@env      a script, an environment
// Nothing in a URI is special on Vim's command line, so `:edit` takes it as it is.
import type { PlatformPath } from "node:path";
import * as nativePath from "node:path";
import { canonicalPath } from "../../base/files/windows-path";
import { memoized } from "../../base/memo";
import { splitOnce } from "../../base/text";
import type { TreeNode } from "./node";

const SCHEME = "perseus://";

export interface Address {
  file: string;
  /** Absent for the explorer. */
  route?: string;
  facet?: string;
}

function hex(text: string): string {
  return [...Buffer.from(text)]
    .map((byte) => `=${byte.toString(16).toUpperCase().padStart(2, "0")}`)
    .join("");
}

function encode(text: string): string {
  return text.replace(/[^\p{L}\p{N} ._-]+/gu, hex).replaceAll(" ", "+");
}

function decode(text: string): string {
  return text
    .replaceAll("+", " ")
    .replace(/(?:=[0-9A-F]{2})+/g, (run) => Buffer.from(run.replaceAll("=", ""), "hex").toString());
}

/** Buffer names ignore case on some systems, so namesakes are counted that way. */
const childSegments = memoized((parent: TreeNode): string[] => {
  const seen = new Map<string, number>();
  return parent.children.map(({ name }) => {
    // An ending such as ".zip" would wake other plugins' autocommands.
    const segment = encode(name).replace(/\.(?=\w*$)/, hex);
    const nth = (seen.get(segment.toLowerCase()) ?? 0) + 1;
    seen.set(segment.toLowerCase(), nth);
    return nth > 1 || segment === "" ? `${segment}~${nth}` : segment;
  });
});

export function routeOf(node: TreeNode): string {
  const { parent } = node;
  if (!parent) return "";
  const position = parent.children[node.index] === node ? node.index : parent.children.indexOf(node);
  return `${parent.parent ? `${routeOf(parent)}/` : ""}${childSegments(parent)[position]}`;
}

export function nodeAt(root: TreeNode, route: string): TreeNode | undefined {
  let node: TreeNode | undefined = root;
  for (const segment of route ? route.split("/") : [])
    node = node?.children[childSegments(node).indexOf(segment)];
  return node;
}

export function formatUri({ file, route, facet }: Address, path: PlatformPath = nativePath): string {
  const names = canonicalPath(file, path)
    .split(path.sep)
    .map((name, i) => (i === 0 && /^[A-Za-z]:$/.test(name) ? name : encode(name)));
  return `${SCHEME}${names.join("/")}${route === undefined ? "" : `::${route}`}${facet ? `@${facet}` : ""}`;
}

export function parseUri(uri: string, path: PlatformPath = nativePath): Address {
  const [file, rest] = splitOnce(uri.slice(SCHEME.length).replaceAll("\\", "/"), "::");
  const [route, facet] = rest === undefined ? [] : splitOnce(rest, "@");
  return { file: canonicalPath(path.resolve(canonicalPath(decode(file), path)), path), route, facet };
}
