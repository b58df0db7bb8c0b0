// Writes a body as lines of a .http file.

import { posix } from "node:path";
import { CLOSED_GATE } from "../../base/files/gate";
import { fingerprint } from "../../base/text";
import { withoutComments } from "../../request/bodies/json-code";
import { type Body, modeOf } from "../../request/bodies/kinds";
import { encodeMultipart } from "../../request/bodies/multipart-framing";
import { headerParameter, withBoundary } from "../../request/fields/media-type";
import { enabled, type Part, part } from "../../request/fields/rows";
import { encodeFormField } from "../../request/fields/url";
import { hasSeparator, mapMessages, messageWithoutComments } from "../../request/model/messages";
import { type Hints, splitSpacing } from "./hints";

/** What writing one request needs from its file, and adds to it. */
export interface WriteContext {
  hints: Hints;
  reportLoss(what: string): void;
  /** Defines a variable with this value, and returns its `{{name}}`. */
  variable(name: string, value: string): string;
  /** Puts bytes into a file beside the .http file, and returns the path to it. */
  attach(bytes: Uint8Array): string;
}

/** Lines that some client takes for a separator, comment, definition, file, script or assertion. */
const MISREAD =
  /^(\s*)(#|\/(?=\/)|@(?=[^\s=]+\s*=)|<(?=\s|@|>\s|\{%)|>(?=\s|>!?\s|\{%)|\?(?=\?\s)|\{(?=\{[@+\w\s]*$))/;
const SIGNS: Record<string, string> = {
  "#": "hashSign",
  "/": "slashSign",
  "@": "atSign",
  "<": "lessSign",
  ">": "greaterSign",
  "?": "questionSign",
  "{": "braceSign",
};

/** The syntax has no escapes, so variables replace the characters that would be misread. */
function textLines(text: string, context: WriteContext, partNumber?: number): string[] {
  const { lines, spacing } = splitSpacing(text, partNumber !== undefined);
  if (spacing) {
    context.hints.spacings.set(partNumber ?? 1, spacing);
    context.reportLoss("Only Perseus keeps the line ends of the body, and the white space around it");
  }
  return lines.map((line) =>
    line.replace(MISREAD, (_all, margin, sign) => margin + context.variable(SIGNS[sign] ?? "sign", sign)),
  );
}

function fileLine(path: string): string {
  return `< ${/^([./\\~]|\{\{|[A-Za-z]:)/.test(path) ? "" : "./"}${path}`;
}

/** The header lines that Perseus itself would give a part. */
function partHeaders(each: Part, context: WriteContext): string[] {
  if (each.rawHeaders !== undefined) return each.rawHeaders.split("\r\n").filter(Boolean);
  const filename = each.filename || (each.file ? posix.basename(each.value.replaceAll("\\", "/")) : "");
  if (!each.filename && filename.includes("{{"))
    context.reportLoss("A part's file name and type no longer follow from the variable in its path");
  const { key, file } = each;
  const contentType = each.contentType.replace(/[\r\n]/g, " ");
  const [framed] = encodeMultipart([part(key, "", { file, filename, contentType })], "b", {
    folders: [],
    gate: CLOSED_GATE,
    notices: [],
  });
  const lines = String(framed).split("\r\n\r\n")[0]?.split("\r\n").slice(1) ?? [];
  return file && lines.length === 1 ? [...lines, "Content-Type: application/octet-stream"] : lines;
}

function multipartLines(parts: readonly Part[], boundary: string, context: WriteContext): string[] {
  const lines = parts.flatMap((each, i) => [
    `--${boundary}`,
    ...partHeaders(each, context),
    "",
    ...(each.file && each.value ? [fileLine(each.value)] : textLines(each.value, context, i + 1)),
  ]);
  return [...lines, `--${boundary}--`];
}

function withoutJsonComments(text: string, context: WriteContext): string {
  const plain = hasSeparator(text) ? mapMessages(text, messageWithoutComments) : withoutComments(text);
  if (plain !== text)
    context.reportLoss("Comments in JSON are left out, since other clients would send them");
  return plain;
}

/** `given` is the request's own Content-Type. */
export function writeBody(
  body: Body,
  given: string | undefined,
  context: WriteContext,
): { lines: string[]; contentType?: string } {
  const contentType = given ?? modeOf(body).contentType;
  switch (body.kind) {
    case "text": {
      const text = body.language === "json" ? withoutJsonComments(body.text, context) : body.text;
      return { lines: textLines(text, context), contentType };
    }
    case "form": {
      const pairs = enabled(body.rows).map(
        ({ key, value }) => `${encodeFormField(key)}=${encodeFormField(value)}`,
      );
      return { lines: [pairs.join("&")], contentType };
    }
    case "multipart": {
      const parts = enabled(body.parts);
      // Postman then sends no body, and adds no Content-Type.
      if (parts.length === 0) return { lines: [], contentType: given };
      const boundary =
        headerParameter(contentType ?? "", "boundary") ||
        `Boundary${fingerprint(JSON.stringify(parts)).slice(0, 16)}`;
      return {
        lines: multipartLines(parts, boundary, context),
        contentType: withBoundary(contentType, boundary),
      };
    }
    case "binary": {
      if (!body.path && body.content?.includes("{{"))
        context.reportLoss("Base64 content with a variable in it is left out");
      const inline = body.content && !body.content.includes("{{") ? body.content : "";
      const path = body.path || (inline && context.attach(Buffer.from(inline, "base64")));
      return { lines: path ? [fileLine(path)] : [], contentType };
    }
    case "graphql": {
      // Each client has a syntax of its own for GraphQL, and all of them read JSON.
      const head = JSON.stringify({ query: body.query, operationName: body.operationName });
      const variables = withoutJsonComments(body.variables, context);
      const text = variables.trim() === "" ? head : `${head.slice(0, -1)},"variables":${variables}}`;
      return { lines: textLines(text, context), contentType };
    }
  }
}
