import type { TextDecoder } from "node:util";
import { formatSize } from "../../base/text";
import type { Observer } from "../../send/exchange/session";
import { findHeader, type Head, isEventStream } from "../../wire/http/message";
import { decoderFor } from "../../wire/response/text";
import { MAX_LINE_LENGTH, splitLongLine } from "./body";
import { statusLabel } from "./exchange";

const TICK_MS = 50;
const MAX_TICK_LENGTH = 128 * 1024;

export interface Progress {
  /** For the winbar. */
  label: string;
  /** Text that arrived: the first line continues the last one shown. */
  lines?: string[];
  /** The body is a stream of events, which may never end. */
  stream: boolean;
}

function amount(done: number, total: number): string {
  return total > 0
    ? `${formatSize(done)} of ${formatSize(total)} (${Math.floor((done / total) * 100)}%)`
    : formatSize(done);
}

/** Reports a send that takes a while, a few times a second. A quick one reports nothing. */
export class LiveView implements Observer {
  head?: Head;
  #label = (): string => "";
  #bytes: Buffer[] = [];
  /** Null for a binary body. */
  #decoder?: TextDecoder | null;
  #text = "";
  /** Set once the preview is full, and empty once that is said. */
  #ending?: string;
  #lineLength = 0;
  #timer?: NodeJS.Timeout;

  constructor(private readonly report: (progress: Progress) => void) {}

  onUpload = (sent: number, total: number): void => {
    this.#schedule(() => (sent < total ? `Uploading ${amount(sent, total)}` : "Waiting…"));
  };

  onHead(head: Head): void {
    this.head = head;
    this.#schedule(() => `${statusLabel(head)}, receiving…`);
  }

  onBody(shown: Buffer, received: number, isPastPreview: boolean): void {
    const { head } = this;
    if (!head) return;
    if (shown.length > 0 && this.#decoder !== null) this.#bytes.push(shown);
    if (isPastPreview) this.#ending ??= "\n\n‹The preview ends here. The rest goes to disk.›";
    this.#schedule(
      () =>
        `${statusLabel(head)}, receiving ${amount(received, Number(findHeader(head.headers, "content-length")))}`,
    );
  }

  stop(): void {
    clearTimeout(this.#timer);
  }

  #schedule(label: () => string): void {
    this.#label = label;
    this.#timer ??= setTimeout(() => this.#tick(), TICK_MS);
  }

  #tick(): void {
    this.#timer = undefined;
    const bytes = Buffer.concat(this.#bytes.splice(0));
    if (bytes.length > 0 && this.#decoder === undefined)
      this.#decoder = decoderFor(findHeader(this.head?.headers ?? [], "content-type") ?? "", bytes) ?? null;
    this.#text += this.#decoder?.decode(bytes, { stream: true }) ?? "";
    if (this.#ending && this.#decoder) [this.#text, this.#ending] = [this.#text + this.#ending, ""];
    this.report({
      label: this.#label(),
      lines: this.#takeLines(),
      stream: isEventStream(this.head?.headers ?? []),
    });
    if (this.#text.length > 1) this.#schedule(this.#label);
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
