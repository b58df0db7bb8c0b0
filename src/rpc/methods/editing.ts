import { relative, sep } from "node:path";
import * as z from "zod/mini";
import { analyze, inBytes } from "../../core/assist/analyze";
import { formatBody, modeChoices, switchBody } from "../../core/assist/body-edits";
import { schemaProblem } from "../../core/assist/guided";
import { attachFile, switchSource, toggleRows } from "../../core/assist/row-edits";
import { isInside, projectFiles } from "../../core/base/files/project";
import { MODES } from "../../core/request/bodies/kinds";
import { placeOf, savedBodies, withShelf } from "../../core/workspace/place";
import { warmUpFor } from "../../core/workspace/warm-up";
import * as params from "../protocol/params";
import { method } from "../protocol/server";
import { contextOf } from "./context";

export const editingMethods = {
  analyze: method(params.buffer, async (given, { workspace }) => {
    const context = await contextOf(workspace, given);
    const analysis = await analyze(given.text, context);
    if (context.trouble)
      analysis.diagnostics.push({ line: 0, from: 0, to: 0, severity: "warning", message: context.trouble });
    const { state, label, trouble } = context.schema;
    if (trouble && given.text.trim() !== "") {
      const problem = schemaProblem(context.parsed, trouble.message, trouble.line);
      analysis.diagnostics.push(inBytes(problem, context.parsed.lines));
    }
    warmUpFor(context.place);
    const schema = state === "none" ? undefined : { state, label };
    return { ...analysis, environment: context.environmentName, schema };
  }),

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

  "edit.modes": method(params.buffer, async (given, { workspace }) => {
    const { place, guide } = await contextOf(workspace, given);
    return { modes: modeChoices(given.text, withShelf(savedBodies(place), given.shelf), guide) };
  }),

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
