// Sends and records the messages of an open WebSocket, and decides when to close it.

import { PerseusError } from "../../base/errors";
import { formatDuration, plural } from "../../base/text";
import { timer } from "../../base/timer";
import { abortReason } from "../../wire/http/failures";
import { describeCloseCode, NORMAL } from "../../wire/websocket/close-codes";
import type { WebSocketClose, WebSocketConnection, WebSocketData } from "../../wire/websocket/socket";
import type { OutboundMessage } from "../exchange/transcript";
import type { TranscriptRecorder } from "./recorder";

const SILENCE_MS = 1000;
/** The default wait for a reply. A run has no timeout by default, but must end if a reply never comes. */
const REPLY_MS = 30_000;

/** When to close a socket in a run, where no user can close it. */
interface ConversationLimits {
  replies?: number;
  /** The longest silence while a reply is expected or a message is unsent. */
  timeout: number;
}

export class Conversation {
  /** For each `send` call that is waiting for the server, its unsent messages. They do not block each other. */
  #waiting: { messages: OutboundMessage[]; replyCount: number }[] = [];
  #unflushed = 0;
  #silence?: NodeJS.Timeout;
  /** We have closed the socket, and record no more messages. */
  #isOver = false;
  #failure?: PerseusError;

  /** Without limits, the socket stays open until the server closes it or the signal fires. */
  constructor(
    private readonly socket: WebSocketConnection,
    private readonly recorder: TranscriptRecorder,
    private readonly limits?: ConversationLimits,
  ) {}

  /** Sends up to the first message that has to wait. `replyCount` counts towards the first message's wait. */
  send(messages: readonly OutboundMessage[], replyCount = 0): void {
    for (const [i, { data, repliesToAwait = 0 }] of messages.entries()) {
      if (!this.socket.isOpen || repliesToAwait > replyCount) {
        this.#waiting.push({ messages: messages.slice(i), replyCount });
        return;
      }
      replyCount = 0;
      this.recorder.add("sent", data);
      this.#unflushed++;
      void this.socket.send(data).then(() => {
        this.#unflushed--;
        this.#checkProgress();
      });
    }
  }

  /** Settles when the conversation is over, and rejects if it failed. */
  run(signal: AbortSignal): Promise<void> {
    return new Promise((resolve, reject) => {
      let isSettled = false;
      const settle = ({ code, reason }: WebSocketClose, failure?: PerseusError): void => {
        if (isSettled) return;
        isSettled = true;
        this.#close();
        signal.removeEventListener("abort", onAbort);
        this.recorder.end({ code, reason, ...describeCloseCode(code) });
        if (failure) reject(failure);
        else resolve();
      };
      // A cancel does not wait for the server's close frame.
      const onAbort = (): void => settle({ code: NORMAL, reason: "" }, abortReason(signal));
      if (signal.aborted) return onAbort();
      signal.addEventListener("abort", onAbort);
      this.socket.listen({
        onMessage: (data) => this.#receive(data),
        onClose: (closure) => settle(closure, this.#isOver ? this.#failure : this.#failureAt(closure)),
      });
      this.#checkProgress();
    });
  }

  #receive(data: WebSocketData): void {
    if (this.#isOver) return;
    // Extra messages are ignored, or a run's result would depend on timing.
    if (this.#hasAllReplies() && this.#waiting.length === 0) return;
    this.recorder.add("received", data);
    for (const { messages, replyCount } of this.#waiting.splice(0)) this.send(messages, replyCount + 1);
    this.#checkProgress();
  }

  #hasAllReplies(): boolean {
    const replies = this.limits?.replies;
    return replies !== undefined && this.recorder.transcript.received >= replies;
  }

  /** What is still missing, worded as the end of an error message. */
  #describeMissing(): string | undefined {
    const { received } = this.recorder.transcript;
    const replies = this.limits?.replies ?? 0;
    if (received < replies) return `after ${received} of ${plural(replies, "message")}`;
    const unsent = this.#waiting.flatMap(({ messages }) => messages).length;
    return unsent > 0 ? `with ${plural(unsent, "message")} still to send` : undefined;
  }

  #failureAt({ code, fault }: WebSocketClose): PerseusError | undefined {
    const shortfall = this.#describeMissing();
    if (!shortfall) return this.#hasAllReplies() ? undefined : fault;
    const cause = `${this.socket.peer} closed the WebSocket with the code ${code} ${shortfall}.`;
    return fault ?? new PerseusError("network", `${cause} Check what was sent, and the server's log.`);
  }

  /** Called after each event in a run: closes the socket if all is done, or restarts the timer. */
  #checkProgress(): void {
    if (!this.limits || this.#isOver) return;
    clearTimeout(this.#silence);
    const timeout = this.limits.timeout || REPLY_MS;
    const shortfall =
      this.#describeMissing() ?? (this.#unflushed > 0 ? "with a message still on its way" : "");
    if (shortfall) {
      this.#afterSilence(timeout, () => {
        const cause = `Timed out: ${this.socket.peer} sent nothing for ${formatDuration(timeout)}, ${shortfall}.`;
        this.#failure = new PerseusError("timeout", `${cause} Raise timeout in [Settings] or in the config.`);
        this.#close();
      });
    } else if (this.#hasAllReplies()) this.#close();
    else this.#afterSilence(SILENCE_MS, () => this.#close());
  }

  /** Calls `act` after `ms` without data. A message that is still arriving restarts the timer. */
  #afterSilence(ms: number, act: () => void): void {
    const { messageBytes } = this.socket;
    this.#silence = timer(() => {
      // If the socket is closing, its close event will give the reason.
      if (!this.socket.isOpen) return;
      if (this.socket.messageBytes > messageBytes) this.#afterSilence(ms, act);
      else act();
    }, ms);
  }

  #close(): void {
    clearTimeout(this.#silence);
    this.#isOver = true;
    this.socket.close();
  }
}
