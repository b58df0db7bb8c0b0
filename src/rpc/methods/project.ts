// Methods for a project's environments and stored state.

import * as z from "zod/mini";
import { PerseusError } from "../../core/base/errors";
import { OPEN_GATE } from "../../core/base/files/gate";
import { pathIdentity } from "../../core/base/files/identity";
import { maskerFor } from "../../core/base/mask";
import { type BufferInfo, bufferContextOf } from "../../core/editor/buffer-context";
import { chainedValues } from "../../core/editor/chaining";
import { environmentDocument } from "../../core/editor/documents";
import {
  activeEnvironment,
  createEnvironment,
  type EnvironmentChoice,
  environmentName,
  listEnvironments,
  loadBufferVariables,
} from "../../core/editor/variables";
import { environmentsOf } from "../../core/formats/formats";
import { serverPath } from "../../core/request/tree/server-path";
import { environmentUri } from "../../core/request/tree/uri";
import { distinctiveSecretsIn } from "../../core/request/variables/secrets";
import { pathWithinProject } from "../../core/trust/typed";
import { capturedPage, cookiesPage } from "../../core/views/stored-values";
import * as params from "../protocol/params";
import { method } from "../protocol/server";
import { bufferMethod } from "./context";

function describeChoice({ ref, ...choice }: EnvironmentChoice) {
  return { ...choice, ref, uri: environmentsOf(ref).edit ? environmentUri(ref.path, choice.name) : ref.path };
}

export const projectMethods = {
  "environment.list": bufferMethod(params.bufferInfo, async (buffer) => ({
    environments: (await listEnvironments(buffer)).map(describeChoice),
  })),

  /** For the status line. Errors are ignored here, since the diagnostics report them. */
  "environment.active": method(
    { places: z.record(z.string(), z.object(params.bufferInfo)) },
    ({ places }, { workspace }) => {
      const nameAt = (origin: BufferInfo): string | undefined => {
        try {
          const buffer = bufferContextOf(workspace, origin);
          const ref = activeEnvironment(buffer);
          return ref && environmentName(ref, buffer.gate);
        } catch {
          return undefined;
        }
      };
      return {
        names: Object.fromEntries(Object.entries(places).map(([key, origin]) => [key, nameAt(origin)])),
      };
    },
  ),

  /** Without `environment`, none is active. */
  "environment.select": bufferMethod(
    {
      ...params.bufferInfo,
      environment: z.optional(z.object({ path: params.unresolvedPath, name: z.optional(z.string()) })),
    },
    ({ project, gate }, { environment: given }) => {
      const environment = given && { ...given, path: pathIdentity(given.path, project.root) };
      // A path outside the project is trusted, since the user typed it. One inside may be a symlink, so it needs the gate.
      const isListed = environment && pathWithinProject(project.root, environment.path) !== undefined;
      const name = environment && environmentName(environment, isListed ? gate : OPEN_GATE);
      project.preferences.update(() => ({ environment }));
      return { name };
    },
  ),

  "environment.create": bufferMethod({ ...params.bufferInfo, name: z.string() }, (buffer, given) => {
    const path = createEnvironment(buffer, given.name);
    return { uri: environmentDocument(path).uri };
  }),

  "state.show": bufferMethod(
    { ...params.bufferInfo, what: z.enum(["cookies", "values"]) },
    async (buffer, given) => {
      const { cookies, captured, recordings } = buffer.project;
      const { scopes } = await loadBufferVariables(buffer);
      const mask = maskerFor(distinctiveSecretsIn(scopes));
      if (given.what === "cookies") return cookiesPage(await cookies.all(), mask);
      const chained = recordings.all().map((kept) => chainedValues(kept, scopes, mask));
      return capturedPage(captured.all(), mask, chained);
    },
  ),

  "state.clear": bufferMethod({ ...params.bufferInfo, what: z.string() }, ({ project, workspace }, given) => {
    const { root, servers } = project;
    const clearValues = (): void => {
      project.captured.reset();
      project.recordings.reset();
      project.commandOutputs.clear();
      project.enteredCredentials.clear();
    };
    const clearServers = (): void => {
      const files = servers.all().map(({ url }) => serverPath(root, url));
      servers.reset();
      for (const file of files) workspace.serverChanged(file);
    };
    const clearers = new Map<string, () => unknown>([
      ["cookies", () => project.cookies.edit((jar) => jar.removeAllCookies())],
      ["values", clearValues],
      ["history", () => project.history.clear()],
      ["tokens", () => project.tokens.reset()],
      ["trust", () => project.trust.reset()],
      ["servers", clearServers],
    ]);
    const clear = clearers.get(given.what);
    if (!clear) throw new PerseusError("usage", `Say what to clear: ${[...clearers.keys()].join(", ")}.`);
    return clear();
  }),
};
