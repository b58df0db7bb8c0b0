// Converts curl's -d and -F flags to a request body.

import { PerseusError } from "../../base/errors";
import { splitOnce } from "../../base/text";
import { mapOutsideVariables } from "../../base/variable-syntax";
import { type Body, guessTextBody } from "../../request/bodies/kinds";
import { headerParameter, mediaType } from "../../request/fields/media-type";
import { type Part, part } from "../../request/fields/rows";
import { decodeTextForm } from "../../request/fields/url";
import type { Flag } from "./flags";

const disabled = false;

/** Reads one value in a -F argument, either quoted or up to the next `;`. */
function formWord(text: string): [word: string, rest: string] {
  const quoted = /^"((?:[^"\\]|\\.)*)"\s*(?=;|$)/s.exec(text);
  if (quoted) return [(quoted[1] ?? "").replace(/\\(["\\])/g, "$1"), text.slice(quoted[0].length)];
  const end = text.search(/;\s*(type|filename|headers|encoder)=|$/);
  return [text.slice(0, end), text.slice(end)];
}

export function readFormFlag({ name, typed, value }: Flag, notices: string[]): Part {
  const [key, content] = splitOnce(value, "=");
  if (content === undefined) throw new PerseusError("syntax", `${typed} takes name=value, not "${value}".`);
  if (name === "form-string") return part(key, content);
  const file = /^[@<]/.test(content);
  if (content.startsWith("<"))
    notices.push(`${key}=<… became a file part; curl sends it without a file name.`);
  let [word, rest] = formWord(content.slice(file ? 1 : 0));
  const read = part(key, word, { file });
  while (rest !== "") {
    const [attribute, remainder = ""] = splitOnce(rest.slice(1).trimStart(), "=");
    [word, rest] = formWord(remainder);
    if (attribute === "type") read.contentType = word;
    else if (attribute === "filename") read.filename = word;
    else notices.push(`Ignored: ;${attribute}= of the part "${key}".`);
  }
  return read;
}

/** Reads a -d or --data-* flag as the text that curl would send, or the file that it would read. */
export function readDataFlag({ name, value }: Flag): string | { file: string } {
  if (name !== "data-urlencode" && name !== "url-query")
    return name !== "data-raw" && value.startsWith("@") ? { file: value.slice(1) } : value;
  const [key, content] = splitOnce(value, "=");
  if (content === undefined && key.includes("@")) {
    throw new PerseusError(
      "syntax",
      `--${name} ${value} reads a file into a field, which a row cannot do. Paste the text in its place.`,
    );
  }
  // Variables stay readable; they are encoded when they are filled in.
  const encoded = mapOutsideVariables(content ?? key, (text) => encodeURIComponent(text.toWellFormed()));
  return key && content !== undefined ? `${key}=${encoded}` : encoded;
}

/** Browsers copy a multipart body as raw text, without the bytes of its files. */
function readRawParts(text: string, boundary: string, notices: string[]): Part[] | undefined {
  const chunks = `\r\n${text}`.split(`\r\n--${boundary}`).slice(1, -1);
  const parts = chunks.map((chunk) => {
    const [head, content = ""] = splitOnce(chunk, "\r\n\r\n");
    const header = (name: string): string => new RegExp(`^${name}:[ \\t]*(.*)$`, "im").exec(head)?.[1] ?? "";
    const [key, filename] = ["name", "filename"].map((name) =>
      headerParameter(header("content-disposition"), name),
    );
    const file = filename !== undefined && content === "";
    if (file) notices.push(`The command does not hold the file of "${key}". Correct its path.`);
    return key === undefined
      ? undefined
      : part(key, file ? filename : content, {
          file,
          filename: file ? "" : (filename ?? ""),
          contentType: header("content-type"),
        });
  });
  return parts.length > 0 && parts.every((each) => each !== undefined) ? parts : undefined;
}

/** Picks the body mode. Without a Content-Type curl sends a form, but API docs often omit it for JSON. */
export function bodyOfText(text: string, contentType: string | undefined, notices: string[]): Body {
  const type = mediaType(contentType ?? "");
  const boundary = type === "multipart/form-data" && headerParameter(contentType ?? "", "boundary");
  const parts = boundary ? readRawParts(text, boundary, notices) : undefined;
  if (parts) return { kind: "multipart", disabled, parts };
  const mayBeForm = contentType === undefined || type === "application/x-www-form-urlencoded";
  const rows =
    mayBeForm && !/^\s*(\{(?!\{)|[[<])/.test(text) && text.split("&").every((pair) => pair.includes("="))
      ? decodeTextForm(text, "around variables")
      : undefined;
  if (rows) return { kind: "form", disabled, rows };
  return guessTextBody(contentType, text);
}
