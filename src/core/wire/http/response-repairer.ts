// undici's parser, llhttp, rejects many responses that curl shows, and a tool for testing servers must show
// them too. This sits before undici, and rewrites the heads and chunk lines that llhttp would reject.
import { formatSize } from "../../base/text";
import { type Notify, parseStatusLine, quoteExcerpt } from "./head-parser";
import {
  type HeaderBlock,
  type ReceivedHead,
  type Repair,
  type RequestTraits,
  repairHead,
  repairInterimHead,
  repairTrailers,
  repairTruncatedHead,
  type StatusLine,
} from "./head-repair";
import { type Header, MAX_HEADER_BYTES } from "./message";

const LF = 0x0a;
const CR = 0x0d;
const MAX_SIZE_DIGITS = 12;
/** Browsers skip this many bytes before a status line, such as a byte order mark. */
const MAX_JUNK_BYTES = 4;
const CHUNK_SIZE = /^[ \t]*([\da-f]+)(?![\da-z])/i;
const VALID_CHUNK_LINE = /^[\da-f]{1,12}(;[\w-]+(=[\w-]+)?)*$/i;
const CHECK_SERVER = "Fix the server, or any proxy in between";

type ParserState =
  | "status"
  | "headers"
  | "fixed length"
  | "size"
  | "chunk"
  | "chunk end"
  | "trailers"
  | "done"
  | "until close";

function isCrlf(bytes: Buffer, at: number): boolean {
  return bytes[at] === CR && bytes[at + 1] === LF;
}

function hexValue(byte = 0): number {
  if (byte >= 0x30 && byte <= 0x39) return byte - 0x30;
  const lower = byte | 0x20;
  return lower >= 0x61 && lower <= 0x66 ? lower - 0x61 + 10 : -1;
}

interface RepairListener {
  notify: Notify;
  /** A 1xx response came. */
  onInterim(): void;
  /** The next bytes for undici. */
  onBytes(bytes: Buffer): void;
}

export class ResponseRepairer {
  /** undici reports no version, and garbles a reason phrase that is not UTF-8. */
  statusLine?: StatusLine;
  /** The server's own headers and trailers. Each is set only if undici was given a rewritten form. */
  originalHeaders?: Header[];
  originalTrailers?: Header[];
  /** Why the response cannot be read, and the remedy. It is shown after the server's name. */
  fault?: string;
  /** Something other than line ends followed the response. */
  hasExcess = false;
  #state: ParserState = "status";
  #statusLineText = "";
  /** The line so far, as Latin-1. */
  #line = "";
  #block: HeaderBlock = { lines: [], hasValidLineEnds: true };
  #lineBytes = 0;
  /** The bytes left in the current chunk, or in a body with a Content-Length. */
  #remaining = 0;
  readonly #notify: Notify;

  constructor(
    private readonly request: RequestTraits,
    private readonly listener: RepairListener,
  ) {
    this.#notify = listener.notify;
  }

  get isDone(): boolean {
    return this.#state === "done";
  }

  get endsWithConnection(): boolean {
    return this.#state === "until close";
  }

  /** Null means that the connection has ended. */
  take(bytes: Buffer | null): void {
    if (!bytes) this.#end();
    for (let at = 0; bytes && at < bytes.length && !this.fault; ) at = this.#advance(bytes, at);
  }

  #advance(bytes: Buffer, at: number): number {
    const end = this.#line === "" ? this.#skipValid(bytes, at) : at;
    if (end > at) {
      this.listener.onBytes(bytes.subarray(at, end));
      return end;
    }
    if (this.#state !== "done") return this.#readLine(bytes, at);
    this.#dropExcess(bytes.subarray(at));
    return bytes.length;
  }

