import { randomBytes } from "node:crypto";
import * as z from "zod/mini";
import { headerParameter, languageOfTypeOrStream, withBoundary } from "../fields/media-type";
import { renderRows, writePart } from "../fields/row-text";
import { enabled, part, partSchema } from "../fields/rows";
import type { BodyKind } from "./kind";

export const multipartSchema = z.object({
  kind: z.literal("multipart"),
  disabled: z.boolean(),
  parts: z.array(partSchema),
});

export const multipartBody: BodyKind<z.infer<typeof multipartSchema>> = {
  modes: [
    {
      name: "multipart",
      aliases: ["formdata", "form-data"],
      title: "Multipart Form",
      label: "Multipart",
      contentType: "multipart/form-data",
    },
  ],
  empty: () => ({ kind: "multipart", disabled: false, parts: [] }),
  hasContent: ({ parts }) => parts.length > 0,
  layout: {
    type: "rows",
    syntax: "part",
    example: "key=value, or key=@path",
    rowsOf: ({ parts }) => parts,
    withRows: (body, rows) => ({ ...body, parts: rows.map((each) => part(each.key, each.value, each)) }),
  },
  render: ({ parts }) => renderRows(parts, writePart),
  // A multipart body with hand-written boundaries is a text body.
  recognizes: (text) => !text.startsWith("--"),
  fill(body, expand) {
    // A variable's line break must not start a new header of the part.
    const expandLine = (line: string): string => expand(line).replace(/[\r\n]/g, encodeURIComponent);
    const parts = enabled(body.parts).map((each) => ({
      ...each,
      key: expand(each.key),
      value: expand(each.value, each.file ? undefined : languageOfTypeOrStream(each.contentType)),
      contentType: expand(each.contentType),
      filename: expand(each.filename),
      rawHeaders: each.rawHeaders?.replace(/[^\r\n]+/g, expandLine),
    }));
    return { ...body, parts };
  },
  async encode({ parts }, context) {
    const { contentType } = context;
    const { encodeMultipart } = await import("./multipart-framing");
    const boundary =
      headerParameter(contentType ?? "", "boundary") || `----perseus${randomBytes(12).toString("hex")}`;
    return {
      payload: encodeMultipart(enabled(parts), boundary, context),
      contentType: withBoundary(contentType, boundary),
    };
  },
  fitsType: (type) => type.startsWith("multipart/"),
  withoutFiles: (body) =>
    body.parts.some(({ file }) => file) ? { ...body, parts: body.parts.filter(({ file }) => !file) } : body,
  mapFiles: (body, map) => ({
    ...body,
    parts: body.parts.map((each) => (each.file ? { ...each, value: map(each.value) } : each)),
  }),
};
