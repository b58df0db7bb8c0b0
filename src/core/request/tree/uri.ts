// An item's URI is also the name of its buffer. It ends in the item's title, since tab lines and pickers show
// just that part. Characters that are special on Vim's command line or in a buffer pattern are replaced by
// similar Unicode ones, so `:edit`, `:bdelete` and `bufnr()` take a URI as it is.
//
//   After perseus://FILE         Older encoded form  Opens
//   ::@explorer/My API.json      (nothing)           the explorer; left out if the URI ends in that name
//   ::/Users/Log in              ::Users/Log+in      a request or folder; "~2" marks a repeated name
//   ::@collection/My API         ::                  the collection's own variables and auth
//   ::@test/Users (test)         ::Users@test        a script; also @pre, and @collection@test
//   ::@env/Staging               ::@env              an environment

import * as nativePath from "node:path";
import { PerseusError } from "../../base/errors";
import { pathIdentity } from "../../base/files/identity";
import { canonicalPath } from "../../base/files/windows-path";
import { memoized } from "../../base/memo";
import { oneLine, splitOnce } from "../../base/text";
import { titleOf } from "./inheritance";
import type { TreeNode } from "./node";
import { parseServerPath, serverPathByName } from "./server-path";

const SCHEME = "perseus://";
const MAX_TITLE_LENGTH = 120;
const SCRIPT_SUFFIXES: Record<string, string> = { pre: " (pre-request)", test: " (test)" };

/** For path separators, and characters that a tab line or an unescaped command would evaluate. */
const LOOK_ALIKES: Record<string, string> = { "/": "∕", "\\": "∖", "%": "％", "`": "ˋ", "|": "∣" };

/** For characters that are special on a command line. URIs of earlier releases may contain those. */
const COMMAND_LINE_LOOK_ALIKES: Record<string, string> = {
  " ": "\u00a0",
  "!": "ǃ",
  '"': "″",
  "#": "＃",
  $: "＄",
  "'": "’",
  "*": "∗",
  "<": "‹",
  ">": "›",
  "?": "？",
  "[": "⁅",
  "]": "⁆",
  "{": "❴",
  "}": "❵",
};

export interface Address {
  file: string;
  /** The node's path; absent for the explorer. It starts with a slash, except in the older encoded form. */
  route?: string;
  documentKind?: string;
}

function hexEscape(text: string): string {
  return [...Buffer.from(text)]
    .map((byte) => `=${byte.toString(16).toUpperCase().padStart(2, "0")}`)
    .join("");
}

function encode(text: string): string {
  return text.replace(/[^\p{L}\p{N} ._-]+/gu, hexEscape).replaceAll(" ", "+");
}

function decode(text: string): string {
  return text
    .replaceAll("+", " ")
    .replace(/(?:=[0-9A-F]{2})+/g, (run) => Buffer.from(run.replaceAll("=", ""), "hex").toString());
}

