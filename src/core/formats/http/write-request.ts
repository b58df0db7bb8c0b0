// Writes one request as a block of a .http file.

import { PerseusError } from "../../base/errors";
import { asObject, parseJsonOrString } from "../../base/json/value";
import { encodeQueryPart, encodeSeparators, percentEncode } from "../../base/percent";
import { oneLine } from "../../base/text";
import { mapOutsideVariables } from "../../base/variable-syntax";
import { withoutComments } from "../../request/bodies/json-code";
import { type Body, bodyRowsOf, modeOf } from "../../request/bodies/kinds";
import { CHECK_SECTIONS } from "../../request/checks/rows";
import { enabled, headerValue, type QueryRow, type Row, row } from "../../request/fields/rows";
import { joinQuery, PATH_VARIABLE, queryText } from "../../request/fields/url";
import { isContentType } from "../../request/model/content-type";
import { PROTOCOL_METHODS, protocolOf } from "../../request/model/protocol";
import { authFromHeader } from "../../request/model/raw-message";
import type { Request } from "../../request/model/request";
import { type Block, splitBlocks } from "./blocks";
import { writeCheckLine } from "./checks";
import { writeHints } from "./hints";
import { readBlock } from "./read";
import { withAuthWrittenOut } from "./write-auth";
import { type WriteContext, writeBody } from "./write-body";

const DIRECTIVES: Record<string, string> = {
  "followRedirects=false": "no-redirect",
  "disableCookies=true": "no-cookie-jar",
};
/** Settings that are the default, or that the written request already reflects. */
const REDUNDANT_SETTING = /^(disableBodyPruning=.*|followRedirects=true|disableCookies=false)$/;

/** A note that starts with `@` would be a directive. */
export function commentLines(text: string): string[] {
  if (text.trim() === "") return [];
  return text
    .trimEnd()
    .split(/\r\n|[\r\n\u2028\u2029]/)
    .map((line) => `# ${line.replace(/^(\s*)@(?!schema\s)/, "$1\\@")}`.trimEnd());
}

function writeSettings(settings: ReadonlyMap<string, string>, context: WriteContext): string[] {
  return [...settings].flatMap(([key, value]) => {
    const directive = DIRECTIVES[`${key}=${value}`];
    if (directive) return `# @${directive}`;
    if (REDUNDANT_SETTING.test(`${key}=${value}`)) return [];
    context.hints.settings.push(row(key, value));
    context.reportLoss(`Only Perseus applies the setting ${key}`);
    return [];
  });
}

