import { randomBytes } from "node:crypto";
import stripJsonComments from "strip-json-comments";
import { misdescribedBody, misdescribes } from "../model/content-type";
import { type Body, enabled } from "../model/request";
import { headerParameter, mediaType, modeOf } from "./modes";
import { fileSegment, type Payload } from "./payload";

export interface Encoded {
  payload: Payload;
  /** The Content-Type to send, be it the user's or the mode's. */
  contentType?: string;
}

function withoutComments(json: string): string {
  return /\/[/*]/.test(json) ? stripJsonComments(json, { whitespace: false }) : json;
}

/** The wire text of a JSON, GraphQL or other text body. */
function bodyText(body: Extract<Body, { kind: "text" | "graphql" }>): string {
  if (body.kind === "text") return body.language === "json" ? withoutComments(body.text) : body.text;
  const variables = withoutComments(body.variables);
  const head = JSON.stringify({ query: body.query, operationName: body.operationName });
  // The variables are spliced in, not parsed, so that their numbers keep their spelling.
  return variables.trim() === "" ? head : `${head.slice(0, -1)},"variables":${variables}}`;
}

/** Only a multipart type has a boundary. One that it names already stays. */
function withBoundary(contentType: string | undefined, boundary: string | undefined): string | undefined {
  const lacksOne =
    mediaType(contentType ?? "").startsWith("multipart/") && !headerParameter(contentType ?? "", "boundary");
  if (!lacksOne || !boundary) return contentType;
  return `${contentType?.replace(/;\s*(boundary=("")?\s*)?$/i, "")}; boundary=${boundary}`;
}

/** Encodes a body whose variables are already substituted. The mode alone picks the encoding. */
export async function encodeBody(
  body: Body,
  userType: string | undefined,
  folders: readonly string[],
  notices: string[],
): Promise<Encoded> {
  const contentType = userType ?? modeOf(body).contentType;
  const isMisdescribed = userType !== undefined && misdescribes(userType, body);
  const rows = body.kind === "form" ? body.rows : body.kind === "multipart" ? body.parts : [];
  if (isMisdescribed && enabled(rows).length === 0) return { payload: [], contentType };
  if (isMisdescribed) notices.push(misdescribedBody(body));
  switch (body.kind) {
    case "text":
    case "graphql": {
      const text = bodyText(body);
      return {
        payload: [Buffer.from(text)],
        contentType: withBoundary(contentType, /^--([\w'+.-]+)\r?\n/.exec(text)?.[1]),
      };
    }
    case "form": {
      const pairs = enabled(body.rows).map(({ key, value }): [string, string] => [key, value]);
      return { payload: [Buffer.from(new URLSearchParams(pairs).toString())], contentType };
    }
    case "binary":
      if (body.path) return { payload: [fileSegment(body.path, folders, "Binary body")], contentType };
      if (body.content) return { payload: [Buffer.from(body.content, "base64")], contentType };
      notices.push("The binary body has no file yet, so it is sent empty.");
      return { payload: [], contentType };
    case "multipart": {
      const { encodeMultipart } = await import("./multipart-framing");
      const given = headerParameter(contentType ?? "", "boundary");
      const boundary = given || `----perseus${randomBytes(12).toString("hex")}`;
      return {
        payload: encodeMultipart(enabled(body.parts), folders, boundary, notices),
        contentType: withBoundary(contentType, boundary),
      };
    }
  }
}
