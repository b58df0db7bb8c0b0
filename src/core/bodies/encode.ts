import { randomBytes } from "node:crypto";
import stripJsonComments from "strip-json-comments";
import { type Body, enabled } from "../request/model";
import { headerParameter, modeOf } from "../request/modes";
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

/** Encodes a body whose variables are already substituted. The mode alone picks the encoding. */
export async function encodeBody(
  body: Body,
  userType: string | undefined,
  folders: readonly string[],
  notices: string[],
): Promise<Encoded> {
  const contentType = userType ?? modeOf(body).contentType;
  switch (body.kind) {
    case "text":
    case "graphql":
      return { payload: [Buffer.from(bodyText(body))], contentType };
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
      const { encodeMultipart } = await import("./multipart");
      const given = headerParameter(contentType ?? "", "boundary");
      const boundary = given || `----perseus${randomBytes(12).toString("hex")}`;
      const withoutBoundary = contentType?.replace(/;\s*(boundary=("")?\s*)?$/i, "");
      return {
        payload: encodeMultipart(enabled(body.parts), folders, boundary, notices),
        contentType: given ? contentType : `${withoutBoundary}; boundary=${boundary}`,
      };
    }
  }
}
