import { relative, sep } from "node:path";
import * as z from "zod/mini";
import { analyze, type Context } from "../../core/assist/analyze";
import { formatBody, modeChoices, switchBody } from "../../core/assist/body-edits";
import { complete } from "../../core/assist/complete";
import { describeVariable } from "../../core/assist/hover";
import { attachFile, switchSource, toggleRows } from "../../core/assist/row-edits";
import { toFailure } from "../../core/base/errors";
import { isInside, projectFiles } from "../../core/base/files/project";
import { MODES } from "../../core/request/bodies/kinds";
import { emptyScopes } from "../../core/request/variables/scopes";
import { type Place, placeOf, savedBodies, withShelf } from "../../core/workspace/place";
import { variablesOf } from "../../core/workspace/variables";
import { warmUpFor } from "../../core/workspace/warm-up";
import * as params from "../protocol/params";
import { method } from "../protocol/server";

/** Editing goes on when an environment is broken; a diagnostic says so. */
async function contextOf(place: Place): Promise<Context & { environmentName?: string; trouble?: string }> {
  const variables = await variablesOf(place).catch((error) => ({
    scopes: emptyScopes(),
    trouble: toFailure(error).message,
  }));
  return { ...place, ...variables };
}

export const editingMethods = {
  analyze: method(params.buffer, async (given, { workspace }) => {
    const place = placeOf(workspace, given);
    const context = await contextOf(place);
    const analysis = await analyze(given.text, context);
    if (context.trouble)
      analysis.diagnostics.push({ line: 0, from: 0, to: 0, severity: "warning", message: context.trouble });
    warmUpFor(place);
    return { ...analysis, environment: context.environmentName };
  }),

  complete: method({ ...params.buffer, column: z.number() }, async (given, { workspace }) =>
    complete(given.text, given.line, given.column, await contextOf(placeOf(workspace, given))),
  ),

  hover: method({ ...params.origin, text: z.string(), column: z.number() }, async (given, { workspace }) => ({
    lines: await describeVariable(
      given.text,
      given.column,
      (await variablesOf(placeOf(workspace, given))).scopes,
    ),
  })),

  "edit.toggle": method({ ...params.buffer, first: z.number(), last: z.number() }, (given, { workspace }) =>
    toggleRows(given.text, placeOf(workspace, given).kind, given.first, given.last),
  ),

  "edit.source": method(params.buffer, ({ text, line }) => switchSource(text, line)),

  "edit.format": method({ ...params.buffer, indent: z.string() }, ({ text, indent }) =>
    formatBody(text, indent),
  ),

  "edit.mode_names": method({}, () => ({
    names: MODES.filter(({ title }) => title).map(({ name }) => name),
  })),

  "edit.modes": method(params.buffer, (given, { workspace }) => ({
    modes: modeChoices(given.text, withShelf(savedBodies(placeOf(workspace, given)), given.shelf)),
  })),

  "edit.body": method({ ...params.buffer, mode: z.string() }, (given, { workspace }) => {
    const others = withShelf(savedBodies(placeOf(workspace, given)), given.shelf);
    const { left, ...edited } = switchBody(given.text, given.mode, others);
    return { ...edited, shelf: left && JSON.stringify(withShelf(given.shelf, [left])) };
  }),

  "edit.attach": method({ ...params.buffer, file: z.string() }, (given, { workspace }) => {
    const {
      folders: [folder = given.cwd],
      project,
    } = placeOf(workspace, given);
    const path = isInside(project.root, given.file)
      ? relative(folder, given.file).replaceAll(sep, "/")
      : given.file;
    return attachFile(given.text, given.line, path);
  }),

  "project.files": method(params.origin, async (given, { workspace }) => {
    const { root } = placeOf(workspace, given).project;
    return { root, files: (await projectFiles(root)).map((file) => relative(root, file)) };
  }),
};
