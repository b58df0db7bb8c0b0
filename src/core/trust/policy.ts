// The editor's access policy: a file may use the project's files, and anything the user typed or allowed.

import { dirname } from "node:path";
import { type Access, Gate, needsPermission, readsProjectFile } from "../base/files/gate";
import { belongsToProject } from "../base/files/project";
import type { Warn } from "../base/warn";
import type { ProjectState } from "../state/project-state";
import { grantFor } from "../state/trust";
import { type Ask, askingOnce, askToAllow } from "./questions";
import { isRedirectedBySymlink, isTyped, pathWithinProject, type UnsavedEdit } from "./typed";

/** The file or buffer that asks for access. */
export interface Requester {
  project: ProjectState;
  /** The file that permissions are remembered for. A scratch request has "". */
  owner: string;
  warn?: Warn;
  /** Returns undefined if it is not known what the user typed. */
  edit?(): UnsavedEdit | undefined;
}

/** A write outside the project always prompts, even if the user typed the path. */
export function countsAsTyped({ project: { root }, edit }: Requester, access: Access): boolean {
  const isWrite = access.kind === "write" || access.kind === "overwrite";
  if (
    !access.asWritten ||
    isRedirectedBySymlink(root, access) ||
    (isWrite && !belongsToProject(root, access.target))
  )
    return false;
  const typed = edit?.();
  return typed !== undefined && isTyped(access, typed);
}

function allows(requester: Requester, access: Access): boolean {
  const { root, trust } = requester.project;
  if (readsProjectFile(root, access)) return true;
  // A command does the same in any file, so its permission is the project's. Even a typed one needs it.
  if (access.kind === "command") return trust.allows(root, grantFor.access(access));
  const chosen = requester.project.chosenEnvironment()?.path;
  // The user selected an environment outside the project. Its private file is in the same folder.
  const isBesideChosenEnvironment =
    chosen &&
    pathWithinProject(root, chosen) === undefined &&
    dirname(access.unresolvedPath ?? "") === dirname(chosen);
  if (access.kind === "environment" && isBesideChosenEnvironment) return true;
  // Permission for a symlink that the user picked from a list is stored under the link's own path.
  const owners = [requester.owner, chosen, access.asWritten ? undefined : access.unresolvedPath].flatMap(
    (owner) => owner ?? [],
  );
  return (
    owners.some((owner) => trust.allows(owner, grantFor.access(access))) || countsAsTyped(requester, access)
  );
}

/** Without `ask` the gate never prompts, as needed for listing, hover, completion and previews. */
export function editorGate(requester: Requester, ask?: Ask): Gate {
  const { project, owner } = requester;
  const askOnce = ask && askingOnce(ask);
  return new Gate({
    allows: (access) => allows(requester, access),
    ask:
      askOnce &&
      (async (accesses) => {
        await askToAllow(project.root, owner, accesses, askOnce);
        project.trust.grant(
          accesses[0]?.kind === "command" ? project.root : owner,
          accesses.map(grantFor.access),
        );
      }),
    explain: (access) => `${needsPermission(access)} Sending the request asks for it.`,
    warn: requester.warn,
    isForDisplay: !ask,
    ...project.servers.policy(),
  });
}
