// `@schema TARGET` in a description names the schema of a request, or of all below it.

import { PerseusError } from "../../base/errors";
import { cleanPastedPath, locateFile } from "../../base/files/upload-path";
import { locateFileOrGlob } from "../../base/search/glob";
import { isUrl } from "../../base/structured/located";
import { splitOnce } from "../../base/text";
import type { Substituter } from "../variables/substitute";
import { importPathsFragment, importPathsIn } from "./import-paths";
import type { Inheritance } from "./inheritance";

const NOTE = /^[ \t]*@schema(?:[ \t]+(.*?))?[ \t\r]*$/m;
const COMMENT_START = /^[ \t]*(?:\/\/|#)/;

export interface SchemaNote {
  /** What follows `@schema`. */
  target: string;
  /** Such as `folder "Users"`. Absent for the request's own note. */
  from?: string;
}

function targetIn(description: string): string | undefined {
  const match = NOTE.exec(description);
  return match ? (match[1] ?? "") : undefined;
}

/** The nearest first. */
export function schemaNotesFor(description: string, { descriptions }: Inheritance): SchemaNote[] {
  return [{ text: description, from: undefined }, ...descriptions.toReversed()].flatMap(({ text, from }) => {
    const target = targetIn(text);
    return target === undefined ? [] : [{ target, from }];
  });
}

export function nearestSchemaNote(description: string, inheritance: Inheritance): SchemaNote | undefined {
  return schemaNotesFor(description, inheritance)[0];
}

/** Returns the target if a buffer line is an `@schema` note. */
export function schemaTargetOnLine(line: string): string | undefined {
  return COMMENT_START.test(line) ? targetIn(line.replace(COMMENT_START, "")) : undefined;
}

/**
 * The path or URL of a target whose variables are filled in, and what follows its `#`. Import paths there
 * are made absolute.
 */
export function locateTarget(
  target: string,
  folders: readonly string[],
): { source: string; fragment: string; written: string } {
  const [address, fragment = ""] = splitOnce(isUrl(target) ? target : cleanPastedPath(target), "#");
  if (isUrl(address)) return { source: address, fragment, written: address };
  const paths = importPathsIn(fragment).map((path) => locateFile(path, folders));
  return {
    source: locateFileOrGlob(address, [...paths, ...folders]),
    fragment: importPathsFragment(paths) || fragment,
    written: address,
  };
}

/** Fills in the variables of a note's target. Throws if one is undefined or needs permission. */
export function expandNote({ target }: SchemaNote, substituter: Substituter): string {
  if (target === "")
    throw new PerseusError("usage", "@schema names nothing. Add a path, a URL or the word none.");
  const expanded = substituter.expand(target);
  if (substituter.refusals[0]) throw substituter.refusals[0];
  const [missing] = substituter.undefinedNames;
  if (missing === undefined) return expanded;
  throw new PerseusError(
    "variable",
    `@schema needs {{${missing}}}, which is not defined. Define it, or choose an environment that does.`,
  );
}

const NOT_PROTO = /\.(?:json|ya?ml|graphqls?|gql)$/i;

/**
 * Finds the nearest `@schema` note that can apply to a gRPC request. An OpenAPI or GraphQL schema is
 * recognized by its address, without reading it, and skipped. `expand` must not throw.
 */
export function protoNote(
  description: string,
  inheritance: Inheritance,
  expand: (text: string) => string,
): SchemaNote | undefined {
  return schemaNotesFor(description, inheritance).find(({ target, from }) => {
    const address = expand(target).replace(/[?#].*|["']$/, "");
    const isUnknown = isUrl(address) || (from !== undefined && address.includes("{{"));
    return /\.proto$/i.test(address) || !(isUnknown || NOT_PROTO.test(address));
  });
}
