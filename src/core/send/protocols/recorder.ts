import { maskerFor } from "../../base/mask";
import { formatSize } from "../../base/text";
import type { ResponseHead } from "../../wire/http/message";
import type { Exchange } from "../exchange/exchange";
import { maskTranscriptMessage } from "../exchange/mask";
import type { SendObserver } from "../exchange/session";
import {
  type CloseStatus,
  keptLength,
  type Transcript,
  type TranscriptMessage,
} from "../exchange/transcript";

/** These limits apply separately to the first and to the latest messages of a transcript. */
const MAX_KEPT_MESSAGES = 500;
const MAX_KEPT_LENGTH = 4 * 1024 * 1024;
const CUT_NOTICE = `Messages over ${formatSize(MAX_KEPT_LENGTH)} are cut: scripts and the history get only their start.`;

function newMessage(
  direction: TranscriptMessage["direction"],
  data: string | Buffer,
  size: number,
  isUnary = false,
): TranscriptMessage {
  const message = { direction, at: Date.now(), size };
  const isText = typeof data === "string";
  if (isUnary || data.length <= MAX_KEPT_LENGTH)
    return isText ? { ...message, text: data } : { ...message, base64: data.toString("base64") };
  if (!isText) return { ...message, base64: data.toString("base64", 0, MAX_KEPT_LENGTH), isCut: true };
  // A copy, since a slice would keep the whole text alive.
  return { ...message, text: Buffer.from(data.slice(0, MAX_KEPT_LENGTH)).toString(), isCut: true };
}

/** Writes an exchange's transcript in bounded memory, and notifies the observer. */
export class TranscriptRecorder {
  readonly transcript: Transcript;
  /** How many of the messages are the first ones, which are never dropped. */
  #firstCount = 0;
  #firstLength = 0;
  #latestLength = 0;

  /** The exchange gets its transcript at the first `open`, `add` or `end`, so a refused handshake has none. */
  constructor(
    private readonly exchange: Exchange,
    private readonly observer: SendObserver,
    { protocol, isUnary }: Pick<Transcript, "protocol" | "isUnary">,
  ) {
    this.transcript = { protocol, isUnary, messages: [], sent: 0, received: 0, receivedBytes: 0 };
  }

  /** The handshake was accepted, or a call's metadata came. The response's body is made from the replies. */
  open(head: ResponseHead): void {
    const { version, status, statusText, headers } = head;
    const body = { firstBytes: Buffer.alloc(0), size: 0 };
    this.exchange.response = { version, status, statusText, headers, body, wireBytes: 0 };
    this.#publish();
  }

  /** `size` is the size on the wire, if that differs from the size of `data`. */
  add(
    direction: TranscriptMessage["direction"],
    data: string | Buffer,
    size = Buffer.byteLength(data),
  ): void {
    const message = newMessage(direction, data, size, this.transcript.isUnary);
    const { notices } = this.exchange;
    if (message.isCut && !notices.includes(CUT_NOTICE)) notices.push(CUT_NOTICE);
    this.#publish();
    this.transcript[direction]++;
    if (direction === "received") this.transcript.receivedBytes += size;
    this.#keep(message);
    this.observer.onMessage?.(
      direction === "sent" ? maskTranscriptMessage(message, this.exchange.secrets) : message,
    );
  }

  end(ending: CloseStatus): void {
    this.#publish();
    this.transcript.ending = ending;
  }

  #publish(): void {
    if (this.exchange.transcript) return;
    this.exchange.transcript = this.transcript;
    this.observer.onTranscript?.(
      this.transcript,
      this.exchange.notices.map(maskerFor(this.exchange.secrets)),
    );
  }

  #keep(message: TranscriptMessage): void {
    const { transcript } = this;
    const { messages } = transcript;
    const hasRoom = messages.length < MAX_KEPT_MESSAGES && this.#firstLength < MAX_KEPT_LENGTH;
    const isFirst = transcript.isUnary || (hasRoom && messages.length === this.#firstCount);
    messages.push(message);
    if (isFirst) {
      this.#firstCount++;
      this.#firstLength += keptLength(message);
      return;
    }
    this.#latestLength += keptLength(message);
    while (messages.length - this.#firstCount > MAX_KEPT_MESSAGES || this.#latestLength > MAX_KEPT_LENGTH) {
      for (const dropped of messages.splice(this.#firstCount, 1)) this.#latestLength -= keptLength(dropped);
      transcript.gap ??= { index: this.#firstCount, count: 0 };
      transcript.gap.count++;
    }
  }
}
