import { readAccess } from "../base/files/gate";
import { splitGlob } from "../base/search/glob";
import { isUrl } from "../base/structured/located";
import type { Inheritance } from "../request/tree/inheritance";
import type { Scopes } from "../request/variables/scopes";
import type { FetchedSchemas } from "../state/fetched-schemas";
import type { KnownServers } from "../state/servers";

/** What a schema lookup needs besides the request. */
export interface SchemaLookupContext {
  root: string;
  /** Where relative paths start, in the order they are tried. */
  folders: string[];
  inheritance: Inheritance;
  scopes: Scopes;
  /** Absent if schemas are never fetched. */
  fetched?: FetchedSchemas;
  /** Absent on the command line. */
  servers?: KnownServers;
  /** The file that permissions are granted to. Absent on the command line. */
  owner?: string;
}

/**
 * Returns the file's real path if it needs permission, or for a glob that of its folder. `written` is the path
 * as written in the `@schema` comment.
 */
export function unapprovedPath(
  { scopes }: SchemaLookupContext,
  file: string,
  written?: string,
): string | undefined {
  const access = readAccess("schema", splitGlob(file).base, written);
  return scopes.gate.allows(access) ? undefined : access.target;
}

/** A source such as `grpc://host:50051` means that server's reflection result. */
export function isGrpcReflectionUrl(source: string): boolean {
  return /^grpcs?:\/\//.test(source);
}

/** A remote source is read from its fetched copy. */
export function isRemote(source: string): boolean {
  return isUrl(source) || isGrpcReflectionUrl(source);
}
