// Adds a capture or an assert for a value of the response. Lua first asks which buffer holds the request.

import * as z from "zod/mini";
import * as params from "../protocol/params";
import { method } from "../protocol/server";
import { bufferMethod } from "./context";
import { entryOf, historyOf } from "./responses";

const pageValue = z.object({
  kind: z.enum(["json", "xml", "header", "status"]),
  path: z.optional(z.string()),
  value: z.optional(z.string()),
});
const picked = { entry: z.object(params.entry), found: pageValue };

const load = async () => ({
  ...(await import("../../core/editor/checks/add")),
  ...(await import("../../core/editor/checks/propose")),
});

export const checkMethods = {
  /** Fails if no row can be added, so that the user is not asked for a name in vain. */
  "check.target": method(picked, async (given, { workspace }) => {
    const { bufferOfEntry, subjectAt, suggestedVariable, valueIn } = await load();
    const entry = entryOf(workspace, given.entry);
    const subject = subjectAt(given.found);
    valueIn(entry, subject);
    return { ...bufferOfEntry(workspace, entry), variable: suggestedVariable(subject) };
  }),

  /** With a variable's name it adds a capture, and sets the variable. Without one it adds an assert. */
  "check.add": bufferMethod(
    { ...params.buffer, ...picked, name: z.optional(z.string()) },
    async (buffer, given, { workspace }) => {
      const { addCheck, subjectAt } = await load();
      const history = historyOf(workspace, given.entry);
      return addCheck(
        buffer,
        given.text,
        { history, entry: history.get(given.entry.id) },
        { subject: subjectAt(given.found), name: given.name },
      );
    },
  ),
};
