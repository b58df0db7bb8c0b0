import { randomUUID } from "node:crypto";
import { basename } from "node:path";
import FormData from "form-data";
import { PerseusError } from "../../base/errors";
import type { Part } from "../fields/rows";
import { type FileContext, fileSegment, type Payload } from "./payload";

function escapeParameter(text: string): string {
  return text.replace(/["\r\n]/g, encodeURIComponent);
}

/**
 * form-data encodes the parts with a marker in place of each file, and the files then replace the
 * markers. Unlike its stream, the result can be measured, previewed and sent twice.
 */
export function encodeMultipart(parts: readonly Part[], boundary: string, context: FileContext): Payload {
  const form = new FormData();
  form.setBoundary(boundary);
  const marker = Buffer.from(randomUUID());
  const files: Payload = [];

  for (const { key, value, file, contentType, filename, rawHeaders } of parts) {
    if (/[\r\n]/.test(contentType))
      throw new PerseusError("request", `Row "${key}": its type holds a line break. Remove it.`);
    const segment = file && value ? fileSegment(value, context, `Row "${key}"`) : undefined;
    if (segment) files.push(segment);
    else if (file) context.notices.push(`Row "${key}" has no file yet, so an empty part is sent.`);

    const name = filename || (segment ? basename(Buffer.isBuffer(segment) ? value : segment.path) : "");
    const options: FormData.AppendOptions = {
      filename: name || undefined,
      contentType: contentType || undefined,
    };
    // form-data leaves out an empty file name, and cuts one that holds a slash.
    if ((file && !name) || name !== basename(name)) {
      const disposition = `form-data; name="${escapeParameter(key)}"; filename="${escapeParameter(name)}"`;
      const type = contentType || "application/octet-stream";
      options.header = `--${boundary}\r\nContent-Disposition: ${disposition}\r\nContent-Type: ${type}\r\n\r\n`;
    }
    if (rawHeaders !== undefined) options.header = `--${boundary}\r\n${rawHeaders}\r\n`;
    form.append(key, segment ? marker : value, options);
  }

  let rest = form.getBuffer();
  const payload: Payload = [];
  for (const file of files) {
    const at = rest.indexOf(marker);
    payload.push(rest.subarray(0, at), file);
    rest = rest.subarray(at + marker.length);
  }
  return [...payload, rest];
}
