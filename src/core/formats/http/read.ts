// Reads one block of a .http file as a request.

import { syntaxError } from "../../base/errors";
import { headerValue, type Row, row } from "../../request/fields/rows";
import { messagesOf } from "../../request/model/messages";
import { protocolOf } from "../../request/model/protocol";
import { withAuthFromHeader, withHostInUrl, withNdjsonNewline } from "../../request/model/raw-message";
import type { Request } from "../../request/model/request";
import type { Include, SendBehavior, StoredRequest } from "../../request/tree/node";
import {
  type Block,
  CHECK_LINE,
  COMMENT,
  DEFINITION,
  directiveOf,
  headEndIndex,
  isBlank,
  isContent,
  type Line,
  lastDirective,
  requestLineIndex,
  uncommentedTexts,
} from "./blocks";
import { readBody } from "./body";
import { BodyLineSelector } from "./body-lines";
import { checksOf } from "./checks";
import { CURL, readCurl } from "./curl-block";
import { tlsFilesOf } from "./curl-flags";
import { delayOf, settingsOf } from "./directives";
import { readHeader, readRequestHead } from "./head";
import { type Hints, noHints, readHint, withHints } from "./hints";
import { commandsOf } from "./links";
import { withGrpcOptions, withMessageLanguage } from "./messaging";
import { ignoredNotices, notRunNotices } from "./not-run";
import { normalize } from "./variables/normalize";

const ESCAPES: Record<string, string> = { n: "\n", r: "\r", t: "\t", "\\": "\\" };

/** REST Client has escapes and JetBrains does not, so a value with an unknown escape stays as typed. */
export function unescapeValue(value: string): string {
  const isEscaped = !/^([A-Za-z]:|\.\.?)\\/.test(value) && !value.replace(/\\[nrt\\]/g, "").includes("\\");
  return isEscaped ? value.replace(/\\(.)/g, (_typed, sign: string) => ESCAPES[sign] ?? sign) : value;
}

/** Splits a block's lines into sections, keeping comments and definitions. */
function sectionsOf(block: Block): { above: Line[]; head: Line[]; body: Line[]; below: Line[] } {
  const { lines } = block;
  const start = requestLineIndex(block);
  if (start === -1) return { above: lines, head: [], body: [], below: [] };
  const end = lines.findLastIndex(isContent) + 1;
  const length = headEndIndex(lines[start] as Line, lines.slice(start + 1, end));
  const headEnd = length === -1 ? end : start + 1 + length;
  return {
    above: lines.slice(0, start),
    head: lines.slice(start, headEnd),
    body: lines.slice(headEnd, end),
    below: lines.slice(end),
  };
}

/** The trailing lines that may be body text. If there is no body, those before a blank line belong to the head. */
function trailingBodyLines(below: Line[], body: readonly Line[]): Line[] {
  const lines = below.filter(({ text }) => !CHECK_LINE.test(text));
  if (body.length > 0) return lines;
  const blank = lines.findIndex(isBlank);
  return blank === -1 ? [] : lines.slice(blank);
}

export function definitionsIn(block: Block): Row[] {
  const { above, head, below } = sectionsOf(block);
  return [...above, ...head, ...below].flatMap(({ text }) => {
    const [, name, value = ""] = DEFINITION.exec(text) ?? [];
    return name ? [row(name, normalize(unescapeValue(value.trim())))] : [];
  });
}

/** Joins the comments that are not directives. `\@` is a literal `@`. */
function descriptionOf(lines: readonly Line[]): string {
  const notes = lines.flatMap((line) => {
    if (CHECK_LINE.test(line.text)) return [];
    const directive = directiveOf(line);
    if (directive) return directive.name === "schema" ? `@schema ${normalize(directive.value)}`.trim() : [];
    return COMMENT.exec(line.text)?.[1]?.replace(/^(\s*)\\@/, "$1@") ?? [];
  });
  return notes.join("\n");
}

/** The `@schema` note at the top of a file. A note directly above the first request belongs to that request. */
export function fileSchemaComment(top: Block): string {
  const { above, head } = sectionsOf(top);
  const end = head.length === 0 ? above.length : above.findLastIndex(isBlank) + 1;
  return /^@schema\b.*/m.exec(descriptionOf(above.slice(0, end)))?.[0] ?? "";
}

export interface BlockRequest extends StoredRequest {
  sendBehavior: SendBehavior;
  /** The numbers of the body's lines that look like comments, and are sent. */
  commentLikeBodyLines?: ReadonlySet<number>;
}

type Message = Omit<BlockRequest, "inactiveBodies">;

function withSharedHeaders(request: Request, { sharedHeaders = [] }: Block): Request {
  const added = sharedHeaders
    .map((line) => readHeader({ ...line, text: normalize(line.text) }))
    .filter(({ key }) => headerValue(request.headers, key.toLowerCase()) === undefined);
  return { ...request, headers: [...request.headers, ...added] };
}

