// Names a response's body as a file, and saves it.
import { extname, join } from "node:path";
import { unescape as percentDecode } from "node:querystring";
import { extension } from "mime-types";
import { PerseusError } from "../../base/errors";
import { writeCopy, writeFile } from "../../base/files/atomic-write";
import { chunksOf } from "../../base/files/in-place";
import { isFolder } from "../../base/files/inspect";
import { isDevice, writeStream } from "../../base/files/streams";
import { headerParameter } from "../../request/fields/media-type";
import { contentTypeOf, findHeader, type Header } from "../http/message";
import { bodyFilePath, isFullyInMemory, type ResponseBody } from "./body";

/** The usual file extension for the response's media type, with its dot. */
function typeExtension(headers: readonly Header[]): string {
  return `.${extension(contentTypeOf(headers)) || "bin"}`;
}

/** The server's suggestion, or the URL's last segment, reduced to a harmless plain file name. */
export function suggestedName(headers: readonly Header[], url: string): string {
  const disposition = findHeader(headers, "content-disposition") ?? "";
  const encoded = headerParameter(disposition, "filename*")?.replace(/^[^']*'[^']*'/, "");
  const given = encoded ? percentDecode(encoded) : headerParameter(disposition, "filename");
  const path = given ?? percentDecode(url.replace(/^\w+:\/\/[^/]*|\?.*/g, ""));
  const name = (path.split(/[/\\]/).at(-1) ?? "")
    .slice(-1000)
    .replace(/[^\p{L}\p{M}\p{N} ._+,()@=-]/gu, "_")
    .replace(/^[. -]+|[. ]+$/g, "")
    .replace(/^(con|prn|aux|nul|com\d|lpt\d)(?=\.|$)/i, "_$&")
    .slice(-120);
  return extname(name) ? name : (name || "response") + typeExtension(headers);
}

/** A name for `vim.ui.open`. The extension chooses the program, so it is never that of an executable. */
export function fileNameForViewer(headers: readonly Header[]): string {
  const type = contentTypeOf(headers);
  const isDocument =
    /^(image|audio|video|font)\/|pdf|zip|json|xml|openxmlformats|opendocument|^text\/(plain|html|csv|markdown)/i.test(
      type,
    );
  return `response${isDocument ? typeExtension(headers) : ".bin"}`;
}

/**
 * Writes the exact bytes to `path`, or to `name` in it if it is a folder. Creates folders. Returns the file.
 */
export async function saveBody(
  body: ResponseBody,
  path: string,
  name: string,
  overwrite: boolean,
): Promise<string> {
  const file = /[/\\]$/.test(path) || isFolder(path) ? join(path, name) : path;
  if (overwrite && isDevice(file)) {
    writeStream(file, isFullyInMemory(body) ? [body.firstBytes] : chunksOf(bodyFilePath(body)));
    return file;
  }
  const isWritten = isFullyInMemory(body)
    ? writeFile(file, body.firstBytes, overwrite)
    : await writeCopy(file, bodyFilePath(body), overwrite);
  if (!isWritten) throw new PerseusError("conflict", `${file} exists.`);
  return file;
}
