// Reads one HTTP/1 response. llhttp, which Node and undici use, refuses much that curl shows, and a client
// for testing servers must show it too.
import { extended } from "../../base/objects";
import { formatSize } from "../../base/text";
import { cited, framingOf, listedIn, type Notify, parseHeaders, parseStatusLine } from "./head";
import { findHeader, type Head, type Header, MAX_HEADER_BYTES } from "./message";

const LF = 0x0a;
const CR = 0x0d;
const MAX_SIZE_DIGITS = 12;
/** Browsers skip as much before a status line, such as a byte order mark. */
const MAX_JUNK_BYTES = 4;
const CHUNK_SIZE = /^[ \t]*([\da-f]+)(?![\da-z])/i;
const CHECK_SERVER = "Mend the server, or a proxy on the way";

type Step = "status" | "headers" | "counted" | "size" | "chunk" | "chunk end" | "trailers" | "done" | "open";

function isCrlf(bytes: Buffer, at: number): boolean {
  return bytes[at] === CR && bytes[at + 1] === LF;
}

function hexValue(byte = 0): number {
  if (byte >= 0x30 && byte <= 0x39) return byte - 0x30;
  const lower = byte | 0x20;
  return lower >= 0x61 && lower <= 0x66 ? lower - 0x61 + 10 : -1;
}

export interface ReaderListener {
  notify: Notify;
  /** A 1xx response came. */
  onInterim(): void;
  onHead(head: Head): void;
  onData(chunk: Buffer): void;
}

export class ResponseReader {
  trailers: Header[] = [];
  /** Why the response cannot be read, and the remedy. It follows the server's name. */
  fault?: string;
  /** How long the server says that it keeps the connection. */
  idleSeconds?: number;
  #isKept = false;
  /** Where the response ends is not certain. */
  #doubt?: "without a body" | "of the body";
  #step: Step = "status";
  #statusLine?: Omit<Head, "headers">;
  /** The line so far, as Latin-1. */
  #line = "";
  #lines: string[] = [];
  #lineBytes = 0;
  /** What is left of a counted body, or of a chunk. */
  #remaining = 0;
  readonly #notify: Notify;

  constructor(
    private readonly method: string,
    private readonly listener: ReaderListener,
  ) {
    this.#notify = listener.notify;
  }

  get isDone(): boolean {
    return this.#step === "done";
  }

  get endsWithConnection(): boolean {
    return this.#step === "open";
  }

  /** Whether another request may follow. One that `must`, as in NTLM, risks a body after a HEAD or a 204. */
  leavesConnectionFit(must: boolean): boolean {
    return this.#isKept && (!this.#doubt || (must && this.#doubt === "without a body"));
  }

  /** Null is the end of the connection. */
  take(bytes: Buffer | null): void {
    if (!bytes) this.#end();
    for (let at = 0; bytes && at < bytes.length && !this.fault; ) at = this.#advance(bytes, at);
  }

  #advance(bytes: Buffer, at: number): number {
    const end = this.#line === "" ? this.#readSound(bytes, at) : at;
    if (end > at) return end;
    if (this.#step === "open") this.listener.onData(bytes.subarray(at));
    else if (this.#step === "done") this.#dropExcess(bytes.subarray(at));
    else return this.#readLine(bytes, at);
    return bytes.length;
  }

  /** Goes through body bytes and well-formed chunk framing, which is quicker than by line. Returns where they end. */
  #readSound(bytes: Buffer, start: number): number {
    for (let at = start; ; ) {
      if (this.#step === "counted" || this.#step === "chunk") {
        const length = Math.min(this.#remaining, bytes.length - at);
        if (length > 0) this.listener.onData(bytes.subarray(at, at + length));
        this.#remaining -= length;
        at += length;
        if (this.#remaining > 0) return at;
        this.#step = this.#step === "counted" ? "done" : "chunk end";
      } else if (this.#step === "chunk end" && isCrlf(bytes, at)) {
        this.#step = "size";
        at += 2;
      } else if (this.#step === "size") {
        let [end, size] = [at, 0];
        for (; end < at + MAX_SIZE_DIGITS && hexValue(bytes[end]) >= 0; end++)
          size = size * 16 + hexValue(bytes[end]);
        if (size === 0 || !isCrlf(bytes, end)) return at;
        this.#step = "chunk";
        this.#remaining = size;
        at = end + 2;
      } else return at;
    }
  }

  #dropExcess(excess: Buffer): void {
    if (excess.every((byte) => byte === LF || byte === CR)) return;
    this.#notify("The server sent more than the response's length allows. The rest is left out.");
    this.#isKept = false;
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
      this.#onLine(line.text);
    } else if (this.#step === "status" && this.#line.length >= MAX_JUNK_BYTES + "HTTP/".length) {
      // Another protocol may never end its line.
      if (this.#statusStart(this.#line) === -1) this.#refuseProtocol(this.#line);
    }
    return end;
  }

  #takeLine(): { text: string; isBare: boolean } {
    const line = this.#line;
    let end = line.length;
    while (line[end - 1] === "\r") end -= 1;
    this.#line = "";
    return { text: line.slice(0, end), isBare: end === line.length };
  }