function readCurlCommand(lines: readonly Line[], block: Block): Message {
  const command = uncommentedTexts(lines).join("\n");
  const fillsBeforeParsing = { auth: true, body: !command.includes("--data-urlencode") };
  const read = readCurl(command, lines[0]?.number ?? 0);
  return { ...read, request: withSharedHeaders(read.request, block), sendBehavior: { fillsBeforeParsing } };
}

function readHttpMessage(head: readonly Line[], body: readonly Line[], hints: Hints, block: Block): Message {
  const isVerbatim = lastDirective(block, "no-auto-encoding") !== undefined;
  const [first, ...rest] = head.filter(isContent) as [Line, ...Line[]];
  const { mode, auth } = hints;
  let { request, notRun, asksForUpgrade } = readRequestHead(first, rest);
  request = withSharedHeaders(request, block);
  const leaveOut = (name: string): void => {
    request.headers = request.headers.filter(({ key }) => key.toLowerCase() !== name);
  };
  const isGraphql =
    request.method === "GRAPHQL" ||
    lastDirective(block, "graphql") !== undefined ||
    (!mode && headerValue(request.headers, "x-request-type")?.toLowerCase() === "graphql");
  if (request.method === "GRAPHQL") request.method = "POST";
  // REST Client reads this header, and does not send it.
  if (isGraphql) leaveOut("x-request-type");
  // GraphQL is sent as JSON.
  if (isGraphql && headerValue(request.headers, "content-type") === "application/graphql")
    leaveOut("content-type");
  const includes: Include[] = [];
  const selector = new BodyLineSelector();
  const read = readBody(body, request.headers, { mode, isGraphql, isVerbatim, includes, selector });
  request.body = withHints(protocolOf(request) ? withMessageLanguage(read) : read, hints);
  request = withHostInUrl(auth ? { ...request, auth } : withAuthFromHeader(request));
  // Whether an included file ends in a newline is not known yet.
  if (!mode && includes.length === 0) request = withNdjsonNewline(request);
  if (includes.length > 0 && messagesOf(request))
    throw syntaxError(
      first.number,
      `"${includes[0]?.line}" cannot be one of several messages. Paste its text.`,
    );
  return {
    request,
    notRun,
    notices: selector.notices(),
    commentLikeBodyLines: selector.commentLikeBodyLines,
    sendBehavior: { fillsBeforeParsing: { auth: !auth, body: !mode }, asksForUpgrade, includes },
  };
}

export function nameOf(block: Block): string {
  return lastDirective(block, "name")?.value || block.title;
}

export function readBlock(block: Block): BlockRequest {
  const { directives } = block;
  const disabled = directives.find(({ name }) => name === "disabled");
  if (disabled)
    throw syntaxError(disabled.line, "This request is marked @disabled. Remove that line to send it.");
  const hints = noHints();
  for (const { name, value, line } of directives) if (name === "perseus") readHint(value, line, hints);
  const { above, ...sections } = sectionsOf(block);
  const [head = [], body = [], below = []] = [sections.head, sections.body, sections.below].map((lines) =>
    lines.map((line) => ({ ...line, text: normalize(line.text) })),
  );
  const message = CURL.test(head[0]?.text ?? "")
    ? readCurlCommand([...head, ...body], block)
    : readHttpMessage(head, [...body, ...trailingBodyLines(below, body)], hints, block);
  const settings = [...message.request.settings, ...settingsOf(directives), ...hints.settings];
  const notRun = [...notRunNotices(block), ...(message.notRun ?? [])];
  // If `@name` names the request, its title is kept in the description.
  const title = block.title === nameOf(block) ? "" : block.title;
  const description = [title, descriptionOf(above)].filter(Boolean).join("\n");
  const described = {
    ...message.request,
    description,
    settings,
    ...checksOf(block, message.commentLikeBodyLines),
  };
  const request = described.method === "GRPC" ? withGrpcOptions(described, block) : described;
  // Request text allows each setting only once, so the last one wins.
  const lastOfEach = new Map(request.settings.map((each) => [each.key, each]));
  return {
    request: { ...request, settings: [...lastOfEach.values()] },
    inactiveBodies: [],
    commentLikeBodyLines: message.commentLikeBodyLines,
    notices: [...notRun, ...ignoredNotices(block), ...(message.notices ?? [])],
    notRun,
    sendBehavior: {
      ...message.sendBehavior,
      isUnlogged: lastDirective(block, "no-log") !== undefined,
      declaredFilter: directives.findLast(({ name }) => /^(kulala-)?jq$/.test(name))?.value || undefined,
      commands: commandsOf(block),
      delayMs: delayOf(directives),
      tlsFiles: tlsFilesOf(directives),
    },
  };
}