  #forward(text: string): void {
    if (text !== "") this.listener.onBytes(Buffer.from(text, "latin1"));
  }

  /** Skips body bytes and well-formed chunk framing, which need no repair. Returns where they end. */
  #skipValid(bytes: Buffer, start: number): number {
    if (this.#state === "until close") return bytes.length;
    for (let at = start; ; ) {
      if (this.#state === "fixed length" || this.#state === "chunk") {
        const length = Math.min(this.#remaining, bytes.length - at);
        this.#remaining -= length;
        at += length;
        if (this.#remaining > 0) return at;
        this.#state = this.#state === "fixed length" ? "done" : "chunk end";
      } else if (this.#state === "chunk end" && isCrlf(bytes, at)) {
        this.#state = "size";
        at += 2;
      } else if (this.#state === "size") {
        let [end, size] = [at, 0];
        for (; end < at + MAX_SIZE_DIGITS && hexValue(bytes[end]) >= 0; end++)
          size = size * 16 + hexValue(bytes[end]);
        if (size === 0 || !isCrlf(bytes, end)) return at;
        this.#state = "chunk";
        this.#remaining = size;
        at = end + 2;
      } else return at;
    }
  }

  #dropExcess(excess: Buffer): void {
    if (excess.every((byte) => byte === LF || byte === CR)) return;
    this.#notify("The server sent more than the response's length allows. The rest is left out.");
    this.hasExcess = true;
  }

  #readLine(bytes: Buffer, at: number): number {
    const found = bytes.indexOf(LF, at);
    const end = found === -1 ? bytes.length : found + 1;
    this.#line += bytes.toString("latin1", at, found === -1 ? end : found);
    this.#lineBytes += end - at;
    if (this.#lineBytes > MAX_HEADER_BYTES)
      this.#refuse(`sent more than ${formatSize(MAX_HEADER_BYTES)} of headers. ${CHECK_SERVER}`);
    else if (found !== -1) {
      const line = this.#takeLine();
      if (line.isBare) this.#notify("The response ends lines with a bare LF, where HTTP wants CRLF.");
      if (!line.endsInCrlf) this.#block.hasValidLineEnds = false;
      this.#onLine(line.text);
    } else if (this.#state === "status" && this.#line.length >= MAX_JUNK_BYTES + "HTTP/".length) {
      // Check early, because a server of another protocol may never send a line end.
      if (this.#statusStart(this.#line) === -1) this.#refuseProtocol(this.#line);
    }
    return end;
  }

  #takeLine(): { text: string; isBare: boolean; endsInCrlf: boolean } {
    const line = this.#line;
    let end = line.length;
    while (line[end - 1] === "\r") end -= 1;
    this.#line = "";
    return { text: line.slice(0, end), isBare: end === line.length, endsInCrlf: end === line.length - 1 };
  }

  #onLine(line: string): void {
    if (this.#state === "status") this.#onStatusLine(line);
    else if (this.#state === "size") this.#onChunkSize(line);
    else if (this.#state === "chunk end") {
      this.#state = "size";
      if (line === "") this.#forward("\r\n");
      else this.#refuse(`sent a chunk that is longer than its size says. ${CHECK_SERVER}`);
    } else if (line !== "") this.#block.lines.push(line);
    else if (this.#state === "headers") this.#onHead(false);
    else this.#onTrailers();
  }

  #startBlock(): void {
    this.#block = { lines: [], hasValidLineEnds: true };
    this.#lineBytes = 0;
  }

  #takeBlock(): HeaderBlock {
    const block = this.#block;
    this.#startBlock();
    return block;
  }

  #statusStart(line: string): number {
    return line.slice(0, MAX_JUNK_BYTES + "HTTP/".length).search(/HTTP\//i);
  }

  #onStatusLine(line: string): void {
    if (line === "") return;
    const start = this.#statusStart(line);
    this.statusLine = start === -1 ? undefined : parseStatusLine(line.slice(start), this.#notify);
    if (start === -1) this.#refuseProtocol(line);
    else if (!this.statusLine)
      this.#refuse(`sent the status line ${quoteExcerpt(line)}, which has no valid status. ${CHECK_SERVER}`);
    else if (start > 0) this.#notify("Stray bytes before the status line are left out.");
    this.#statusLineText = line;
    this.#state = "headers";
  }

  #onHead(isTruncated: boolean): void {
    const { statusLine } = this;
    if (!statusLine) return;
    const { lines, hasValidLineEnds } = this.#takeBlock();
    const head: ReceivedHead = { statusLine, statusLineText: this.#statusLineText, lines, hasValidLineEnds };
    if (statusLine.status < 200 && statusLine.status !== 101) {
      this.#state = "status";
      this.statusLine = undefined;
      this.#forward(repairInterimHead(head, this.#notify));
      this.listener.onInterim();
    } else if (isTruncated) this.#forwardHead(repairTruncatedHead(head, this.#notify));
    else {
      const repair = repairHead(head, this.request, this.#notify);
      const { framing } = repair;
      if (typeof framing === "number")
        [this.#state, this.#remaining] = [framing > 0 ? "fixed length" : "done", framing];
      else this.#state = framing === "chunked" ? "size" : "until close";
      this.#forwardHead(repair);
    }
  }

  #forwardHead({ text, original }: Repair): void {
    this.originalHeaders = original;
    this.#forward(text);
  }

  #onChunkSize(line: string): void {
    this.#startBlock();
    this.#remaining = Number.parseInt(CHUNK_SIZE.exec(line)?.[1] ?? "", 16);
    this.#state = this.#remaining === 0 ? "trailers" : "chunk";
    if (Number.isSafeInteger(this.#remaining))
      this.#forward(`${VALID_CHUNK_LINE.test(line) ? line : this.#remaining.toString(16)}\r\n`);
    else
      this.#refuse(
        `says that the body is chunked, but sent ${quoteExcerpt(line)} for a chunk's size. ${CHECK_SERVER}`,
      );
  }

  #onTrailers(): void {
    const { text, original } = repairTrailers(this.#takeBlock(), this.#notify);
    this.originalTrailers = original;
    this.#state = "done";
    this.#forward(text);
  }

  #end(): void {
    if (this.fault) return;
    const { text } = this.#takeLine();
    if (this.#state === "status" && text !== "" && !/^(H|HT|HTT|HTTP|HTTP\/[\d. ]{0,6})$/.test(text))
      this.#onStatusLine(text);
    else if (this.#state === "headers" && text.includes(":")) this.#block.lines.push(text);
    else if (this.#state === "size" && text !== "" && !CHUNK_SIZE.test(text)) this.#onChunkSize(text);
    if (this.#state === "headers") this.#onHead(true);
    else if (this.#state === "until close") this.#state = "done";
  }

  #refuseProtocol(start: string): void {
    const [first, second] = Buffer.from(start.slice(0, 2), "latin1");
    if ((first === 0x15 || first === 0x16) && second === 3)
      this.#refuse("speaks TLS. Try https:// instead of http://");
    // The first frame of an HTTP/2 server is SETTINGS or GOAWAY.
    else if (first === 0 && second === 0 && [4, 7].includes(start.charCodeAt(3)))
      this.#refuse("speaks only HTTP/2. Set protocolVersion=http2 in [Settings]");
    else
      this.#refuse(
        `did not send valid HTTP: its answer starts with ${quoteExcerpt(start)}. Check the port and the scheme`,
      );
  }

  #refuse(fault: string): void {
    this.fault = fault;
  }
}
