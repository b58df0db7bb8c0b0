// Schemas for the parameters that several methods share.

import { homedir } from "node:os";
import { isAbsolute, join, relative } from "node:path";
import * as z from "zod/mini";
import { PerseusError } from "../../core/base/errors";
import { destinationIdentity, pathIdentity } from "../../core/base/files/identity";
import { requireLocalPath } from "../../core/base/files/upload-path";
import { oneLine } from "../../core/base/text";
import { type DocumentRef, refSchema } from "../../core/editor/documents";
import { bodySchema } from "../../core/request/bodies/kinds";

/** A value that Lua only stores is sent as a JSON string, so that Lua's conversions cannot change it. */
function opaque<T>(schema: z.ZodMiniType<T>): z.ZodMiniType<T, string> {
  return z.pipe(
    z.pipe(
      z.string(),
      z.transform((text): unknown => JSON.parse(text)),
    ),
    schema,
  );
}

/** A reference may come from the recovery file of an earlier release. */
export const ref = z.pipe(
  opaque(refSchema),
  z.transform((given): DocumentRef => {
    const file = pathIdentity(given.file);
    if (file === given.file || !("part" in given) || !given.part) return { ...given, file };
    return { ...given, file, part: join(file, relative(given.file, given.part)) };
  }),
);

/**
 * Paths must be absolute, since the host runs in the plugin's folder. This one keeps its symlinks, for a method
 * that resolves them once it knows the project.
 */
export const unresolvedPath = z.pipe(
  z.string(),
  z.transform((text) => {
    if (isAbsolute(requireLocalPath(text))) return text;
    throw new PerseusError("usage", `"${oneLine(text)}" is not an absolute path. Give its full path.`);
  }),
);

export const path = z.pipe(
  unresolvedPath,
  z.transform((text: string) => destinationIdentity(text)),
);

/** Neovim sends an empty path if its working folder was deleted. */
export const cwd = z.pipe(
  z.string(),
  z.transform((text) => pathIdentity(isAbsolute(text) ? text : homedir())),
);

/** Identifies the project and file of a call. */
export const bufferInfo = {
  cwd,
  ref: z.optional(ref),
  path: z.optional(path),
  filetype: z.optional(z.string()),
  untyped: z.optional(z.boolean()),
  foreign: z.optional(z.string()),
  part: z.optional(z.string()),
  scratchId: z.optional(z.string()),
};

/** A buffer, or the explorer's item at `uri`. */
export const target = { ...bufferInfo, uri: z.optional(z.string()) };

/** A buffer with its text and the zero-based cursor line. */
export const buffer = {
  ...bufferInfo,
  text: z.string(),
  line: z.number(),
  unsaved: z.optional(z.array(z.object({ path: z.optional(z.string()), ref: z.optional(ref) }))),
  /** The bodies that the user switched away from since the last save. */
  inactiveBodies: z._default(opaque(z.array(bodySchema)), []),
};

const note = { section: z.string(), text: z.string() };

/** The notes that a buffer keeps out of its text. */
export const hiddenNotes = z.object({
  /** Notes whose rows are in the buffer. */
  placed: z.array(z.object({ ...note, line: z.number() })),
  /** Notes whose rows were deleted. */
  lost: z.array(z.object({ ...note, row: z.string(), time: z.number() })),
  /** The line and edit number of each new line, which may be a deleted row typed again. */
  added: z.array(z.tuple([z.number(), z.number()])),
});

/** A buffer that is about to be saved, with its hidden notes. */
export const bufferWithNotes = { ...buffer, notes: z.optional(hiddenNotes) };

/** The open buffers of a file. The result reports how each has changed. */
export const open = { open: z._default(z.array(z.object({ buf: z.number(), ref })), []) };

/** Names a response: in a project's history, or in the last run. */
export const entry = { root: z.string(), id: z.string(), run: z.optional(z.boolean()) };
