import { PerseusError, syntaxError } from "../base/errors";
import type { Passage } from "../formats/contract/passage";
import type { Body } from "../request/bodies/kinds";
import { findMode, hasContent, inMode, kindOf, MODES, modeOf, unknownMode } from "../request/bodies/kinds";
import { bodyForBuffer } from "../request/model/line-ends";
import { hasSeparator, isCode, mapMessages } from "../request/model/messages";
import { protocolOf } from "../request/model/protocol";
import type { Shelf } from "../request/model/request";
import { layoutOf, type Parsed, parse } from "../request/text/parse";
import { renderBody, renderModeHeader } from "../request/text/render";
import type { Edited } from "./contract/columns";
import type { Guide } from "./contract/guide";
import { askGuide } from "./guided";
import { checkBodyText, codeOf } from "./lint";

export interface ModeChoice {
  name: string;
  title: string;
  current: boolean;
  filled: boolean;
  /** The schema says that the operation takes it. */
  taken: boolean;
}

function menuName(name: string): string {
  return name.split(" ")[0] ?? "";
}

/** `others` are the bodies of the modes that the text does not show. */
export function modeChoices(text: string, others: Shelf, guide?: Guide, passage?: Passage): ModeChoice[] {
  const parsed = passage?.parsed ?? parse(text);
  const { body } = parsed.request;
  const mode = body ? modeOf(body) : passage?.mode;
  const taken = new Set(askGuide(guide, (each) => each.modes?.(parsed))?.map(menuName));
  const bodies = [...others.filter(({ kind }) => kind !== body?.kind), ...(body ? [body] : [])];
  const filled = new Set(
    [...bodies.filter(hasContent).map((each) => modeOf(each).name), ...(passage?.setAside ?? [])].map(
      menuName,
    ),
  );
  return MODES.flatMap(({ name, title }) => {
    const current = mode !== undefined && menuName(mode.name) === name;
    return title ? [{ name, title, current, filled: filled.has(name), taken: taken.has(name) }] : [];
  });
}

/** Notes in the body that belong to no row. They must not leave with the rows. */
function looseNotes(parsed: Parsed, start: number): string[] {
  const { outline, lines } = parsed;
  const lastRow = layoutOf(parsed)?.type === "path" ? start : Math.max(start, outline.rows.at(-1)?.line ?? 0);
  return outline.notes
    .filter((line) => line > lastRow)
    .map((line) => `// ${lines[line]?.replace(/^\s*(\/\/|#) ?/, "")}`);
}

/** Shows another mode's body. `left` is the one that goes out of sight, for the caller to keep. */
export function switchBody(text: string, name: string, others: Shelf): Edited & { left?: Body } {
  const mode = findMode(name);
  if (!mode) throw new PerseusError("usage", unknownMode(name));
  const parsed = parse(text);
  const {
    lines,
    outline,
    request: { body: old },
  } = parsed;
  const kept = old?.kind === mode.kind ? old : others.find(({ kind }) => kind === mode.kind);
  const body = {
    ...inMode(mode, kept && bodyForBuffer(kept)),
    disabled: old ? old.disabled && hasContent(old) : false,
  };

  if (!outline.body) {
    const start = lines.findLastIndex((line) => line.trim() !== "") + 1;
    const added = [...(start === 0 ? ["POST "] : []), "", ...renderBody(body).split("\n")];
    return {
      edits: [{ start, end: lines.length, lines: added }],
      cursor: [start + added.indexOf("") + 2, kindOf(body).layout.type === "path" ? 1 : 0],
    };
  }
  const { headerLine, firstLine } = outline.body;
  const start = headerLine ?? firstLine;
  // An unknown mode has no content of its own, so its lines pass to the chosen one.
  if (!old || (old.kind === mode.kind && (headerLine !== undefined || !kindOf(old).readBare))) {
    const header = renderModeHeader(body);
    return { edits: lines[start] === header ? [] : [{ start, end: firstLine, lines: [header] }] };
  }

  const problem = parsed.problems.find(({ line }) => line >= start);
  if (problem) throw syntaxError(problem.line, `${problem.message} Then switch the type.`);
  const notes = looseNotes(parsed, start);
  const edit = { start, end: lines.length, lines: [...notes, ...renderBody(body).split("\n")] };
  return { edits: [edit], cursor: [start + notes.length + 1, 0], left: old };
}

/** Lays out the body's code. */
export function formatBody(text: string, indent: string): Promise<Edited> {
  return formatCode(parse(text), indent);
}

export async function formatCode(parsed: Parsed, indent: string): Promise<Edited> {
  const code = await codeOf(parsed);
  if (!code) throw new PerseusError("usage", "There is no JSON or XML body to format.");
  const { problem } = (await checkBodyText(parsed)) ?? {};
  if (problem) throw syntaxError(problem.line, `${problem.message} Mend it, then format.`);
  const old = parsed.lines.slice(code.line).join("\n");
  const format = (text: string): string => code.language.format(text, indent) ?? text;
  const formatted =
    hasSeparator(old) && protocolOf(parsed.request)
      ? mapMessages(old, (each) => (isCode(each) ? format(each) : each))
      : format(old);
  return {
    edits:
      formatted === old ? [] : [{ start: code.line, end: parsed.lines.length, lines: formatted.split("\n") }],
  };
}
