// Splits a .http file into blocks, and separates scripts and handlers from the request lines.

import { syntaxError } from "../../base/errors";
import { partitionPoint } from "../../base/lists";
import { memoized } from "../../base/memo";
import { hideVariables } from "../../base/variable-syntax";
import { assertFromHttpyac } from "./foreign-checks";
import { applyShared, isSharedTitle } from "./shared-block";

export const COMMENT = /^\s*(?:#|\/\/)\s?(.*)$/s;
export const DEFINITION = /^\s*@([^\s=]+)\s*=(.*)$/s;
/** `< path`, or `<@encoding path` for a file whose variables are filled in. */
export const FILE_LINE = /^<(@([\w-]+)?)?\s+(\S.*)$/;
export const STATUS_LINE = /^\s*HTTP\/[\d.]+\s+\d{3}\b/;
/** The start of a capture or assert. The groups are the extra comment sign of a disabled one, and the keyword. */
export const CHECK_LINE = /^\s*(?:#|\/\/)\s*(?:(#|\/\/)\s*)?@(capture|assert)(?!\S)\s*/;
const DIRECTIVE = /^\s*(?:#|\/\/)\s*@([\w-]+)[\s=]*(.*)$/s;
const FOREIGN_SCRIPT = "the script {{ … }}";
const SCRIPT_START = /^([<>])\s*\{%/;
const NEXT_REQUEST =
  /^((GET|POST|PUT|PATCH|DELETE|HEAD|OPTIONS|GRAPHQL) (https?:|\/|\{\{)|(WEBSOCKET|WSS?) (wss?:|\{\{)|GRPC \S+[/ ]\S|run (#|\S+\.http\b))/;
const MESSAGING_LINE = /^\s*(GRPC|WEBSOCKET|WSS?)\s/i;
const PROTO_OPTION = /^\s*(keepCase|longs|enums|bytes|defaults|arrays|objects|oneofs|json|includeDirs)\s*:/;
/** How many lines to search first for the next request. Searching all of them each time would be quadratic. */
const INITIAL_SEARCH_LINES = 20;
const SCRIPT_END = /%\}\s*(\/\/.*|#.*)?$/;

/** A line of the file, with its zero-based number. */
export interface Line {
  text: string;
  number: number;
}

/** `# @name value`, above the request line or among the headers. */
export interface Directive {
  name: string;
  value: string;
  line: number;
}

/** A script, an output file, or another line that acts on a request and is not part of its message. */
export interface Handler {
  /** `<`, `>`, `>>`, `>>!`, `proto <`, `??`, or something that only another client runs. */
  kind: "before" | "after" | "save" | "overwrite" | "proto" | "assert" | "foreign";
  /** The code between `{%` and `%}`, which starts on `line`; or a `??` line as our assert. */
  source?: string;
  path?: string;
  /** The names of the options below `proto <`. */
  options?: string[];
  line: number;
  isOncePerRun?: boolean;
  /** Its name in messages. */
  title: string;
}

/** The text between two `###` lines, or one of several requests there. */
export interface Block {
  title: string;
  firstLine: number;
  lines: Line[];
  directives: Directive[];
  handlers: Handler[];
  /** The `run …` and `import …` lines above the request, if there is one. */
  runs: Line[];
  imports: Line[];
  /** Whether this is the `### Shared` block of kulala.nvim, which applies to the file's other requests. */
  isShared?: boolean;
  /** The headers below `NOP`, which stands in that block in place of a request line. */
  sharedHeaders?: Line[];
}

export const isBlank = ({ text }: Line): boolean => text.trim() === "";
export const isComment = ({ text }: Line): boolean => COMMENT.test(text);

/** Any line but a blank one, a comment or a variable definition. */
export function isContent(line: Line): boolean {
  return !isBlank(line) && !isComment(line) && !DEFINITION.test(line.text);
}

export function uncommentedTexts(lines: readonly Line[]): string[] {
  return lines.filter((line) => !isComment(line)).map(({ text }) => text);
}

/** For lines that are joined into one, which would change the text of a command that runs across them. */
export function refuseMultilineExec(lines: readonly Line[]): void {
  const open = lines.slice(0, -1).find(({ text }) => /\{\{[\s%]*\$exec\s[^{}]*$/.test(text));
  if (open)
    throw syntaxError(open.number, "The command of $exec does not end on this line. Close it with }}.");
}

/** Returns -1 if the block has no request, for example if it is a pasted response. */
export function requestLineIndex({ lines }: Block): number {
  const index = lines.findIndex(isContent);
  return STATUS_LINE.test(lines[index]?.text ?? "") ? -1 : index;
}

export function requestLineOf(block: Block): Line | undefined {
  return block.lines[requestLineIndex(block)];
}

export function hasRequest(block: Block): boolean {
  return requestLineIndex(block) !== -1;
}

/** The body's index in `below`, or -1. httpyac needs no blank line before a WebSocket or gRPC message. */
export function headEndIndex(requestLine: Line, below: readonly Line[]): number {
  const hasMessages = MESSAGING_LINE.test(requestLine.text);
  return below.findIndex(
    ({ text }) => text.trim() === "" || (hasMessages && /^\s*(\{(?!\{)|\[|===)/.test(text)),
  );
}

export function directiveOf({ text, number }: Line): Directive | undefined {
  const [, name, value = ""] = DIRECTIVE.exec(text) ?? [];
  return name ? { name, value: value.trim(), line: number } : undefined;
}

export function lastDirective({ directives }: Block, name: string): Directive | undefined {
  return directives.findLast((each) => each.name === name);
}

/** The `# @perseus body MODE` line. */
export function bodyHintOf({ directives }: Block): Directive | undefined {
  return directives.find(({ name, value }) => name === "perseus" && /^body\b/.test(value));
}

/** A handler, and how many lines it takes. */
type HandlerMatch = [Handler, number];

/** rest.nvim names a script's language in `# @lang=lua`, on the line above it. */
function scriptWithLanguage(lines: readonly Line[], at: number): HandlerMatch | undefined {
  const directive = directiveOf(lines[at] as Line);
  const found = directive?.name === "lang" && lines[at + 1] && inlineScript(lines, at + 1, directive.value);
  return found ? [found[0], found[1] + 1] : undefined;
}

function inlineScript(lines: readonly Line[], at: number, language = "js"): HandlerMatch | undefined {
  const { text, number } = lines[at] as Line;
  const sign = SCRIPT_START.exec(text)?.[1];
  if (!sign) return undefined;
  let end = at;
  while (end < lines.length && !SCRIPT_END.test((lines[end] as Line).text)) end++;
  const own = lines.slice(at, end + 1).map((line) => line.text);
  const title = `the script ${sign} {% %}`;
  if (end === lines.length)
    return [{ kind: "foreign", line: number, title: `${title}, which lacks its %},` }, own.length];
  own.push((own.pop() as string).replace(SCRIPT_END, ""));
  const source = own.join("\n").replace(SCRIPT_START, "");
  const isLua = language.toLowerCase() === "lua" || /^\s*-- ?lua\b/i.test(source);
  const kind = isLua ? "foreign" : sign === "<" ? "before" : "after";
  return [{ kind, source, line: number, title: isLua ? `the Lua script ${sign} {% %}` : title }, own.length];
}

function lineHandler({ text, number }: Line, isAbove: boolean): HandlerMatch | undefined {
  const found = (kind: Handler["kind"], path?: string): HandlerMatch => [
    { kind, path, line: number, title: `"${text.trim()}"` },
    1,
  ];
  const [, sign, path = ""] = /^(<|>|>>!?)\s+(\S.*)$/.exec(text.trimEnd()) ?? [];
  const script = (kind: Handler["kind"]): HandlerMatch =>
    found(/\.[cm]?js$/i.test(path) ? kind : "foreign", path);
  if (sign === "<" && isAbove) return script("before");
  if (sign === ">" && /^(\S+|\.\.?\/.*)\.([cm]?js|lua|ts)$/i.test(path)) return script("after");
  if (sign?.startsWith(">>") && /^(\S+|\.\.?\/.*)$/.test(hideVariables(path)))
    return found(sign === ">>" ? "save" : "overwrite", path);
  const source = text.startsWith("??") && assertFromHttpyac(text);
  if (source) return [{ ...found("assert")[0], source }, 1];
  return /^\?\?\s+\S/.test(text) || (isAbove && /^gql\s+\w+\s+<\s/.test(text)) ? found("foreign") : undefined;
}

/** httpyac's `proto < path`, with the options of its loader below. */
function protoImport(lines: readonly Line[], at: number): HandlerMatch | undefined {
  const { text, number } = lines[at] as Line;
  const path = /^\s*proto\s+<\s+(\S.*)$/.exec(text.trimEnd())?.[1];
  if (!path) return undefined;
  const options: string[] = [];
  for (;;) {
    const option = PROTO_OPTION.exec(lines[at + 1 + options.length]?.text ?? "")?.[1];
    if (!option) break;
    options.push(option);
  }
  return [{ kind: "proto", path, options, line: number, title: `"${text.trim()}"` }, 1 + options.length];
}

const isForeignEnd = ({ text }: Line): boolean => /^\s?\}\}\s*$/.test(text);
const lastForeignEnd = memoized((lines: readonly Line[]) => lines.findLastIndex(isForeignEnd));

/** httpyac's JavaScript block `{{ … }}`, which is distinguished from a variable by its content. */
function foreignScript(lines: readonly Line[], at: number): HandlerMatch | undefined {
  const { text, number } = lines[at] as Line;
  const handler: Handler = { kind: "foreign", line: number, title: FOREIGN_SCRIPT };
  if (
    text.trimEnd().endsWith("}}") &&
    /^\{\{[^{}]*[=;]/.test(text) &&
    !/^\{\{\s*(\$|[\w.-]+\.re(sponse|quest)\.|[^=;]*\}\})/.test(text)
  )
    return [handler, 1];
  if (!/^\{\{(@\w+\s*)?[+\w]*\s*$/.test(text)) return undefined;
  if (lastForeignEnd(lines) < at) return undefined;
  let end = at + 1;
  while (!isForeignEnd(lines[end] as Line)) end++;
  return [handler, end - at + 1];
}

/** Reads the lines from `from` up to `to`. A handler that starts there is read to its end. */
function readBlockLines(
  title: string,
  firstLine: number,
  all: readonly Line[],
  from = 0,
  to = all.length,
): Block {
  const block: Block = { title, firstLine, lines: [], directives: [], handlers: [], runs: [], imports: [] };
  let place: "above" | "head" | "body" = "above";
  for (let at = from; at < Math.min(to, all.length); at++) {
    const line = all[at] as Line;
    const found =
      scriptWithLanguage(all, at) ??
      inlineScript(all, at) ??
      lineHandler(line, place === "above") ??
      foreignScript(all, at) ??
      (place === "above" ? protoImport(all, at) : undefined);
    if (found) {
      block.handlers.push(found[0]);
      at += found[1] - 1;
      continue;
    }
    const command = place === "above" && /^\s*(run|import)\s+\S/.exec(line.text)?.[1];
    if (command) {
      (command === "run" ? block.runs : block.imports).push(line);
      continue;
    }
    // JetBrains notes where it has stored an earlier response.
    if (/^<>\s+\S.*\.\w+$/.test(line.text.trimEnd())) continue;
    if (place === "above" && /^NOP\b/.test(line.text) && isSharedTitle(title)) {
      [place, block.sharedHeaders] = ["head", []];
      continue;
    }
    if (place === "head" && block.sharedHeaders && isContent(line)) {
      block.sharedHeaders.push(line);
      continue;
    }
    if (place === "above" && isContent(line)) place = "head";
    else if (place === "head" && isBlank(line)) place = block.sharedHeaders ? "above" : "body";
    const directive = place === "body" ? undefined : directiveOf(line);
    if (directive) block.directives.push(directive);
    block.lines.push(line);
  }
  return block;
}

/** Only an untyped or JSON body can end at a request line, and not if `@perseus body` marks it as content. */
function mayHoldRequest(block: Block, head: readonly Line[]): boolean {
  const type = head.map(({ text }) => /^\s*content-type\s*:([^;]*)/i.exec(text)?.[1]).findLast(Boolean);
  return !bodyHintOf(block) && (type === undefined || /json\s*$/i.test(type));
}

/** httpyac and kulala.nvim need no `###` between requests. The next one starts with its comments and scripts. */
function nextRequestStart(block: Block): number | undefined {
  const { lines, handlers } = block;
  const start = requestLineIndex(block);
  const blank = lines.findIndex((line, i) => i > start && isBlank(line));
  if (start === -1 || blank === -1) return undefined;
  const at = lines.findIndex(
    ({ text }, i) => i > blank && NEXT_REQUEST.test(text) && !isContent(lines[i - 1] as Line),
  );
  if (at === -1 || !mayHoldRequest(block, lines.slice(start, blank))) return undefined;
  const { number: nextLine } = lines[at] as Line;
  const ownEnd = Math.max(
    (lines.slice(0, at).findLast(isContent) as Line).number,
    ...handlers.flatMap(({ kind, line }) =>
      kind !== "before" && kind !== "proto" && line < nextLine ? line : [],
    ),
  );
  return Math.min(
    (lines.find((line) => line.number > ownEnd && !isBlank(line)) as Line).number,
    handlers.find(({ line }) => line > ownEnd)?.line ?? nextLine,
  );
}

function splitAtRequests(title: string, firstLine: number, all: readonly Line[]): Block[] {
  const blocks: Block[] = [];
  let [from, start, count] = [0, firstLine, INITIAL_SEARCH_LINES];
  for (;;) {
    const rest = readBlockLines(blocks.length === 0 ? title : "", start, all, from, from + count);
    const next = nextRequestStart(rest);
    if (next !== undefined) {
      const cut = next - (all[0] as Line).number;
      blocks.push(readBlockLines(rest.title, start, all.slice(from, cut)));
      [from, start, count] = [cut, next, INITIAL_SEARCH_LINES];
    } else if (from + count >= all.length) return [...blocks, rest];
    else count *= 8;
  }
}

/** httpyac runs a script outside any request for the whole file. The nearest request reports it as not run. */
function attachForeignScripts(blocks: readonly Block[]): void {
  const requests = blocks.filter(hasRequest);
  for (const block of blocks) {
    if (hasRequest(block)) continue;
    const checks = block.directives
      .filter(({ name }) => name === "capture" || name === "assert")
      .map(({ name, line }): Handler => ({ kind: "foreign", line, title: `@${name} outside a request` }));
    // A `run` line reports the handlers of its own block.
    if (block.runs.length > 0) block.handlers.push(...checks.splice(0));
    const scripts = [...block.handlers.filter(({ title }) => title === FOREIGN_SCRIPT), ...checks];
    const imports = block.directives.filter(({ name }) => name === "import");
    if (scripts.length + imports.length === 0) continue;
    const nearest =
      requests[partitionPoint(requests, ({ firstLine }) => firstLine <= block.firstLine)] ?? requests.at(-1);
    nearest?.handlers.push(...scripts);
    nearest?.directives.push(...imports);
  }
}

/** gRPC options in a block without a request are defaults for the calls below it. */
function inheritGrpcOptions(blocks: readonly Block[]): void {
  const shared: Pick<Block, "handlers" | "directives"> = { handlers: [], directives: [] };
  for (const block of blocks) {
    const line = requestLineOf(block);
    if (!line) {
      shared.handlers.push(...block.handlers.filter(({ kind }) => kind === "proto"));
      shared.directives.push(...block.directives.filter(({ name }) => name.startsWith("grpc-")));
    } else if (/^\s*GRPC\s/i.test(line.text)) {
      block.handlers.unshift(...shared.handlers);
      block.directives.unshift(...shared.directives);
    }
  }
}

export function splitBlocks(text: string): Block[] {
  const chunks = [{ title: "", firstLine: 0, lines: [] as Line[] }];
  for (const [number, line] of text.split("\n").entries()) {
    if (line.startsWith("###"))
      chunks.push({ title: line.replace(/^#+/, "").trim(), firstLine: number, lines: [] });
    else chunks.at(-1)?.lines.push({ text: line, number });
  }
  const blocks = chunks.flatMap(({ title, firstLine, lines }) => splitAtRequests(title, firstLine, lines));
  applyShared(blocks, blocks.filter(hasRequest));
  attachForeignScripts(blocks);
  inheritGrpcOptions(blocks);
  return blocks;
}
