// Loads the `.proto` file that a `@schema` note names, in order to send a gRPC request.

import { PerseusError } from "../base/errors";
import { PermissionError } from "../base/files/gate";
import { isFile } from "../base/files/inspect";
import { readText } from "../base/files/text-file";
import { isUrl } from "../base/structured/located";
import type { ProtoSchema } from "../request/proto/schema";
import { importPathsIn } from "../request/tree/import-paths";
import { expandNote, locateTarget, protoNote } from "../request/tree/schema-note";
import type { Scopes } from "../request/variables/scopes";
import { expandOrKeep, withSubstituter } from "../request/variables/substitute";
import type { Session } from "../send/exchange/session";
import type { FetchedSchemas } from "../state/fetched-schemas";

interface ProtoAccess {
  root: string;
  scopes: Scopes;
  /** Absent if schemas are never fetched. */
  fetched?: FetchedSchemas;
}

async function load(
  { source, written, fragment }: ReturnType<typeof locateTarget>,
  { root, fetched, scopes: { gate } }: ProtoAccess,
): Promise<ProtoSchema> {
  const { loadProtoFile } = await import("../request/proto/load");
  if (isUrl(source) && !fetched?.find(source)) {
    const remedy = fetched ? ":Perseus schema fetches it." : "Name a copy in the project.";
    throw new PerseusError("usage", `The .proto file at ${new URL(source).host} is not fetched. ${remedy}`);
  }
  // Each file that is allowed may import further ones.
  return gate.retryWithPermission(() => {
    let refusal: PermissionError | undefined;
    const open = (each: string): string | undefined => {
      const path = isUrl(each) ? fetched?.find(each)?.path : each;
      if (!path || !isFile(path)) return undefined;
      try {
        return readText(
          isUrl(each) ? path : gate.checkRead("schema", path, each === source ? written : undefined),
        );
      } catch (error) {
        if (error instanceof PermissionError) refusal ??= error;
        throw error;
      }
    };
    try {
      return loadProtoFile(source, { root, open, importPaths: importPathsIn(fragment) });
    } catch (error) {
      throw refusal ?? error;
    }
  });
}

/** A session reads each file once. */
export function protoFinder(access: ProtoAccess): NonNullable<Session["protoFor"]> {
  const known = new Map<string, Promise<ProtoSchema>>();
  const { scopes } = access;
  return async ({ request, inheritance, folders }) => {
    const note = protoNote(request.description, inheritance, (text) => expandOrKeep(text, scopes));
    if (!note || note.target.toLowerCase() === "none") return undefined;
    const address = locateTarget(await withSubstituter(scopes, (each) => expandNote(note, each)), folders);
    const key = `${address.source}#${address.fragment}`;
    const schema = known.get(key) ?? load(address, access);
    known.set(key, schema);
    return schema;
  };
}