  #onLine(line: string): void {
    if (this.#step === "status") this.#onStatusLine(line);
    else if (this.#step === "size") this.#onChunkSize(line);
    else if (this.#step === "chunk end") {
      this.#step = "size";
      if (line !== "") this.#refuse(`sent a chunk that is longer than its size says. ${CHECK_SERVER}`);
    } else if (line !== "") this.#lines.push(line);
    else if (this.#step === "headers") this.#onHead(false);
    else {
      this.trailers = parseHeaders(this.#lines, this.#notify);
      this.#step = "done";
    }
  }

  #statusStart(line: string): number {
    return line.slice(0, MAX_JUNK_BYTES + "HTTP/".length).search(/HTTP\//i);
  }

  #onStatusLine(line: string): void {
    if (line === "") return;
    const start = this.#statusStart(line);
    this.#statusLine = start === -1 ? undefined : parseStatusLine(line.slice(start), this.#notify);
    if (start === -1) this.#refuseProtocol(line);
    else if (!this.#statusLine)
      this.#refuse(`sent the status line ${cited(line)}, which has no valid status. ${CHECK_SERVER}`);
    else if (start > 0) this.#notify("Stray bytes before the status line are left out.");
    this.#step = "headers";
  }

  #onHead(isCut: boolean): void {
    if (!this.#statusLine) return;
    const head = extended(this.#statusLine, { headers: parseHeaders(this.#lines.splice(0), this.#notify) });
    this.#lineBytes = 0;
    if (head.status < 200 && head.status !== 101) {
      this.#step = "status";
      this.listener.onInterim();
      return;
    }
    // After a head that was cut short, a byte that never comes makes the response incomplete.
    const { framing, isInDoubt } = isCut
      ? { framing: 1, isInDoubt: true }
      : framingOf(head, this.method, this.#notify);
    const wishes = listedIn(head.headers, "connection");
    const idleSeconds = /timeout=(\d{1,6})/i.exec(findHeader(head.headers, "keep-alive") ?? "")?.[1];
    this.#isKept = head.version === "HTTP/1.0" ? wishes.includes("keep-alive") : !wishes.includes("close");
    if (isInDoubt) this.#doubt = framing === 0 ? "without a body" : "of the body";
    if (idleSeconds) this.idleSeconds = Number(idleSeconds);
    if (typeof framing === "number")
      [this.#step, this.#remaining] = [framing > 0 ? "counted" : "done", framing];
    else this.#step = framing === "chunked" ? "size" : "open";
    this.listener.onHead(head);
  }

  #onChunkSize(line: string): void {
    this.#lineBytes = 0;
    this.#remaining = Number.parseInt(CHUNK_SIZE.exec(line)?.[1] ?? "", 16);
    this.#step = this.#remaining === 0 ? "trailers" : "chunk";
    if (!Number.isSafeInteger(this.#remaining))
      this.#refuse(
        `says that the body is chunked, but sent ${cited(line)} for a chunk's size. ${CHECK_SERVER}`,
      );
  }

  #end(): void {
    if (this.fault) return;
    const { text } = this.#takeLine();
    if (this.#step === "status" && text !== "" && !/^(H|HT|HTT|HTTP|HTTP\/[\d. ]{0,6})$/.test(text))
      this.#onStatusLine(text);
    else if (this.#step === "headers" && text.includes(":")) this.#lines.push(text);
    else if (this.#step === "size" && text !== "" && !CHUNK_SIZE.test(text)) this.#onChunkSize(text);
    if (this.#step === "headers") this.#onHead(true);
    else if (this.#step === "open") this.#step = "done";
  }

  #refuseProtocol(start: string): void {
    const [first, second] = Buffer.from(start.slice(0, 2), "latin1");
    if ((first === 0x15 || first === 0x16) && second === 3)
      this.#refuse("speaks TLS. Try https:// instead of http://");
    // The first frame of an HTTP/2 server is SETTINGS or GOAWAY.
    else if (first === 0 && second === 0 && [4, 7].includes(start.charCodeAt(3)))
      this.#refuse("speaks only HTTP/2. Use its https:// address, with protocolVersion=http2 in [Settings]");
    else
      this.#refuse(
        `sent no valid HTTP: its answer starts with ${cited(start)}. Check the port and the scheme`,
      );
  }

  #refuse(fault: string): void {
    this.fault = fault;
  }
}
