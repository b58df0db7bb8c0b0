// Collects grants for the paths and scripts that the user typed, so that they stay allowed after a save.
// Anything missed here only causes a prompt later.

import { type Access, Gate, readAccess, readsProjectFile, writeAccess } from "../base/files/gate";
import { locateFile } from "../base/files/upload-path";
import { splitGlob } from "../base/search/glob";
import { isUrl } from "../base/structured/located";
import { VARIABLE } from "../base/variable-syntax";
import { filePaths } from "../request/bodies/kinds";
import { parse } from "../request/text/parse";
import { scriptsOf } from "../request/tree/inheritance";
import { jobOf } from "../request/tree/job";
import { requestsUnder, type TreeNode } from "../request/tree/node";
import { locateTarget, schemaTargetOnLine } from "../request/tree/schema-note";
import { emptyScopes } from "../request/variables/scopes";
import { processEnvName, Substituter } from "../request/variables/substitute";
import { planWrite } from "../send/chain/outputs";
import { scopesFor } from "../send/chain/prerequisites";
import { socketAccess } from "../send/resolve/unix-socket";
import { grantFor } from "../state/trust";
import { countsAsTyped } from "../trust/policy";
import { socketNamedBy } from "../wire/http/unix-socket";
import type { BufferContext } from "./buffer-context";
import { typedScriptGrants } from "./script-approval";

function accessesOfRequest(node: TreeNode, { folders }: BufferContext): Access[] {
  try {
    const job = jobOf(node, folders);
    const { request, includes = [], links } = job;
    const read = (kind: "file" | "script") => (path: string) =>
      readAccess(kind, locateFile(path, folders), path);
    const writes = (links?.outputs ?? []).map((each) =>
      planWrite(each, job, new Substituter(scopesFor(node, emptyScopes()))),
    );
    return [
      ...[...filePaths(request.body), ...includes.map(({ path }) => path)].map(read("file")),
      ...scriptsOf(node)
        .flatMap(({ path }) => path ?? [])
        .map(read("script")),
      ...[socketNamedBy(request) ?? []].flat().map((socket) => socketAccess(socket, folders)),
      ...writes.map(({ path, overwrites, pattern, pathAsWritten }) =>
        writeAccess(path, overwrites, pattern, pathAsWritten),
      ),
    ];
  } catch {
    return [];
  }
}

function accessesOfText(buffer: BufferContext, text: string): Access[] {
  const { textFormat, folders, file = "", node, info } = buffer;
  // Parsing asks the gate about the file of each `run` line, so this gate records those files.
  const named: Access[] = [];
  const recorder = new Gate({
    allows(access) {
      named.push(access);
      return false;
    },
  });
  const requests =
    info.part !== undefined && node ? [node] : requestsUnder(textFormat.read(file, recorder, text).root);
  named.push(...requests.flatMap((each) => accessesOfRequest(each, buffer)));
  const socket = buffer.kind === "group" && socketNamedBy(parse(text, "group").request);
  if (socket) named.push(socketAccess(socket, folders));
  const normalized = textFormat.normalize?.(text) ?? text;
  for (const [, variable = ""] of normalized.matchAll(VARIABLE)) {
    const name = processEnvName(variable);
    if (name) named.push({ kind: "process variable", target: name, asWritten: name });
  }
  for (const target of normalized.split("\n").flatMap((line) => schemaTargetOnLine(line) || [])) {
    const { source, written } = locateTarget(target, folders);
    if (!isUrl(source)) named.push(readAccess("schema", splitGlob(source).base, written));
  }
  return named;
}

export function grantsForUserEdits(buffer: BufferContext, text: string): string[] {
  const typed = accessesOfText(buffer, text).filter(
    (access) =>
      !access.target.includes("{{") &&
      !readsProjectFile(buffer.project.root, access) &&
      countsAsTyped(buffer, access),
  );
  return [...typed.map(grantFor.access), ...typedScriptGrants(buffer, text)];
}
