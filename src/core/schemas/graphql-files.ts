// Lists the files of a GraphQL schema that a folder, a glob or a config names.

import { PerseusError } from "../base/errors";
import { isFolder } from "../base/files/inspect";
import { FileSearch, pathMatcher, splitGlob } from "../base/search/glob";
import { isRemote, type SchemaLookupContext, unapprovedPath } from "./context";
import { isGraphqlConfig, type SchemaPointers } from "./graphql-config";

const SDL_FILE = /\.(?:graphqls?|gqls?|sdl)$/i;
const CODE_FILE = /\.[cm]?[jt]sx?$/i;
const MAX_POINTERS = 500;

function isFolderOrGlob(path: string): boolean {
  return splitGlob(path).glob !== "" || isFolder(path);
}

export function namesSeveralFiles(source: string): boolean {
  return !isRemote(source) && (isGraphqlConfig(source) || isFolderOrGlob(source));
}

export function newSdlSearch(): FileSearch {
  return new FileSearch(SDL_FILE);
}

/**
 * The files and URLs of the schema at `source`. A folder or glob that needs permission is not listed, and is
 * returned as it is. `source` itself is already allowed.
 */
export async function sourcesOf(
  context: SchemaLookupContext,
  source: string,
  { include, exclude }: SchemaPointers,
  search: FileSearch,
): Promise<string[]> {
  if (include.length + exclude.length > MAX_POINTERS)
    throw new PerseusError("usage", `${source} lists over ${MAX_POINTERS} paths. Name their folder instead.`);
  const code = include.find((each) => !isRemote(each) && CODE_FILE.test(each));
  if (code)
    throw new PerseusError(
      "usage",
      `${code} is code, which is not read. Name SDL files in a // @schema note, or introspect the server.`,
    );
  const sources = new Set<string>();
  for (const pointer of include) {
    const isAllowed = !isRemote(pointer) && (pointer === source || !unapprovedPath(context, pointer));
    for (const each of isAllowed && isFolderOrGlob(pointer) ? await search.find(pointer) : [pointer])
      sources.add(each);
  }
  const exclusions = exclude.map(pathMatcher);
  const kept = [...sources].filter((each) => isRemote(each) || !exclusions.some((matches) => matches(each)));
  if (kept.length > 0) return kept;
  throw new PerseusError(
    "file",
    `No .graphql, .graphqls or .gql file is at ${include.join(" or ") || source}. Correct the path.`,
  );
}
