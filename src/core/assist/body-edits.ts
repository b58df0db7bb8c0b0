// Switching the type of a request's body, and formatting the body.

import { PerseusError, syntaxError } from "../base/errors";
import type { RequestBlock } from "../formats/contract/request-block";
import {
  type Body,
  type BodyMode,
  bodyInMode,
  findMode,
  hasContent,
  kindOf,
  MODES,
  modeOf,
  unknownMode,
} from "../request/bodies/kinds";
import { bodyForBuffer } from "../request/model/line-ends";
import { hasSeparator, isJsonOrXml, mapMessages } from "../request/model/messages";
import { protocolOf } from "../request/model/protocol";
import type { InactiveBodies } from "../request/model/request";
import { bodyLayoutOf, type ParsedText, parse } from "../request/text/parse";
import { renderBody, renderModeHeader } from "../request/text/render";
import { askAssistant } from "./ask-assistant";
import type { Assistant } from "./contract/assistant";
import { type BufferEdits, endOfText } from "./contract/edits";
import { bodyCodeOf, checkBodyText } from "./diagnostics";

interface ModeChoice {
  name: string;
  title: string;
  current: boolean;
  filled: boolean;
  /** The schema accepts this type of body. */
  taken: boolean;
}

function menuName(name: string): string {
  return name.split(" ")[0] ?? "";
}

/** `others` holds the inactive bodies, which are not in the text. */
export function modeChoices(
  text: string,
  others: InactiveBodies,
  assistant?: Assistant,
  requestBlock?: RequestBlock,
): ModeChoice[] {
  const parsed = requestBlock?.parsed ?? parse(text);
  const { body } = parsed.request;
  const mode = body ? modeOf(body) : requestBlock?.mode;
  const taken = new Set(askAssistant(assistant, (each) => each.bodyTypes?.(parsed))?.map(menuName));
  const bodies = [...others.filter(({ kind }) => kind !== body?.kind), ...(body ? [body] : [])];
  const filled = new Set(
    [
      ...bodies.filter(hasContent).map((each) => modeOf(each).name),
      ...(requestBlock?.inactiveBodyModes ?? []),
    ].map(menuName),
  );
  return MODES.flatMap(({ name, title }) => {
    const current = mode !== undefined && menuName(mode.name) === name;
    return title ? [{ name, title, current, filled: filled.has(name), taken: taken.has(name) }] : [];
  });
}

/** Notes in the body that belong to no row. They stay when the rows are replaced. */
function notesWithoutRow(parsed: ParsedText, start: number): string[] {
  const { outline, lines } = parsed;
  const lastRow =
    bodyLayoutOf(parsed)?.type === "path" ? start : Math.max(start, outline.rows.at(-1)?.line ?? 0);
  return outline.notes
    .filter((line) => line > lastRow)
    .map((line) => `// ${lines[line]?.replace(/^\s*(\/\/|#) ?/, "")}`);
}

export function requireMode(name: string): BodyMode {
  const mode = findMode(name);
  if (!mode) throw new PerseusError("usage", unknownMode(name));
  return mode;
}

/** Switches to another type of body. `left` is the replaced body, which the caller must keep. */
export function switchBody(
  text: string,
  name: string,
  others: InactiveBodies,
): BufferEdits & { left?: Body } {
  const mode = requireMode(name);
  const parsed = parse(text);
  const { lines, outline } = parsed;
  const old = parsed.request.body;
  const kept = old?.kind === mode.kind ? old : others.find(({ kind }) => kind === mode.kind);
  const body = {
    ...bodyInMode(mode, kept && bodyForBuffer(kept)),
    disabled: old ? old.disabled && hasContent(old) : false,
  };

  if (!outline.body) {
    const start = endOfText(lines);
    const added = [...(start === 0 ? ["POST "] : []), "", ...renderBody(body).split("\n")];
    return {
      edits: [{ start, end: lines.length, lines: added }],
      cursor: [start + added.indexOf("") + 2, kindOf(body).layout.type === "path" ? 1 : 0],
    };
  }
  const { headerLine, firstLine } = outline.body;
  const start = headerLine ?? firstLine;
  // After an unknown mode only the header changes, so that the lines below it are kept.
  if (!old || (old.kind === mode.kind && (headerLine !== undefined || !kindOf(old).parseWithoutHeader))) {
    const header = renderModeHeader(body);
    return { edits: lines[start] === header ? [] : [{ start, end: firstLine, lines: [header] }] };
  }

  const problem = parsed.problems.find(({ line }) => line >= start);
  if (problem) throw syntaxError(problem.line, `${problem.message} Then switch the type.`);
  const notes = notesWithoutRow(parsed, start);
  const edit = { start, end: lines.length, lines: [...notes, ...renderBody(body).split("\n")] };
  return { edits: [edit], cursor: [start + notes.length + 1, 0], left: old };
}

export async function formatBody(parsed: ParsedText, indent: string): Promise<BufferEdits> {
  const code = await bodyCodeOf(parsed);
  if (!code) throw new PerseusError("usage", "There is no JSON or XML body to format.");
  const { problem } = (await checkBodyText(parsed)) ?? {};
  if (problem) throw syntaxError(problem.line, `${problem.message} Fix it, then format again.`);
  const old = parsed.lines.slice(code.line).join("\n");
  const format = (text: string): string => code.language.format(text, indent) ?? text;
  const formatted =
    hasSeparator(old) && protocolOf(parsed.request)
      ? mapMessages(old, (each) => (isJsonOrXml(each) ? format(each) : each))
      : format(old);
  return {
    edits:
      formatted === old ? [] : [{ start: code.line, end: parsed.lines.length, lines: formatted.split("\n") }],
  };
}
