// The code actions at the cursor. Only those that would change the text are listed.

import { hasContent } from "../request/bodies/kinds";
import { type ParsedText, parse } from "../request/text/parse";
import type { AssistContext } from "./analyze";
import { askAssistant } from "./ask-assistant";
import { turnOffInheritedAuth } from "./auth-conflicts";
import { formatBody } from "./body-edits";
import type { BufferEdits } from "./contract/edits";
import { toggleRows } from "./row-edits";

export interface CodeAction {
  title: string;
  /** The action fixes a diagnostic. */
  isFix?: boolean;
  edited?: BufferEdits;
  /** The user picks one of these next. */
  options?: CodeAction[];
  /** The action asks for a variable's value, and writes it to this place. */
  definition?: { name: string; place: string; isCredential: boolean };
}

function toggleTitle({ outline, request }: ParsedText, { edits }: BufferEdits): string {
  if (edits.length > 1) return "Turn these rows on or off";
  const row = outline.rows.find(({ line }) => line === edits[0]?.start);
  return `Turn ${row ? "this row" : "the body"} ${(row ?? request.body)?.disabled ? "on" : "off"}`;
}

export async function actionsAt(
  text: string,
  [first, last]: [number, number],
  indent: string,
  { kind, assistant, inheritance }: AssistContext,
): Promise<CodeAction[]> {
  const parsed = parse(text, kind);
  const { body } = parsed.request;
  const toggled = toggleRows(text, kind, first, last);
  const actions: CodeAction[] = [
    {
      title: "Add [Auth: none], to send this as typed",
      isFix: true,
      edited: turnOffInheritedAuth(parsed, inheritance, [first, last]),
    },
    {
      title: body && hasContent(body) ? "Add the missing required fields" : "Fill in an example body",
      isFix: true,
      edited: askAssistant(assistant, (each) => each.fill(parsed)),
    },
    {
      title: "Format the body",
      // Formatting throws if the body is invalid, or is not JSON or XML.
      edited: kind === "request" ? await formatBody(parsed, indent).catch(() => undefined) : undefined,
    },
    { title: toggleTitle(parsed, toggled), edited: toggled },
  ];
  return actions.filter(({ edited }) => edited?.edits.length);
}
