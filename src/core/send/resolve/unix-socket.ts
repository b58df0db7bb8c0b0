// Finds the Unix socket that a request uses, and checks that it may be used.
import { PerseusError } from "../../base/errors";
import type { Access } from "../../base/files/gate";
import { realPath } from "../../base/files/project";
import { VARIABLE } from "../../base/variable-syntax";
import { parseReference } from "../../request/chain/reference";
import { fillRows } from "../../request/fields/fill-rows";
import type { Request } from "../../request/model/request";
import type { Job } from "../../request/tree/job";
import type { Scopes } from "../../request/variables/scopes";
import { Substituter } from "../../request/variables/substitute";
import { isSocketFile, locateSocket, SOCKET_SETTING, socketNamedBy } from "../../wire/http/unix-socket";

/** Fills in variables, but leaves out the values that come from other requests' responses. */
class SubstituterWithoutResponses extends Substituter {
  sawResponseValue = false;

  override find(name: string, chain?: readonly string[]): ReturnType<Substituter["find"]> {
    const found = super.find(name, chain);
    if (!found || !(found.isCaptured || (found.isLiteral && parseReference(name)))) return found;
    this.sawResponseValue = true;
    return { ...found, value: "" };
  }
}

function isFromResponse(socket: string, { request, inheritance }: Job, scopes: Scopes): boolean {
  const substituter = new SubstituterWithoutResponses(scopes);
  const expand = (text: string): string => substituter.expand(text);
  const rows = [...inheritance.settings, ...request.settings].filter(({ key }) => key === SOCKET_SETTING);
  const own = socketNamedBy({ url: expand(request.url), settings: fillRows(rows, expand) });
  return substituter.sawResponseValue && own !== socket;
}

/** A socket can control a program, so it needs permission even inside the project. */
export function socketAccess(asWritten: string, folders: readonly string[]): Access {
  const unresolvedPath = locateSocket(asWritten, folders);
  return {
    kind: "socket",
    target: isSocketFile(unresolvedPath) ? realPath(unresolvedPath) : unresolvedPath,
    unresolvedPath,
    asWritten,
  };
}

/** The Unix socket that a request goes over, if any. `filled` is the job's request with its variables filled in. */
export function socketOf(job: Job, filled: Request, scopes: Scopes): string | undefined {
  const socket = socketNamedBy(filled);
  if (socket === undefined) return undefined;
  const variable = socket.match(VARIABLE)?.[0];
  if (variable) {
    throw new PerseusError(
      "variable",
      `${variable} is not defined, so the socket has no path. Define it, or choose an environment that does.`,
    );
  }
  if (!job.isLiteral && isFromResponse(socket, job, scopes)) {
    throw new PerseusError(
      "request",
      `Not sent: a server's answer names the socket ${socket}. If you mean to use it, write it in the request.`,
    );
  }
  const access = socketAccess(socket, job.folders);
  // Nothing connects for a preview.
  if (!scopes.gate.policy.isForDisplay)
    scopes.gate.require(job.isLiteral ? { ...access, asWritten: undefined } : access);
  return access.unresolvedPath;
}
