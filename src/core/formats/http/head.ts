// Reads the request line and the headers.

import { syntaxError } from "../../base/errors";
import { hideVariables, ONLY_VARIABLES } from "../../base/variable-syntax";
import { orLineError } from "../../request/checks/rows";
import { LineError } from "../../request/fields/quoting";
import { type Row, row } from "../../request/fields/rows";
import { newRequest, type Request } from "../../request/model/request";
import { readRequestLine } from "../../request/text/request-line";
import { type Line, refuseMultilineExec } from "./blocks";
import { normalizeWebSocketOrGrpc } from "./messaging";

const HEADER_NAME = /^:?[^\s:"]+(?=\s*:)/;
const CONTINUATION = /^\s*[?&]|^\s+\/|^\s*HTTP\/\d/;
/** Unlike `time=10:30`, a header has no `=` before its colon. */
const INDENTED_PAIR = /^\s+(?![^\s:=]+\s*:)\S/;
const VERSION = /(?:^|\s)HTTP\/(\d)(?:\.\d)?( \(Prior Knowledge\))?$/i;
const OTHER_PROTOCOLS = /^(SSE|EVENTSOURCE|MQTTS?|AMQP)$/;

export function readHeader({ text: typed, number }: Line): Row {
  const text = typed.trim();
  if (ONLY_VARIABLES.test(text)) return row(text, "");
  const name = HEADER_NAME.exec(hideVariables(text))?.[0];
  if (!name) throw syntaxError(number, "Write a header as Name: value, or put a blank line before the body.");
  return row(text.slice(0, name.length), text.slice(text.indexOf(":", name.length) + 1).trim());
}

/** JetBrains joins indented lines to the URL. Others allow indented headers, so a separator is required. */
function continuesUrl({ text }: Line, above: Line): boolean {
  return (
    CONTINUATION.test(text) || (/[?&]$/.test(above.text.trimEnd()) && INDENTED_PAIR.test(hideVariables(text)))
  );
}

/** `lines` must contain no comments. */
export function readRequestHead(
  first: Line,
  lines: readonly Line[],
): { request: Request; notRun: string[]; asksForUpgrade: boolean } {
  const end = lines.findIndex((line, i) => !continuesUrl(line, lines[i - 1] ?? first));
  const continued = end === -1 ? lines : lines.slice(0, end);
  refuseMultilineExec([first, ...continued]);
  const pieces = [first, ...continued].map(({ text }) => text.trim());
  const [, version, isPrior] = pieces.map((piece) => VERSION.exec(piece)).findLast(Boolean) ?? [];
  const requestLine = orLineError(() =>
    readRequestLine(pieces.map((each) => each.replace(VERSION, "").trimEnd()).join("")),
  );
  if (requestLine instanceof LineError) throw syntaxError(first.number, requestLine.message);
  const request = newRequest(requestLine);
  if (first.text.trim() === "NOP")
    throw syntaxError(
      first.number,
      "NOP is not a request. Give its block the title ### Shared, or remove it.",
    );
  if (OTHER_PROTOCOLS.test(request.method))
    throw syntaxError(
      first.number,
      `Perseus cannot send ${request.method} requests. Write a plain HTTP one.`,
    );
  request.headers = lines.slice(continued.length).map(readHeader);
  // Without TLS, a plain `HTTP/2` only asks for an upgrade, so it must work with an HTTP/1 server.
  const asksForUpgrade = version === "2" && !isPrior && !/^https:/i.test(request.url);
  if (version === "2") request.settings.push(row("protocolVersion", asksForUpgrade ? "auto" : "http2"));
  return {
    request: normalizeWebSocketOrGrpc(request, first.number),
    notRun: version === "3" ? [`Line ${first.number + 1}: HTTP/3 is not supported.`] : [],
    asksForUpgrade,
  };
}
