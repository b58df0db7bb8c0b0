// Finds the definition of a variable, for "go to definition".

import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { CaptureSource } from "../assist/checks/capture-sources";
import { type Gate, PermissionError, readAccess } from "../base/files/gate";
import { isFile } from "../base/files/inspect";
import { readText } from "../base/files/text-file";
import { escapeRegExp } from "../base/text";
import type { Environment, EnvironmentRef } from "../formats/contract/environments";
import { environmentAt, environmentsOf } from "../formats/formats";
import { enabled } from "../request/fields/rows";
import { type ParsedText, parse } from "../request/text/parse";
import type { BufferTextKind } from "../request/text/sections";
import { pathFromRoot } from "../request/tree/node";
import { dotenvFiles } from "../request/variables/dotenv";
import type { BufferContext } from "./buffer-context";
import { environmentDocument, nodeDocument } from "./documents";
import { activeEnvironment, globalsOf } from "./variables";

/** `line` is zero-based. Without `uri`, the location is in the current buffer. */
export interface DefinitionLocation {
  uri?: string;
  line: number;
}

/** If several rows have the same key, the last enabled one wins. */
function findRow(
  text: string,
  kind: BufferTextKind,
  name: string,
  uri?: string,
): DefinitionLocation | undefined {
  const row = parse(text, kind).outline.rows.findLast(
    (each) => each.section === "variables" && each.name === name && !each.disabled,
  );
  return row && { uri, line: row.line };
}

/** The lines that start a definition of the name, as `name=`, `@name =` or `"name":` do. */
function linesNaming(text: string, name: string): number[] {
  const escaped = escapeRegExp(name);
  const pattern = new RegExp(`^\\s*(?:@|export\\s+)?${escaped}\\s*[=:]|^[^#]*"${escaped}"\\s*:`);
  return text.split("\n").flatMap((line, index) => (pattern.test(line) ? index : []));
}

function findInDotenv({ gate }: BufferContext, path: string, name: string): DefinitionLocation | undefined {
  const line =
    isFile(path) && gate.allows(readAccess("environment", path))
      ? linesNaming(readText(path), name).at(-1)
      : undefined;
  return line === undefined ? undefined : { uri: pathToFileURL(path).href, line };
}

function findInNearestDotenv(buffer: BufferContext, name: string): DefinitionLocation | undefined {
  const { folders, project } = buffer;
  return dotenvFiles(folders[0] ?? project.root, project.root, activeEnvironment(buffer)?.name)
    .map((path) => findInDotenv(buffer, path, name))
    .find(Boolean);
}

function readableRows(ref: EnvironmentRef, gate: Gate): Environment["rows"] {
  try {
    return environmentAt(ref, gate).rows;
  } catch (error) {
    if (error instanceof PermissionError) return [];
    throw error;
  }
}

function findInEnvironment(
  { gate }: BufferContext,
  ref: EnvironmentRef | undefined,
  name: string,
): DefinitionLocation | undefined {
  const row = ref && enabled(readableRows(ref, gate)).findLast(({ key }) => key === name);
  if (!ref || !row) return undefined;
  if (environmentsOf(ref).edit) {
    const { text, uri } = environmentDocument(ref.path);
    return findRow(text, "environment", name, uri);
  }
  const path = row.path ?? ref.path;
  const text = readText(path);
  const lines = linesNaming(text, name);
  const [start = 0] = ref.name ? linesNaming(text, ref.name) : [];
  return { uri: pathToFileURL(path).href, line: lines.find((line) => line >= start) ?? lines[0] ?? 0 };
}

function findInFolders(
  { workspace, collection, node }: BufferContext,
  name: string,
): DefinitionLocation | undefined {
  const owner = (node ? pathFromRoot(node) : []).findLast(
    (each) =>
      each.kind !== "request" &&
      !each.readError() &&
      enabled(each.group().variables).some(({ key }) => key === name),
  );
  if (!collection || !owner) return undefined;
  const { text, uri } = nodeDocument(workspace, collection, owner);
  return findRow(text, "group", name, uri);
}

function findInText(
  { kind }: BufferContext,
  text: string,
  line: number,
  name: string,
): DefinitionLocation | undefined {
  if (kind !== "request") return findRow(text, kind, name);
  const all = text.split("\n");
  const lines = linesNaming(text, name).filter((each) => all[each]?.trimStart().startsWith("@"));
  const found = lines.findLast((each) => each <= line) ?? lines[0];
  return found === undefined ? undefined : { line: found };
}

/** `own` is the request under the cursor, which starts on line `first` of `text`. */
export function findCapture(
  { workspace, collection }: BufferContext,
  { text, own, first }: { text: string; own: ParsedText; first: number },
  { node }: CaptureSource,
  name: string,
): DefinitionLocation {
  const lineIn = ({ outline }: ParsedText): number =>
    outline.rows.findLast((row) => row.section === "captures" && row.name === name && !row.disabled)?.line ??
    0;
  if (!node) return { line: first + lineIn(own) };
  if (collection) {
    const document = nodeDocument(workspace, collection, node);
    return {
      uri: document.uri,
      line: lineIn(parse(document.text, node.kind === "request" ? "request" : "group")),
    };
  }
  const { start = 0, first: from = 0, end = 0 } = node.lines ?? {};
  const capture = new RegExp(`@capture\\s+${escapeRegExp(name)}\\s*=`);
  const line = text
    .split("\n")
    .findIndex((each, index) => index >= from && index < end && capture.test(each));
  return { line: line === -1 ? start : line };
}

/** Finds the definition with the highest precedence for a variable used at `line`. */
export function findVariable(
  buffer: BufferContext,
  text: string,
  line: number,
  name: string,
): DefinitionLocation | undefined {
  const key = /^\$dotenv\s+(\w\S*)$/.exec(name)?.[1];
  if (key)
    return findInNearestDotenv(buffer, key) ?? findInEnvironment(buffer, activeEnvironment(buffer), key);
  const own = findInText(buffer, text, line, name);
  // The environment overrides a folder's variables.
  const overriding = buffer.kind === "group" ? undefined : own;
  return (
    overriding ??
    findInDotenv(buffer, join(buffer.project.root, ".env"), name) ??
    findInEnvironment(buffer, activeEnvironment(buffer), name) ??
    own ??
    findInFolders(buffer, name) ??
    findInEnvironment(buffer, globalsOf(buffer), name)
  );
}
