// What is said over an open WebSocket, and when it ends.

import { PerseusError } from "../../base/errors";
import { formatDuration, plural } from "../../base/text";
import { timer } from "../../base/timer";
import { abortReason } from "../../wire/http/failures";
import { describeCloseCode, NORMAL } from "../../wire/websocket/close-codes";
import type { Closure, Data, OpenSocket } from "../../wire/websocket/socket";
import type { Outbound } from "../exchange/transcript";
import type { Recorder } from "./recorder";

const SILENCE_MS = 1000;
/** A run has no timeout unless it is given one, and must still end when an awaited reply never comes. */
const REPLY_MS = 30_000;

/** What ends a socket that nobody attends. */
export interface Limits {
  replies?: number;
  /** The longest silence while something is still due. */
  timeout: number;
}

export class Conversation {
  /** Each begins with a message that waits for the server. One list does not hold up the next. */
  #held: { messages: Outbound[]; heard: number }[] = [];
  #unflushed = 0;
  #silence?: NodeJS.Timeout;
  /** We have closed the socket, and record no more messages. */
  #isOver = false;
  #failure?: PerseusError;

  /** With no limits, it lasts until the server closes it or the signal fires. */
  constructor(
    private readonly socket: OpenSocket,
    private readonly recorder: Recorder,
    private readonly limits?: Limits,
  ) {}

  /** Sends up to the first message that has to wait. `heard` is how many replies the very first has had. */
  say(messages: readonly Outbound[], heard = 0): void {
    for (const [i, { data, waitsForServer = 0 }] of messages.entries()) {
      if (!this.socket.isOpen || waitsForServer > heard) {
        this.#held.push({ messages: messages.slice(i), heard });
        return;
      }
      heard = 0;
      this.recorder.add("sent", data);
      this.#unflushed++;
      void this.socket.send(data).then(() => {
        this.#unflushed--;
        this.#review();
      });
    }
  }

  feed(messages: readonly Outbound[]): void {
    if (!this.socket.isOpen)
      throw new PerseusError("network", "The WebSocket has closed. Send again to open a new one.");
    this.say(messages);
  }

  /** Settles when the conversation is over, and rejects if it failed. */
  hold(signal: AbortSignal): Promise<void> {
    return new Promise((resolve, reject) => {
      let isSettled = false;
      const settle = ({ code, reason }: Closure, failure?: PerseusError): void => {
        if (isSettled) return;
        isSettled = true;
        this.#close();
        signal.removeEventListener("abort", onAbort);
        this.recorder.end({ code, reason, ...describeCloseCode(code) });
        if (failure) reject(failure);
        else resolve();
      };
      // A cancel does not wait for the server's goodbye.
      const onAbort = (): void => settle({ code: NORMAL, reason: "" }, abortReason(signal));
      if (signal.aborted) return onAbort();
      signal.addEventListener("abort", onAbort);
      this.socket.listen({
        onMessage: (data) => this.#hear(data),
        onClose: (closure) => settle(closure, this.#isOver ? this.#failure : this.#failureAt(closure)),
      });
      this.#review();
    });
  }

  #hear(data: Data): void {
    if (this.#isOver) return;
    // What a server sends past the count would make a run's result depend on timing.
    if (this.#hasAllReplies() && this.#held.length === 0) return;
    this.recorder.add("received", data);
    for (const { messages, heard } of this.#held.splice(0)) this.say(messages, heard + 1);
    this.#review();
  }

  #hasAllReplies(): boolean {
    const replies = this.limits?.replies;
    return replies !== undefined && this.recorder.transcript.received >= replies;
  }

  /** What should have happened and has not, as the end of a sentence. */
  #shortfall(): string | undefined {
    const { received } = this.recorder.transcript;
    const replies = this.limits?.replies ?? 0;
    if (received < replies) return `after ${received} of ${plural(replies, "message")}`;
    const unsent = this.#held.flatMap(({ messages }) => messages).length;
    return unsent > 0 ? `with ${plural(unsent, "message")} still to send` : undefined;
  }

  #failureAt({ code, fault }: Closure): PerseusError | undefined {
    const shortfall = this.#shortfall();
    if (!shortfall) return this.#hasAllReplies() ? undefined : fault;
    const cause = `${this.socket.peer} closed the WebSocket with the code ${code} ${shortfall}.`;
    return fault ?? new PerseusError("network", `${cause} Check what was sent, and the server's log.`);
  }

  /** After each step of a run: ends it, or sets how long the next may take. */
  #review(): void {
    if (!this.limits || this.#isOver) return;
    clearTimeout(this.#silence);
    const timeout = this.limits.timeout || REPLY_MS;
    const shortfall = this.#shortfall() ?? (this.#unflushed > 0 ? "with a message still on its way" : "");
    if (shortfall) {
      this.#afterSilence(timeout, () => {
        const cause = `Timed out: ${this.socket.peer} sent nothing for ${formatDuration(timeout)}, ${shortfall}.`;
        this.#failure = new PerseusError("timeout", `${cause} Raise timeout in [Settings] or in the config.`);
        this.#close();
      });
    } else if (this.#hasAllReplies()) this.#close();
    else this.#afterSilence(SILENCE_MS, () => this.#close());
  }

  /** A message that is slow to arrive is no silence. */
  #afterSilence(ms: number, act: () => void): void {
    const { messageBytes } = this.socket;
    this.#silence = timer(() => {
      // One that is closing is about to tell why.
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
