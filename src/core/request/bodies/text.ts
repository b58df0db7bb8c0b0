import * as z from "zod/mini";
import type { BodySyntax } from "../fields/fill-rows";
import { withBoundary } from "../fields/media-type";
import { JSON_CODE, withoutComments } from "./json-code";
import type { BodyKind, Mode } from "./kind";

export const textSchema = z.object({
  kind: z.literal("text"),
  disabled: z.boolean(),
  language: z.enum(["none", "text", "html", "javascript", "json", "xml"]),
  text: z.string(),
});
type TextBody = z.infer<typeof textSchema>;
export type Language = TextBody["language"];

/** Plain text has no comments: whatever is typed there is sent. */
const COMMENT_FORMS: Record<Language, string> = {
  none: "",
  text: "",
  html: "<!-- %s -->",
  javascript: "// %s",
  json: "// %s",
  xml: "<!-- %s -->",
};

export function bodySyntaxOf({ language }: TextBody): BodySyntax | undefined {
  return language === "json" || language === "xml" ? language : undefined;
}

/** A body that is sent as it is, and implies no Content-Type. */
export function rawBody(text = ""): TextBody {
  return { kind: "text", disabled: false, language: "none", text };
}

function mode(name: string, language: Language, rest: Partial<Mode<TextBody>>): Mode<TextBody> {
  return { name, fields: { language }, colours: "text", ...rest };
}

export const textBody: BodyKind<TextBody> = {
  modes: [
    mode("raw", "none", { title: "Raw" }),
    mode("json", "json", {
      title: "JSON",
      label: "JSON",
      aliases: ["rawjson"],
      contentType: "application/json",
      colours: "json",
    }),
    mode("xml", "xml", {
      title: "XML",
      label: "XML",
      aliases: ["rawxml"],
      contentType: "application/xml",
      colours: "markup",
    }),
    mode("raw text", "text", { contentType: "text/plain" }),
    mode("raw html", "html", { contentType: "text/html", colours: "markup" }),
    mode("raw javascript", "javascript", { contentType: "application/javascript", colours: "javascript" }),
  ],
  empty: rawBody,
  hasContent: ({ text }) => text !== "",
  layout: { type: "text", read: (body, lines) => ({ ...body, text: lines.join("\n") }) },
  render: ({ text }) => [text],
  async code({ language, text }) {
    if (language === "json") return { language: JSON_CODE, line: 0, text };
    return language === "xml"
      ? { language: (await import("./xml-code")).XML_CODE, line: 0, text }
      : undefined;
  },
  commentForms: ({ language }) => [{ line: 0, form: COMMENT_FORMS[language] }],
  fill: (body, expand) => ({ ...body, text: expand(body.text, bodySyntaxOf(body)) }),
  encode({ language, text }, { contentType }) {
    const typedBoundary = /^--([\w'+.-]+)\r?\n/.exec(text)?.[1];
    return {
      // Postman leaves the comments out of a JSON body, since no server would take them.
      payload: [Buffer.from(language === "json" ? withoutComments(text) : text)],
      contentType: withBoundary(contentType, typedBoundary),
    };
  },
  convertLineEnds: (body, stored, map) => ({ ...body, text: map(body.text, stored?.text ?? "") }),
};
