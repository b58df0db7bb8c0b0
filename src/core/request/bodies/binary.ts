import * as z from "zod/mini";
import { readBytes } from "../../base/files/text-file";
import { writePath } from "../fields/row-text";
import type { BodyKind } from "./kind";
import { fileSegment } from "./payload";

export const binarySchema = z.object({
  kind: z.literal("binary"),
  disabled: z.boolean(),
  path: z.string(),
  /** Base64 content, sent if there is no path. It is stored, but not shown in the buffer. */
  content: z.optional(z.string()),
});

export const binaryBody: BodyKind<z.infer<typeof binarySchema>> = {
  modes: [
    {
      name: "binary",
      aliases: ["file"],
      title: "Binary",
      label: "Binary",
      contentType: "application/octet-stream",
    },
  ],
  empty: () => ({ kind: "binary", disabled: false, path: "" }),
  hasContent: ({ path }) => path !== "",
  layout: { type: "path", example: "@path" },
  render: ({ path }) => [writePath(path)],
  recognizes: (text) => text.startsWith("@"),
  fill: (body, expand) => ({
    ...body,
    path: expand(body.path),
    content: body.content && expand(body.content),
  }),
  encode({ path, content }, context) {
    const { contentType, joinsLines, notices } = context;
    if (!path) {
      if (!content) notices.push("The binary body has no file yet, so it is sent empty.");
      return { payload: content ? [Buffer.from(content, "base64")] : [], contentType };
    }
    const file = fileSegment(path, context, "Binary body");
    if (!joinsLines || Buffer.isBuffer(file)) return { payload: [file], contentType };
    const joined = readBytes(file.realPath)
      .toString("latin1")
      .replace(/[\r\n\0]/g, "");
    return { payload: [Buffer.from(joined, "latin1")], contentType };
  },
  mapFiles: (body, map) => ({ ...body, path: map(body.path) }),
  // Inline content is not a file, so it stays.
  withoutFiles: (body) => (body.path || !body.content ? null : body),
  convertLineEnds: (body, stored) =>
    stored?.content && !body.path ? { ...body, content: stored.content } : body,
};
