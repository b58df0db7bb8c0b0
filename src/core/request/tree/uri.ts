// An item has two spellings. Nothing in its URI is special on Vim's command line, so `:edit` takes it
// as it is. Its buffer's name ends in its title, since tab lines and pickers show just that part.
//
//   URI, after perseus://FILE   buffer name, after perseus://FILE
//   (nothing)                   ::@explorer/My API.json      the explorer, if the URI does not end so
//   ::Users/Log+in              ::/Users/Log in              a request or folder; "~2" marks a namesake
//   ::                          ::@collection/My API         the collection's own variables and auth
//   ::Users@test                ::@test/Users (test)         a script; also @pre, and @collection@test
//   ::@env                      ::@env/Staging               an environment
import type { PlatformPath } from "node:path";
import * as nativePath from "node:path";
import { canonicalPath } from "../../base/files/windows-path";
import { memoized } from "../../base/memo";
import { oneLine, splitOnce } from "../../base/text";
import { titleOf } from "./inheritance";
import type { TreeNode } from "./node";

const SCHEME = "perseus://";
const MAX_LABEL_LENGTH = 120;
const SCRIPT_ENDINGS: Record<string, string> = { pre: " (pre-request)", test: " (test)" };

/** Separators, what a tab line would evaluate, and what would run if a plugin forgot to escape the name. */
const LOOK_ALIKES: Record<string, string> = { "/": "∕", "\\": "∖", "%": "％", "`": "ˋ", "|": "∣" };

export interface Address {
  file: string;
  /** Absent for the explorer. That of a buffer's name starts with a slash. */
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

/** A title as one part of a buffer's name. */
function literal(title: string): string {
  const characters = [...oneLine(title.toWellFormed()).replace(/\p{Bidi_Control}/gu, "")];
  const short = characters.slice(0, MAX_LABEL_LENGTH).join("").trim();
  return (characters.length > MAX_LABEL_LENGTH ? `${short}…` : short || "(unnamed)")
    .replace(/[/\\%`|]/g, (char) => LOOK_ALIKES[char] ?? char)
    .replace(/(?<=^(?:zip|tar)file):/i, "꞉");
}

/** An ending such as ".zip" would wake other plugins' autocommands, and ".." is no name in a path. */
function label(title: string): string {
  return literal(title).replace(/\.(?=\d*[A-Za-z]\w*$)|^\.(?=\.?$)/, "․");
}

/** Buffer names ignore case on some systems, so namesakes are counted that way. */
function numbered(segments: string[]): string[] {
  const seen = new Map<string, number>();
  return segments.map((segment) => {
    let nth = seen.get(segment.toLowerCase()) ?? 0;
    let unique: string;
    // A title may itself end in "~2".
    do unique = ++nth > 1 || segment === "" ? `${segment}~${nth}` : segment;
    while (seen.has(unique.toLowerCase()));
    seen.set(unique.toLowerCase(), 1).set(segment.toLowerCase(), nth);
    return unique;
  });
}

const childSegments = memoized(({ children }: TreeNode) =>
  // As for a label, the ending is disguised.
  numbered(children.map(({ name }) => encode(name).replace(/\.(?=\w*$)/, hex))),
);
const childLabels = memoized(({ children }: TreeNode) =>
  numbered(children.map((node) => label(titleOf(node)))),
);

function pathOf(node: TreeNode, spell: (parent: TreeNode) => string[]): string {
  const { parent } = node;
  if (!parent) return "";
  const position = parent.children[node.index] === node ? node.index : parent.children.indexOf(node);
  return `${parent.parent ? `${pathOf(parent, spell)}/` : ""}${spell(parent)[position]}`;
}

export function routeOf(node: TreeNode): string {
  return pathOf(node, childSegments);
}

export function nodeAt(root: TreeNode, route: string): TreeNode | undefined {
  const [spell, path] = route.startsWith("/") ? [childLabels, route.slice(1)] : [childSegments, route];
  let node: TreeNode | undefined = root;
  for (const segment of path ? path.split("/") : []) node = node?.children[spell(node).indexOf(segment)];
  return node;
}

export function formatUri({ file, route, facet }: Address, path: PlatformPath = nativePath): string {
  const names = canonicalPath(file, path)
    .split(path.sep)
    .map((name, i) => (i === 0 && /^[A-Za-z]:$/.test(name) ? name : encode(name)));
  return `${SCHEME}${names.join("/")}${route === undefined ? "" : `::${route}`}${facet ? `@${facet}` : ""}`;
}

export function nodeBufferName(file: string, node: TreeNode, script?: string): string {
  const kind = `${node.parent ? "" : "@collection"}${script ? `@${script}` : ""}`;
  const path = node.parent ? pathOf(node, childLabels) : label(titleOf(node));
  return `${formatUri({ file })}::${kind}/${path}${SCRIPT_ENDINGS[script ?? ""] ?? ""}`;
}

export function environmentBufferName(file: string, title: string): string {
  return `${formatUri({ file })}::@env/${label(title)}`;
}

export function explorerBufferName(file: string, path: PlatformPath = nativePath): string {
  const [uri, tail] = [formatUri({ file }, path), `/${literal(path.basename(file))}`];
  return uri.endsWith(tail) ? uri : `${uri}::@explorer${tail}`;
}

function parseItem(item: string): Omit<Address, "file"> {
  const [, whole, facet, path] = /^(@explorer|@collection)?(?:@(\w+))?(\/.*)$/s.exec(item) ?? [];
  if (path === undefined) {
    const [route, suffix] = splitOnce(item, "@");
    return { route, facet: suffix };
  }
  if (whole === "@explorer") return {};
  const ending = SCRIPT_ENDINGS[facet ?? ""];
  const route = ending && path.endsWith(ending) ? path.slice(0, -ending.length) : path;
  return { route: whole || facet === "env" ? "" : route, facet };
}

/** Takes either spelling. */
export function parseUri(uri: string, path: PlatformPath = nativePath): Address {
  const [file, item] = splitOnce(uri.slice(SCHEME.length).replaceAll("\\", "/"), "::");
  return {
    file: canonicalPath(path.resolve(canonicalPath(decode(file), path)), path),
    ...(item !== undefined && parseItem(item)),
  };
}
