import { syntaxError } from "../../base/errors";
import { splitOnce } from "../../base/text";
import { LineError } from "../../request/fields/quoting";
import { headerValue, type Row, row } from "../../request/fields/rows";
import { joinQuery } from "../../request/fields/url";
import { type Auth, newRequest, type Request } from "../../request/model/request";
import { readRequestLine } from "../../request/text/request-line";
import { type Block, COMMENT, DEFINITION, isFiller, type Line, requestLineIndex } from "./blocks";
import { readBody } from "./body";
import { noHints, readHint, withHints } from "./hints";

const HEADER = /^\s*(:?[^\s:"]+)\s*:(.*)$/s;

/** Other clients' spellings of variables, in ours. */
export function normalize(text: string): string {
  return text.replace(/\{\{([^{}]*)\}\}/g, (_typed, inner: string) => {
    const name = inner
      .trim()
      .replace(/^\$(uuid|random\.uuid)$/, "$guid")
      .replace(/^\$dotenv\s+/, "")
      .replace(/^\$env\./, "$processEnv ");
    return `{{${name}}}`;
  });
}

function lastContentIndex({ lines }: Block): number {
  return lines.findLastIndex((line) => !isFiller(line));
}

export function definitions(block: Block): Row[] {
  const start = requestLineIndex(block);
  const outside =
    start === -1
      ? block.lines
      : [...block.lines.slice(0, start), ...block.lines.slice(lastContentIndex(block) + 1)];
  return outside.flatMap(({ text }) => {
    const [, name, value = ""] = DEFINITION.exec(text) ?? [];
    return name ? [row(name, normalize(value.trim()))] : [];
  });
}

/** The `@schema` note at the top of a file. One that stands right above the first request is that request's. */
export function fileNote(top: Block): string {
  const start = requestLineIndex(top);
  const above = start === -1 ? top.lines : top.lines.slice(0, start);
  const end = start === -1 ? above.length : above.findLastIndex(({ text }) => text.trim() === "") + 1;
  const request = newRequest();
  readPreamble(above.slice(0, end), request, []);
  return /^@schema\b.*/m.exec(request.description)?.[0] ?? "";
}

/** A backslash keeps a note from being a directive. */
function noteOf(comment: string): string {
  return comment.replace(/^(\s*)\\@/, "$1@");
}

/** Reads the comments and `# @directives` above the request line. Returns the `@name`, if any. */
function readPreamble(lines: readonly Line[], request: Request, hints: Line[]): string | undefined {
  let name: string | undefined;
  const notes: string[] = [];
  for (const { text, number } of lines) {
    const comment = COMMENT.exec(text)?.[1];
    const [, directive, argument] = /^@([\w-]+)[\s=]*(.*)$/.exec(comment?.trim() ?? "") ?? [];
    if (directive === "name") name = argument;
    else if (directive === "no-redirect") request.settings.push(row("followRedirects", "false"));
    else if (directive === "no-cookie-jar") request.settings.push(row("disableCookies", "true"));
    else if (directive === "schema") notes.push(`@schema ${normalize(argument ?? "")}`.trim());
    else if (directive === "perseus") hints.push({ text: argument ?? "", number });
    else if (!directive && comment !== undefined) notes.push(noteOf(comment));
  }
  request.description = notes.join("\n");
  return name;
}

/** `Authorization: Basic user password` asks the client to do the encoding. */
export function liftedAuth(header: string): Auth | undefined {
  const [, type, username = "", password = ""] =
    /^(basic|digest)\s+([^\s:=]+)(?::|\s+)([^=].*)$/i.exec(header) ?? [];
  if (!type || /^\{\{[^}]*$/.test(username)) return undefined;
  return { type: type.toLowerCase(), params: [row("username", username), row("password", password)] };
}

function liftAuth(request: Request): void {
  const header = request.headers.find(({ key }) => key.toLowerCase() === "authorization");
  request.auth = liftedAuth(header?.value ?? "") ?? null;
  if (request.auth) request.headers = request.headers.filter((other) => other !== header);
}

export function readBlock(block: Block): { name: string; request: Request; warnings: string[] } {
  const start = requestLineIndex(block);
  const warnings: string[] = [];
  const request = newRequest();
  const hintLines: Line[] = [];
  const name = readPreamble(block.lines.slice(0, start), request, hintLines);
  const hints = noHints();
  for (const { text, number } of hintLines) readHint(text, number, hints);
  request.settings.push(...hints.settings);
  const [first, ...rest] = block.lines.slice(start, lastContentIndex(block) + 1) as [Line, ...Line[]];
  const blank = rest.findIndex(({ text }) => text.trim() === "");
  const head = (blank === -1 ? rest : rest.slice(0, blank)).filter(({ text }) => !COMMENT.test(text));

  let requestLine = first.text.trim();
  for (const line of head) {
    const [, key, value = ""] = HEADER.exec(normalize(line.text)) ?? [];
    if (request.headers.length === 0 && /^\s*[?&]|^\s+\/|^\s*HTTP\/\d/.test(line.text)) {
      requestLine = requestLine.replace(/\sHTTP\/[\d.]+$/, "") + line.text.trim().replace(/^HTTP\/.*/, "");
    } else if (key) request.headers.push(row(key, value.trim()));
    else
      throw syntaxError(line.number, "Write a header as Name: value, or put a blank line before the body.");
  }
  try {
    Object.assign(request, readRequestLine(normalize(requestLine)));
  } catch (error) {
    throw error instanceof LineError ? syntaxError(first.number, error.message) : error;
  }
  if (["GRAPHQL", "GRPC", "WEBSOCKET", "WS", "RUN", "IMPORT"].includes(request.method)) {
    throw syntaxError(
      first.number,
      `${splitOnce(requestLine, " ")[0]} is another client's own command. Write a plain HTTP request.`,
    );
  }

  if (hints.auth) request.auth = hints.auth;
  else liftAuth(request);
  // As in a raw HTTP message, the host may stand in its header alone.
  const host = request.url.startsWith("/") && headerValue(request.headers, "host");
  if (host) request.url = `${host.endsWith(":443") ? "https://" : ""}${host}${request.url}`;
  const content = (blank === -1 ? [] : rest.slice(blank)).map((line) => ({
    ...line,
    text: normalize(line.text),
  }));
  request.body = withHints(readBody(content, request.headers, warnings, hints.mode), hints);
  if (request.body?.kind === "graphql" && !hints.mode)
    request.headers = request.headers.filter(({ key }) => !/^x-request-type$/i.test(key));
  return {
    name: name || block.title || `${request.method} ${joinQuery(request.url, request.query)}`,
    request,
    warnings,
  };
}