/** Percent-encodes the URL, because other clients end it at a space. */
function writeUrl({ method, url, query, pathVariables }: Request, isEncoded: boolean): string {
  const values = new Map(
    enabled(pathVariables).flatMap(({ key, value }) => (value ? [[key, value] as const] : [])),
  );
  const blanks = (text: string): string => percentEncode(text, /[\s\p{Cc}]+/gu);
  const filled = url.trimStart().replace(PATH_VARIABLE, (typed, name: string) => {
    const value = values.get(name);
    return value ? mapOutsideVariables(value, (piece) => percentEncode(piece, /[?#\\]/g)) : typed;
  });
  const isBareHost = /^(\w+:\/\/)?[^/{]*$/.test(filled);
  const base = mapOutsideVariables(isBareHost ? filled.trimEnd() : filled, blanks);
  const field = (text: string): string =>
    mapOutsideVariables(text, (piece) =>
      isEncoded ? encodeQueryPart(piece) : encodeSeparators(blanks(piece)),
    );
  const rows = enabled(query).map((each) => ({
    ...each,
    key: mapOutsideVariables(field(each.key), (piece) => piece.replaceAll("=", "%3D")),
    value: each.value && field(each.value),
  }));
  const scheme = method === "GRPC" ? "" : method === "WEBSOCKET" ? "ws://" : "http://";
  return joinQuery(/^($|\{\{|\/|[^/]*:\/\/)/.test(base) ? base : scheme + base, rows);
}

function writeHeader({ key, value, disabled, description }: Row, context: WriteContext): string[] {
  const line = `${key}: ${value.trim()}`.trimEnd();
  const isLegal = /^(?![#@<>?&]|\/\/):?[^\s:"]+$/.test(key) && !/[\r\n]/.test(value.trim());
  if (!isLegal && !disabled && key)
    context.reportLoss(`The header ${JSON.stringify(key)} is not valid, so it is a comment`);
  if (!key && !value) return [];
  return [...commentLines(description), ...(isLegal && !disabled ? [line] : commentLines(line))];
}

/** Comments for what has no line of its own: disabled rows, and the notes of enabled ones. */
function rowComments(place: string, rows: readonly QueryRow[]): string[] {
  return rows.flatMap((each) => {
    const note = each.description && ` (${each.description})`;
    if (each.disabled) return commentLines(`Disabled in the ${place}: ${queryText([each])}${note}`);
    return note ? commentLines(`In the ${place}: ${each.key}${note}`) : [];
  });
}

function checkLines(request: Request): string[] {
  return CHECK_SECTIONS.flatMap((section) =>
    request[section].flatMap((each) => [...commentLines(each.description), writeCheckLine(section, each)]),
  );
}

function readBack(lines: readonly string[], written: Request): Request | PerseusError {
  try {
    const [block, other] = splitBlocks(lines.join("\n"));
    if (other) return new PerseusError("syntax", "A line of its body would start another request.");
    const { request, notRun: [lost] = [] } = readBlock(block as Block);
    if (CHECK_SECTIONS.some((section) => request[section].length > written[section].length))
      return new PerseusError("syntax", "A line of its body or notes would be a capture or an assert.");
    return lost ? new PerseusError("syntax", lost) : request;
  } catch (error) {
    if (error instanceof PerseusError) return error;
    throw error;
  }
}

/** Whether the body that was read back would be sent the same way as the written one. */
function survivesRoundTrip(written: Body, read: Body | null, hasType: boolean): boolean {
  if (written.kind !== read?.kind) return false;
  // Newline-delimited JSON gains a last line end.
  if (read.kind === "text" && written.kind === "text" && read.text === `${written.text}\n`) return false;
  if (read.kind !== "text" || modeOf(read) === modeOf(written)) return true;
  return hasType && (read.language !== "json" || withoutComments(read.text) === read.text);
}

/** `given` must already include its inherited auth and settings. */
export function writeRequest(title: string, given: Request, context: WriteContext): string[] {
  const { hints } = context;
  const typed = given.headers.find(({ key, disabled }) => !disabled && key.toLowerCase() === "authorization");
  const request = withAuthWrittenOut(given, context);
  if (typed && request.headers.includes(typed) && authFromHeader(typed.value.trim()))
    hints.auth ??= { type: "none", params: [] };

  const settings = new Map(enabled(request.settings).map(({ key, value }) => [key, value]));
  const systemHeaders = Object.entries(
    asObject(parseJsonOrString(settings.get("disabledSystemHeaders") ?? "{}")),
  );
  const body = request.body?.disabled ? null : request.body;
  const ownType = headerValue(request.headers, "content-type");
  const { lines = [], contentType } = body ? writeBody(body, ownType, context) : {};
  const headers = request.headers.map((each) =>
    isContentType(each) && !each.disabled && each.value === ownType
      ? { ...each, value: contentType ?? ownType }
      : each,
  );
  const omitsType = systemHeaders.some(([key, isOff]) => isOff && isContentType({ key }));
  const protocol = protocolOf(request);
  if (ownType === undefined && contentType && !omitsType && !protocol)
    headers.push(row("Content-Type", contentType));
  if (request.body?.disabled) context.reportLoss("Left out a body that is not sent");

  const notes = [
    ...commentLines(request.description),
    ...rowComments("path", request.pathVariables),
    ...rowComments("query", request.query),
    ...rowComments("body", (body && bodyRowsOf(body)) ?? []),
    ...rowComments("settings", request.settings),
    ...writeSettings(settings, context),
    ...checkLines(request),
  ];
  const hasBody = lines.join("") !== "";
  const message = [
    `${protocol ? PROTOCOL_METHODS[protocol] : request.method} ${writeUrl(request, settings.get("disableUrlEncoding") !== "true")}`.trimEnd(),
    ...headers.flatMap((each) => writeHeader(each, context)),
    ...(hasBody ? ["", ...lines] : []),
  ];
  const block = (): string[] => [...notes, ...writeHints(hints), ...message];

  const plain = readBack(block(), request);
  const hasType = headerValue(headers, "content-type") !== undefined;
  if (body && (hasBody || hints.spacings.size > 0))
    if (plain instanceof PerseusError || !survivesRoundTrip(body, plain.body, hasType))
      hints.mode = modeOf(body);
  // Otherwise a variable's value would count as encoded already.
  if (body?.kind === "form" && lines.join("").includes("{{")) hints.mode = modeOf(body);
  const heading = `### ${oneLine(title).trim()}`.trimEnd();
  const read = hints.mode ? readBack(block(), request) : plain;
  if (read instanceof PerseusError) {
    context.reportLoss(`Written as a comment (${read.message.replace(/^Line \d+: |\.$/g, "")})`);
    return [heading, ...commentLines([...notes, ...message].join("\n"))];
  }
  if (message.some((line) => line.includes("\r")))
    context.reportLoss("A lone carriage return may be read as a line end");
  return [heading, ...block()];
}
