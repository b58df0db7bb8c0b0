import * as z from "zod/mini";
import { bodySchema } from "../../core/request/bodies/kinds";
import { refSchema } from "../../core/workspace/documents";

/** A value that Lua only holds on to travels as a JSON string, which it cannot mangle. */
function opaque<T>(schema: z.ZodMiniType<T>): z.ZodMiniType<T, string> {
  return z.pipe(
    z.pipe(
      z.string(),
      z.transform((text): unknown => JSON.parse(text)),
    ),
    schema,
  );
}

export const ref = opaque(refSchema);

/** Says which project and file a call is about. */
export const origin = {
  cwd: z.string(),
  ref: z.optional(ref),
  path: z.optional(z.string()),
  filetype: z.optional(z.string()),
  untyped: z.optional(z.boolean()),
  foreign: z.optional(z.string()),
  part: z.optional(z.string()),
};

/** An origin, or the explorer's item at `uri`. */
export const target = { ...origin, uri: z.optional(z.string()) };

/** A buffer with its text and the zero-based cursor line. */
export const buffer = {
  ...origin,
  text: z.string(),
  line: z.number(),
  /** The bodies that the user switched away from since the last save. */
  shelf: z._default(opaque(z.array(bodySchema)), []),
};

/** The open buffers of a file, to be told what became of them. */
export const open = { open: z._default(z.array(z.object({ buf: z.number(), ref })), []) };

/** Names a response: in a project's history, or in the last run. */
export const entry = { root: z.string(), id: z.string(), run: z.optional(z.boolean()) };