/** A title as one part of a buffer's name. */
function safeTitle(title: string): string {
  const characters = [...oneLine(title.toWellFormed()).replace(/\p{Bidi_Control}/gu, "")];
  const short = characters.slice(0, MAX_TITLE_LENGTH).join("").trim();
  return (characters.length > MAX_TITLE_LENGTH ? `${short}…` : short || "(unnamed)")
    .replace(/[/\\%`|]/g, (char) => LOOK_ALIKES[char] ?? char)
    .replace(/(?<=^(?:zip|tar)file):/i, "꞉");
}

/** An extension such as ".zip" would trigger other plugins' autocommands, and ".." is special in a path. */
function itemName(title: string): string {
  return safeTitle(title).replace(/\.(?=\d*[A-Za-z]\w*$)|^\.(?=\.?$)/, "․");
}

function commandSafe(text: string): string {
  return text.replace(/[ !"#$'*<>?[\]{}]/g, (char) => COMMAND_LINE_LOOK_ALIKES[char] ?? char);
}

/** Appends "~2", "~3", … to repeated names. Case is ignored, as buffer names ignore it on some systems. */
function numberDuplicates(segments: string[], taken: string[] = []): string[] {
  const seen = new Map(taken.map((segment) => [segment.toLowerCase(), 1]));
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

const encodedChildNames = memoized(({ children }: TreeNode) =>
  // The extension is disguised, as in `itemName`.
  numberDuplicates(children.map(({ name }) => encode(name).replace(/\.(?=\w*$)/, hexEscape))),
);
const childTitles = memoized(({ children }: TreeNode) =>
  numberDuplicates(children.map((node) => itemName(titleOf(node)))),
);

/** Titles that need no replacement are numbered first, so that older URIs find the same items. */
const commandSafeChildNames = memoized((parent: TreeNode) => {
  const titles = childTitles(parent);
  const isSafe = (text: string): boolean => commandSafe(text) === text;
  const changed = numberDuplicates(
    titles.filter((text) => !isSafe(text)).map(commandSafe),
    titles.filter(isSafe),
  ).reverse();
  return titles.map((text) => (isSafe(text) ? text : (changed.pop() ?? "")));
});

function pathOf(node: TreeNode, namesOf: (parent: TreeNode) => string[]): string {
  const { parent } = node;
  if (!parent) return "";
  const position = parent.children[node.index] === node ? node.index : parent.children.indexOf(node);
  return `${parent.parent ? `${pathOf(parent, namesOf)}/` : ""}${namesOf(parent)[position]}`;
}

export function encodedRouteOf(node: TreeNode): string {
  return pathOf(node, encodedChildNames);
}

export function nodeAt(root: TreeNode, route: string): TreeNode | undefined {
  const [namings, path] = route.startsWith("/")
    ? [[commandSafeChildNames, childTitles], route.slice(1)]
    : [[encodedChildNames], route];
  let node: TreeNode | undefined = root;
  for (const segment of path ? path.split("/") : []) {
    const parent: TreeNode | undefined = node;
    node = parent?.children[Math.max(...namings.map((namesOf) => namesOf(parent).indexOf(segment)))];
  }
  return node;
}

export function encodedUri({ file, route, documentKind }: Address, path = nativePath): string {
  const server = parseServerPath(file);
  const names = canonicalPath(server ? path.join(server.root, server.name) : file, path)
    .split(path.sep)
    .map((name, i) => (i === 0 && /^[A-Za-z]:$/.test(name) ? name : encode(name)));
  // The colon before the port marks a server, since a colon in a file's name is encoded.
  const start = server ? names.join("/").replace(/=3A(?=\d+$)/, ":") : names.join("/");
  return `${SCHEME}${start}${route === undefined ? "" : `::${route}`}${documentKind ? `@${documentKind}` : ""}`;
}

/** Returns a function that gives the URI of each node of one file. */
export function nodeUris(file: string): (node: TreeNode, script?: string) => string {
  const start = encodedUri({ file });
  return (node, script) => {
    const kind = `${node.parent ? "" : "@collection"}${script ? `@${script}` : ""}`;
    const path = node.parent ? pathOf(node, commandSafeChildNames) : commandSafe(itemName(titleOf(node)));
    return `${start}::${kind}/${path}${commandSafe(SCRIPT_SUFFIXES[script ?? ""] ?? "")}`;
  };
}

export function environmentUri(file: string, title: string): string {
  return `${encodedUri({ file })}::@env/${commandSafe(itemName(title))}`;
}

export function explorerUri(file: string, path = nativePath): string {
  const [uri, tail] = [encodedUri({ file }, path), `/${commandSafe(safeTitle(path.basename(file)))}`];
  return uri.endsWith(tail) ? uri : `${uri}::@explorer${tail}`;
}

function parseItem(item: string): Omit<Address, "file"> {
  const [, whole, documentKind, path] = /^(@explorer|@collection)?(?:@(\w+))?(\/.*)$/s.exec(item) ?? [];
  if (path === undefined) {
    const [route, suffix] = splitOnce(item, "@");
    return { route, documentKind: suffix };
  }
  if (whole === "@explorer") return {};
  const ending = SCRIPT_SUFFIXES[documentKind ?? ""];
  const route =
    ending && commandSafe(path).endsWith(commandSafe(ending)) ? path.slice(0, -ending.length) : path;
  return { route: whole || documentKind === "env" ? "" : route, documentKind };
}

/** Accepts the URIs of all releases. */
export function parseUri(uri: string, path = nativePath): Address {
  const [file, item] = splitOnce(uri.slice(SCHEME.length).replaceAll("\\", "/"), "::");
  const written = canonicalPath(decode(file), path);
  const isServer = /:\d+$/.test(file) && !parseServerPath(written);
  const decoded = isServer ? serverPathByName(path.dirname(written), path.basename(written)) : written;
  if (!path.isAbsolute(decoded))
    throw new PerseusError(
      "usage",
      `${oneLine(uri)} does not start with a full path. Use :Perseus open FILE.`,
    );
  return {
    // Another system's path is not on this disk.
    file: path.sep === nativePath.sep ? pathIdentity(decoded) : canonicalPath(path.resolve(decoded), path),
    ...(item !== undefined && parseItem(item)),
  };
}
