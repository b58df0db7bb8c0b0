// A lenient parser for HTTP/1 response heads that undici would reject. It accepts at least what curl does.
import { isUtf8 } from "node:buffer";
import { type Header, headerValues, type ResponseHead } from "./message";

/** Reports a problem that did not stop the request. */
export type Notify = (notice: string) => void;

/** How a body ends: after this many bytes, with its last chunk, or when the connection closes. */
export type Framing = number | "chunked" | "close";

const STATUS_LINE = /^HTTP\/(\d(?:\.\d)?)[ \t]+([1-9]\d\d)(?!\d)[ \t]*(.*)$/is;
const PROPER_STATUS_LINE = /^HTTP\/1\.[01] \d{3}( |$)/;
const CONTROL = /[^\t -~\x80-\uffff]/g;

/** Text from bytes that were read as Latin-1. A control byte becomes its symbol, such as ␀. */
export function decodeHeaderText(bytes: string): string {
  if (!/[^\t -~]/.test(bytes)) return bytes;
  const buffer = Buffer.from(bytes, "latin1");
  return (isUtf8(buffer) ? buffer.toString() : bytes).replace(CONTROL, (char) =>
    String.fromCharCode(0x2400 + Math.min(char.charCodeAt(0), 0x21)),
  );
}

/** Quotes the start of a server's text, for a message. */
export function quoteExcerpt(bytes: string): string {
  return `"${decodeHeaderText(bytes.slice(0, 40))}${bytes.length > 40 ? "…" : ""}"`;
}

/** Unlike `trim`, this keeps 0xA0, which is the last byte of many UTF-8 characters. */
export function trimSpaces(text: string): string {
  let [start, end] = [0, text.length];
  while (text[start] === " " || text[start] === "\t") start += 1;
  while (end > start && (text[end - 1] === " " || text[end - 1] === "\t")) end -= 1;
  return text.slice(start, end);
}

export function parseHeaders(lines: readonly string[], notify: Notify): Header[] {
  const headers: Header[] = [];
  for (const line of lines) {
    const previous = headers.at(-1);
    const colon = line.indexOf(":");
    if (line.search(CONTROL) !== -1) notify("A response header holds a control byte, shown as its symbol.");
    if (previous && /^[ \t]/.test(line)) {
      previous.value += `${previous.value && " "}${decodeHeaderText(trimSpaces(line))}`;
      notify(`The response header ${quoteExcerpt(previous.name)} is folded over several lines, joined here.`);
    } else if (colon === -1) notify("A line among the response headers has no colon, and is left out.");
    else {
      const name = line.slice(0, colon);
      if (!/^[!#$%&'*+.^_`|~\w-]+$/.test(name))
        notify(`The response header name ${quoteExcerpt(name)} is not valid.`);
      headers.push({
        name: decodeHeaderText(trimSpaces(name)),
        value: decodeHeaderText(trimSpaces(line.slice(colon + 1))),
      });
    }
  }
  return headers;
}

export function parseStatusLine(line: string, notify: Notify): Omit<ResponseHead, "headers"> | undefined {
  const [, version, status, reason = ""] = STATUS_LINE.exec(line) ?? [];
  if (!status) return undefined;
  if (!PROPER_STATUS_LINE.test(line)) notify(`The status line ${quoteExcerpt(line)} is not valid HTTP/1.`);
  return {
    version: `HTTP/${version}`,
    status: Number(status),
    statusText: decodeHeaderText(trimSpaces(reason)),
  };
}

/** The comma-separated items of every header with that name, in lower case. */
export function headerItems(headers: readonly Header[], name: string): string[] {
  return headerValues(headers, name).flatMap((value) =>
    value.split(",").map((item) => item.trim().toLowerCase()),
  );
}

/** Finds how the body ends. If that is ambiguous, the connection must not be reused. */
export function framingOf(
  head: ResponseHead,
  method: string,
  notify: Notify,
): { framing: Framing; isAmbiguous: boolean } {
  const { status, headers } = head;
  const lengths = headerItems(headers, "content-length");
  const codings = headerItems(headers, "transfer-encoding");
  const ambiguous = (framing: Framing, notice: string) => {
    notify(notice);
    return { framing, isAmbiguous: true };
  };
  if (status === 101)
    return ambiguous(
      "close",
      "The server switched protocols without being asked. What it sent next is shown as the body.",
    );
  if (method === "HEAD" || status === 204 || status === 304)
    return { framing: 0, isAmbiguous: codings.length > 0 || lengths.some((length) => length !== "0") };

  const other = codings.find((coding) => !["chunked", "identity", ""].includes(coding));
  if (other)
    notify(`The body is left in its Transfer-Encoding ${quoteExcerpt(other)}, which was not asked for.`);
  if (codings.includes("chunked")) {
    return lengths.length > 0
      ? ambiguous("chunked", "The response is chunked and has a Content-Length too, which is ignored.")
      : { framing: "chunked", isAmbiguous: false };
  }

  const last = lengths.at(-1);
  if (last === undefined) return { framing: "close", isAmbiguous: false };
  const length = Number(/^\+?\d+/.exec(last)?.[0]);
  if (!Number.isSafeInteger(length))
    return ambiguous(
      "close",
      `The Content-Length ${quoteExcerpt(last)} is not a valid length, so the body is read until the connection ends.`,
    );
  if (lengths.some((each) => each !== last))
    return ambiguous(
      length,
      `The response has Content-Lengths that differ. The last one, ${length}, is used.`,
    );
  if (/\D/.test(last))
    return ambiguous(length, `The Content-Length ${quoteExcerpt(last)} is read as ${length}.`);
  if (lengths.length > 1) notify("The response repeats its Content-Length.");
  return { framing: length, isAmbiguous: false };
}
