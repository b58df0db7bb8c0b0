// Cuts a request out of Markdown, a selection or a text from Lua. The other lines are blanked instead of
// removed, so that errors name the buffer's own lines.

import { PerseusError, syntaxError } from "../../base/errors";
import { CLOSED_GATE } from "../../base/files/gate";
import { formatOfBuffer } from "../../formats/formats";
import { readSectionHeader, SECTIONS } from "../../request/text/sections";
import { withoutCommands } from "../../request/variables/commands";
import { curlCommandsIn } from "./curl-commands";
import { type Fence, fencesIn } from "./fences";
import { withoutLinePrefixes } from "./leaders";

const HTTP_LANGUAGES = ["http", "rest"];
const SHELL_LANGUAGES = ["", "bash", "console", "curl", "fish", "sh", "shell", "shell-session", "zsh"];
const NO_BLOCK = "No request here. Put the cursor in an http, perseus or curl block, or select one.";

/** The zero-based first and last line. */
export type LineRange = [first: number, last: number];

export interface TextToSend {
  text: string;
  line: number;
  path?: string;
  filetype?: string;
  foreign?: string;
  /** The request is the whole text, a range, or else the fenced block at `line`. */
  excerpt?: { isAll?: boolean; range?: LineRange; isInRequest?: boolean };
}

type Excerpt = Pick<TextToSend, "text" | "line" | "filetype">;

/** The lines of a request, from `first` to before `end`. `start` is its request line. */
export interface RequestSpan {
  first: number;
  start: number;
  end: number;
}

/** Only Perseus's own syntax has sections. */
function filetypeOf(lines: readonly string[]): string {
  const isSection = (line: string): boolean =>
    SECTIONS.request.some((name) => name === readSectionHeader(line.trim())?.name);
  return lines.some(isSection) ? "perseus" : "http";
}

function textAtLine(first: number, lines: readonly string[]): string {
  return "\n".repeat(first) + lines.join("\n");
}

export function spansIn({ text, path, filetype }: Omit<TextToSend, "line">): RequestSpan[] {
  const { nodes } = formatOfBuffer(path, filetype).read(path ?? "", CLOSED_GATE, text);
  return [...new Map(nodes.flatMap(({ lines }) => (lines ? [[lines.start, lines]] : []))).values()];
}

/** The `http` blocks of a document make one .http file, so they share variables and named requests. */
function httpTextOf(fences: readonly Fence[]): string {
  const lines: string[] = [];
  for (const { open, content } of fences.filter(({ language }) => HTTP_LANGUAGES.includes(language))) {
    // The separator takes the fence's line, and the lines before it must not lengthen a body.
    if (lines.length > 0 && lines.length < open) lines.push("###");
    while (lines.length < open) lines.push("");
    lines.push("###");
    for (const line of content) lines.push(line);
  }
  return lines.join("\n");
}

/** The requests of a Markdown document, in order. */
export function fencedRequestsIn(text: string): (RequestSpan & { fence: Fence; excerpt: Excerpt })[] {
  const fences = fencesIn(text.split("\n"));
  const http = { text: httpTextOf(fences), filetype: "http" };
  const spans = spansIn(http);
  return fences.flatMap((fence) => {
    const { language, open, close, content } = fence;
    const standalone = (start: number, lines: string[], filetype: string) => {
      const excerpt = {
        get text() {
          return textAtLine(start, lines);
        },
        line: start,
        filetype,
      };
      return { first: start, start, end: start + lines.length, fence, excerpt };
    };
    if (language === "perseus") return standalone(open + 1, content, "perseus");
    if (SHELL_LANGUAGES.includes(language))
      return curlCommandsIn(content).map(({ first, lines }) => standalone(open + 1 + first, lines, "http"));
    return spans
      .filter(({ start }) => open < start && start < close)
      .map((span) => ({
        ...span,
        end: Math.min(span.end, close),
        fence,
        excerpt: { ...http, line: span.start },
      }));
  });
}

export function fencedRequestAt(text: string, line: number) {
  const own = fencedRequestsIn(text).filter(({ fence }) => fence.open <= line && line <= fence.close);
  return own.findLast(({ first }) => first <= line) ?? own[0];
}

function onlyOne<T>(requests: readonly T[], line: number): T {
  const [only, other] = requests;
  if (only && !other) return only;
  throw syntaxError(
    line,
    other
      ? `the selection holds ${requests.length} requests. Select one.`
      : "the selection holds no request. Select one, or a curl command.",
  );
}

/** In a .http file, the selection keeps the file's variables and other requests around it. */
function withinHttpFile(source: TextToSend, excerpt: Excerpt, [first, last]: LineRange): Excerpt {
  const lines = source.text.split("\n");
  const selected = excerpt.text.split("\n");
  const touched = spansIn(source).filter((span) => span.first <= last && first < span.end);
  const isCut = (at: number): boolean => touched.some((span) => span.first <= at && at < span.end);
  const kept = lines.map((line, at) => {
    if (first <= at && at <= last) return selected[at] ?? "";
    return isCut(at) && !(at < first && /^\s*(@|###)/.test(line)) ? "" : line;
  });
  return { ...excerpt, text: kept.join("\n") };
}

function selectedRequest(source: TextToSend, range: LineRange): Excerpt {
  const [first, last] = range;
  const lines = withoutLinePrefixes(source.text.split("\n").slice(first, last + 1));
  const text = textAtLine(first, lines);
  const isInRequest = source.excerpt?.isInRequest;
  const own = isInRequest ? formatOfBuffer(source.path, source.filetype) : undefined;
  if (own?.holdsOneRequest) return { text, line: first, filetype: "perseus" };
  const fenced = own ? [] : fencedRequestsIn(text);
  if (fenced.length > 0) return onlyOne(fenced, first).excerpt;
  const commands = own || /^\s*[A-Z]+ /m.test(text.split(/curl\s/)[0] ?? "") ? [] : curlCommandsIn(lines);
  if (commands.length > 0) {
    const command = onlyOne(commands, first);
    const line = first + command.first;
    return { text: textAtLine(line, command.lines), line, filetype: "http" };
  }
  const filetype = own ? "http" : filetypeOf(lines);
  const excerpt = { text, filetype, line: onlyOne(spansIn({ text, filetype }), first).start };
  return own ? withinHttpFile(source, excerpt, range) : excerpt;
}

function excerptOf(source: TextToSend): Excerpt {
  const { text, line, excerpt } = source;
  if (excerpt?.range) return selectedRequest(source, excerpt.range);
  if (excerpt?.isAll) {
    const filetype = filetypeOf(text.split("\n"));
    const [span, other] = spansIn({ text, filetype });
    if (other) throw syntaxError(other.start, "the text holds a second request. Send one at a time.");
    return { text, filetype, line: span?.start ?? 0 };
  }
  const request = fencedRequestAt(text, line);
  if (!request) throw new PerseusError("usage", NO_BLOCK);
  return request.excerpt;
}

export function withExcerpt<T extends TextToSend>(source: T): T {
  if (!source.excerpt) return source;
  const excerpt = excerptOf(source);
  // A server's text never becomes a command.
  return { ...source, ...(source.foreign === "perseus://response" ? withoutCommands(excerpt) : excerpt) };
}
