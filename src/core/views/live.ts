import type { TextDecoder } from "node:util";
import { formatSize } from "../base/text";
import type { LiveConnection, SendObserver } from "../send/exchange/session";
import type { Transcript, TranscriptMessage } from "../send/exchange/transcript";
import { contentTypeOf, findHeader, isStreamingType, type ResponseHead } from "../wire/http/message";
import { decoderFor } from "../wire/response/text";
import { MAX_LINE_LENGTH, splitLongLine } from "./body";
import { statusLabel } from "./exchange";
import { LiveTranscript, type TranscriptProgress } from "./live-transcript";

const TICK_MS = 50;
const MAX_TICK_LENGTH = 128 * 1024;

interface Progress {
  /** For the winbar. */
  label: string;
  /** Newly received text. Its first line continues the last line in the buffer. */
  lines?: string[];
  /** The body is a stream of events, which may never end. */
  stream: boolean;
}

function progressText(done: number, total: number): string {
  return total > 0
    ? `${formatSize(done)} of ${formatSize(total)} (${Math.floor((done / total) * 100)}%)`
    : formatSize(done);
}

/** Reports the progress of a slow request, at most once per tick. A quick request reports nothing. */
export class LiveView implements SendObserver {
  head?: ResponseHead;
  /** Set while the connection is open. */
  socket?: LiveConnection;
  readonly #closeController = new AbortController();
  readonly closing = this.#closeController.signal;
  #messages?: LiveTranscript;
  #isReplaced = false;
  #label = (): string => "";
  #bytes: Buffer[] = [];
  /** Null for a binary body. */
  #decoder?: TextDecoder | null;
  #text = "";
  /** The notice that the preview is full. It becomes "" once it has been shown. */
  #previewNotice?: string;
  #lineLength = 0;
  #timer?: NodeJS.Timeout;

  constructor(private readonly report: (progress: Progress | TranscriptProgress) => void) {}

  onUpload = (sent: number, total: number): void => {
    this.#schedule(() => (sent < total ? `Uploading ${progressText(sent, total)}` : "Waiting…"));
  };

  onHead(head: ResponseHead): void {
    this.head = head;
    this.#schedule(() => `${statusLabel(head)}, receiving…`);
  }

  onBody(shown: Buffer, received: number, isPastPreview: boolean): void {
    const { head } = this;
    if (!head) return;
    if (shown.length > 0 && this.#decoder !== null) this.#bytes.push(shown);
    if (isPastPreview) this.#previewNotice ??= "\n\n‹The preview ends here. The rest goes to disk.›";
    this.#schedule(
      () =>
        `${statusLabel(head)}, receiving ${progressText(received, Number(findHeader(head.headers, "content-length")))}`,
    );
  }

  onTranscript(transcript: Transcript, notices: string[]): void {
    // A call may begin again, with a new token.
    this.#messages?.stop();
    this.#messages = new LiveTranscript(transcript, notices, this.report);
    if (this.socket) this.#messages.setOpen();
    // Deferred, because the protocol code may not be listening for the close signal yet.
    if (this.#isReplaced) queueMicrotask(() => this.onReplaced());
  }

  onMessage(message: TranscriptMessage): void {
    this.#messages?.add(message);
  }

  onSocket(socket: LiveConnection): void {
    this.socket = socket;
    this.#messages?.setOpen();
  }

  onDrawn(wasOverwritten?: boolean): void {
    this.#messages?.onDrawn(wasOverwritten);
  }

  /** Closes a WebSocket or a gRPC stream gracefully. Returns false if none is open. */
  closeStream(): boolean {
    const transcript = this.#messages?.transcript;
    if (!transcript || transcript.isUnary || transcript.ending) return false;
    this.socket = undefined;
    this.#closeController.abort();
    return true;
  }

  /** Called when another request takes over the window. Closes the stream, now or as soon as it opens. */
  onReplaced(): void {
    this.#isReplaced = true;
    this.#messages?.stop();
    this.closeStream();
  }

  stop(): void {
    this.socket = undefined;
    this.#messages?.stop();
    clearTimeout(this.#timer);
  }

  #schedule(label: () => string): void {
    this.#label = label;
    this.#timer ??= setTimeout(() => this.#tick(), TICK_MS);
  }

  #tick(): void {
    this.#timer = undefined;
    const bytes = this.#takeBytes();
    if (bytes.length > 0 && this.#decoder === undefined)
      this.#decoder = decoderFor(contentTypeOf(this.head?.headers ?? []), bytes) ?? null;
    this.#text += this.#decoder?.decode(bytes, { stream: true }) ?? "";
    if (this.#decoder === null) this.#bytes = [];
    if (this.#previewNotice && this.#decoder && this.#bytes.length === 0)
      [this.#text, this.#previewNotice] = [this.#text + this.#previewNotice, ""];
    this.report({
      label: this.#label(),
      lines: this.#takeLines(),
      stream: isStreamingType(this.head?.headers ?? []),
    });
    if (this.#text.length > 1 || this.#bytes.length > 0) this.#schedule(this.#label);
  }

  /** Decodes only what one tick can show, since the response is often complete before the next tick. */
  #takeBytes(): Buffer {
    let count = 0;
    for (let length = this.#text.length; count < this.#bytes.length && length < MAX_TICK_LENGTH; count++)
      length += this.#bytes[count]?.length ?? 0;
    return Buffer.concat(this.#bytes.splice(0, count));
  }

  #takeLines(): string[] | undefined {
    // Half a CRLF or half a surrogate pair waits for its other half.
    const text = this.#text.slice(0, MAX_TICK_LENGTH).replace(/[\r\ud800-\udbff]$/, "");
    this.#text = this.#text.slice(text.length);
    if (text === "") return undefined;
    const lines = text.split(/\r?\n/).flatMap(splitLongLine);
    if (this.#lineLength > MAX_LINE_LENGTH) lines.unshift("");
    this.#lineLength = (lines.length === 1 ? this.#lineLength : 0) + (lines.at(-1)?.length ?? 0);
    return lines;
  }
}
