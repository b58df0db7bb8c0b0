// What --verbose adds below a request.

import { formatDuration, formatSize, oneLine } from "../base/text";
import type { Exchange } from "../send/exchange/exchange";
import type { Header } from "../wire/http/message";

const SHOWN_LENGTH = 2048;

function messageLines(
  sign: string,
  start: string,
  headers: readonly Header[],
  body: string,
  size: number,
): string[] {
  const isBinary = body.includes("\0");
  const shown = isBinary ? [`(binary, ${formatSize(size)})`] : body.slice(0, SHOWN_LENGTH).split(/\r?\n/);
  if (body.length > SHOWN_LENGTH && !isBinary) shown.push(`(the start of ${formatSize(size)})`);
  const lines = [
    start,
    ...headers.map(({ name, value }) => `${name}: ${value}`),
    ...(body ? ["", ...shown] : []),
  ];
  return lines.map((line) => oneLine(`    ${sign} ${line}`).trimEnd());
}

export function verboseLines({ hops, request, response, phases, traces = [] }: Exchange): string[] {
  const sentBy = (phase: string): string[] =>
    traces.filter((trace) => trace.phase === phase).flatMap(({ requests }) => requests.flatMap(verboseLines));
  const lines = sentBy("prerequest");
  for (const { method, url, status, statusText } of hops)
    lines.push(oneLine(`    ${method} ${url}: ${status} ${statusText}`));
  if (request) {
    const { method, url, headers, body = "" } = request;
    lines.push(...messageLines(">", `${method} ${url}`, headers, body, Buffer.byteLength(body)));
  }
  if (response) {
    const { status, statusText, headers, body } = response;
    const text = body.firstBytes.toString("utf8", 0, 4 * SHOWN_LENGTH + 1);
    lines.push(...messageLines("<", `${status} ${statusText}`, headers, text, body.size));
  }
  if (phases.length > 0)
    lines.push(`    ${phases.map(([name, ms]) => `${name} ${formatDuration(ms)}`).join(" · ")}`);
  return [...lines, ...sentBy("test")];
}
