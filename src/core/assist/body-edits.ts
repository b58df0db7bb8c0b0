import { PerseusError, syntaxError } from "../base/errors";
import { formatJsonBody } from "../request/bodies/json-code";
import { emptyBody, findMode, hasContent, MODES, modeOf, unknownMode } from "../request/bodies/modes";
import { bodyForBuffer } from "../request/model/line-ends";
import type { Body, Shelf } from "../request/model/request";
import { type Parsed, parse } from "../request/text/parse";
import { renderBody, renderModeHeader } from "../request/text/render";
import type { Edited } from "./columns";
import { checkBodyText } from "./lint";

const MODE_TITLES: Record<string, string> = {
  raw: "Raw",
  json: "JSON",
  xml: "XML",
  form: "Form URL-Encoded",
  multipart: "Multipart Form",
  binary: "Binary",
  graphql: "GraphQL",
};

export interface ModeChoice {
  name: string;
  title: string;
  current: boolean;
  filled: boolean;
}

function menuName(body: Body): string {
  return modeOf(body).name.split(" ")[0] ?? "";
}

/** `others` are the bodies of the modes that the text does not show. */
export function modeChoices(text: string, others: Shelf): ModeChoice[] {
  const { body } = parse(text).request;
  const bodies = [...others.filter(({ kind }) => kind !== body?.kind), ...(body ? [body] : [])];
  const filled = new Set(bodies.filter(hasContent).map(menuName));
  return MODES.flatMap(({ name }) => {
    const title = MODE_TITLES[name];
    return title
      ? [{ name, title, current: body !== null && menuName(body) === name, filled: filled.has(name) }]
      : [];
  });
}

/** Notes in the body that belong to no row. They must not leave with the rows. */
function looseNotes({ outline, lines, request }: Parsed, start: number): string[] {
  const lastRow = request.body?.kind === "binary" ? start : Math.max(start, outline.rows.at(-1)?.line ?? 0);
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
  const language = mode.language && { language: mode.language };
  const body = {
    ...(kept ? bodyForBuffer(kept) : emptyBody(mode)),
    ...language,
    disabled: old ? old.disabled && hasContent(old) : false,
  };

  if (!outline.body) {
    const start = lines.findLastIndex((line) => line.trim() !== "") + 1;
    const added = [...(start === 0 ? ["POST "] : []), "", ...renderBody(body).split("\n")];
    return {
      edits: [{ start, end: lines.length, lines: added }],
      cursor: [start + added.indexOf("") + 2, body.kind === "binary" ? 1 : 0],
    };
  }
  const { headerLine, firstLine } = outline.body;
  const start = headerLine ?? firstLine;
  // An unknown mode has no content of its own, so its lines pass to the chosen one.
  if (!old || (old.kind === mode.kind && (headerLine !== undefined || old.kind !== "form"))) {
    const header = renderModeHeader(body);
    return { edits: lines[start] === header ? [] : [{ start, end: firstLine, lines: [header] }] };
  }

  const problem = parsed.problems.find(({ line }) => line >= start);
  if (problem) throw syntaxError(problem.line, `${problem.message} Then switch the type.`);
  const notes = looseNotes(parsed, start);
  const edit = { start, end: lines.length, lines: [...notes, ...renderBody(body).split("\n")] };
  return { edits: [edit], cursor: [start + notes.length + 1, 0], left: old };
}

/** Formats a JSON or XML body, or the variables of a GraphQL one. */
export async function formatBody(text: string, indent: string): Promise<Edited> {
  const parsed = parse(text);
  const {
    lines,
    outline,
    request: { body },
  } = parsed;
  const verdict = await checkBodyText(parsed);
  if (!verdict || !outline.body) throw new PerseusError("usage", "There is no JSON or XML body to format.");
  const { problem } = verdict;
  if (problem) throw syntaxError(problem.line, `${problem.message} Mend it, then format.`);
  const start =
    outline.body.variablesLine === undefined ? outline.body.firstLine : outline.body.variablesLine + 1;
  const old = lines.slice(start).join("\n");
  const isXml = body?.kind === "text" && body.language === "xml";
  const formatted =
    (isXml
      ? (await import("../request/bodies/xml-code")).formatXml(old, indent)
      : formatJsonBody(old, indent)) ?? old;
  return { edits: formatted === old ? [] : [{ start, end: lines.length, lines: formatted.split("\n") }] };
}
