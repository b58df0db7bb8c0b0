// Shows the messages of an open WebSocket or gRPC call while they arrive.

import { keptLength, type Transcript, type TranscriptMessage } from "../send/exchange/transcript";
import { bannerLines, joinPages, type Page, PageBuilder } from "./page";
import { addMessage, countsText, gapText, type SizeLimit, TRANSCRIPT_FILETYPE } from "./transcript";

const TICK_MS = 50;
/** Applies separately to the first messages and to the latest ones. */
const PART_LIMIT: SizeLimit = { lines: 1500, length: 128 * 1024 };
const MESSAGE_LIMIT: SizeLimit = { lines: 500, length: 32 * 1024 };
const MAX_WAITING = 500;
const MAX_WAITING_LENGTH = 4 * 1024 * 1024;

/** Replaces the lines from `from` up to `to` with the page. A `to` of -1 means the end. */
interface Edit {
  from: number;
  to: number;
  page: Page;
}

export interface TranscriptProgress {
  label: string;
  counts: string;
  /** The stream may never end. */
  stream: boolean;
  /** More messages can be sent. */
  open: boolean;
  /** How many lines the buffer must have before the edits; 0 if they replace everything. */
  before: number;
  edits: Edit[];
  filetype: string;
  banner: Page["banner"];
}

const lineCount = (pages: readonly Page[]): number => pages.reduce((sum, { lines }) => sum + lines.length, 0);

/** Consecutive rendered messages, with their total size. */
class RenderedMessages {
  readonly pages: Page[] = [];
  lines = 0;
  #length = 0;

  get isFull(): boolean {
    return this.lines > PART_LIMIT.lines || this.#length > PART_LIMIT.length;
  }

  push(page: Page): void {
    this.pages.push(page);
    this.#count(page, 1);
  }

  shift(): void {
    for (const page of this.pages.splice(0, 1)) this.#count(page, -1);
  }

  #count({ lines }: Page, sign: number): void {
    this.lines += sign * lines.length;
    this.#length += sign * lines.reduce((sum, { length }) => sum + length, 0);
  }
}

function messagePage(message: TranscriptMessage): Page {
  return addMessage(new PageBuilder(), message, MESSAGE_LIMIT).page;
}

/**
 * Reports a transcript as edits to a buffer that holds the first and the latest messages. Each report waits
 * until the previous one is drawn, so reports do not pile up in a busy editor.
 */
export class LiveTranscript {
  isOpen = false;
  readonly #first = new RenderedMessages();
  #latest = new RenderedMessages();
  #leftOut = 0;
  /** The messages that arrived since the last report, once the first part was full. */
  #waiting: TranscriptMessage[] = [];
  #waitingLength = 0;
  /** How many waiting messages were dropped to make room for newer ones. */
  #dropped = 0;
  /** What the buffer holds: the number of first messages, and the line counts of the other parts. */
  #drawn = { first: 0, gapLines: 0, latestLines: 0 };
  #isDue = false;
  #isBeingDrawn = false;
  #isStopped = false;
  #timer?: NodeJS.Timeout;

  constructor(
    readonly transcript: Transcript,
    private readonly notices: readonly string[],
    private readonly report: (progress: TranscriptProgress) => void,
  ) {
    this.#schedule();
  }

  add(message: TranscriptMessage): void {
    this.#schedule();
    if (!this.#first.isFull) {
      this.#first.push(messagePage(message));
      return;
    }
    this.#waiting.push(message);
    this.#waitingLength += keptLength(message);
    const isOverfull = (): boolean =>
      this.#waiting.length > (this.#waitingLength > MAX_WAITING_LENGTH ? 1 : MAX_WAITING);
    for (; isOverfull(); this.#dropped++)
      this.#waitingLength -= keptLength(this.#waiting.shift() as TranscriptMessage);
  }

  /** Reported at once, since it decides what the next send does. */
  setOpen(): void {
    this.isOpen = true;
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#schedule(0);
  }

  /** `isLost` means that the buffer was overwritten, so the next report redraws everything. */
  onDrawn(isLost = false): void {
    this.#isBeingDrawn = false;
    if (isLost) this.#drawn = { first: 0, gapLines: 0, latestLines: 0 };
    if (isLost || this.#isDue) this.#schedule();
  }

  stop(): void {
    this.#isStopped = true;
    clearTimeout(this.#timer);
  }

  #schedule(ms = TICK_MS): void {
    this.#isDue = true;
    if (!this.#isBeingDrawn && !this.#isStopped) this.#timer ??= setTimeout(() => this.#tick(), ms);
  }

  /** Moves the waiting messages into the latest part, and returns how many of its pages are new. */
  #takeWaiting(): number {
    const fresh = new RenderedMessages();
    // Starts with the newest, so that messages which do not fit are never formatted.
    while (this.#waiting.length > 0 && !fresh.isFull)
      fresh.push(messagePage(this.#waiting.pop() as TranscriptMessage));
    const skipped = this.#dropped + this.#waiting.length;
    [this.#waiting, this.#waitingLength, this.#dropped] = [[], 0, 0];
    if (skipped > 0) {
      this.#leftOut += skipped + this.#latest.pages.length;
      this.#latest = new RenderedMessages();
    }
    for (const page of fresh.pages.toReversed()) this.#latest.push(page);
    for (; this.#latest.isFull && this.#latest.pages.length > 1; this.#leftOut++) this.#latest.shift();
    return Math.min(fresh.pages.length, this.#latest.pages.length);
  }

  #edits(): Pick<TranscriptProgress, "before" | "edits"> {
    const drawn = this.#drawn;
    const firstLines = lineCount(this.#first.pages.slice(0, drawn.first));
    const before = firstLines + drawn.gapLines + drawn.latestLines;
    const freshCount = this.#takeWaiting();
    const { pages, lines: latestLines } = this.#latest;
    const kept = drawn.latestLines > 0 ? pages.slice(0, pages.length - freshCount) : [];
    const gap = this.#leftOut > 0 ? [new PageBuilder().line([[gapText(this.#leftOut), "warn"]]).page] : [];
    const added = pages.slice(kept.length);
    this.#drawn = { first: this.#first.pages.length, gapLines: gap.length, latestLines };
    if (kept.length === 0) {
      const page = joinPages([...this.#first.pages.slice(drawn.first), ...gap, ...added]);
      return { before, edits: [{ from: firstLines, to: -1, page }] };
    }
    // Unchanged lines are not replaced, so that the cursor stays where the user is reading.
    const edits = [
      { from: before, to: -1, page: joinPages(added) },
      { from: firstLines, to: before - lineCount(kept), page: joinPages(gap) },
    ];
    return { before, edits };
  }

  #tick(): void {
    const { transcript } = this;
    [this.#timer, this.#isDue, this.#isBeingDrawn] = [undefined, false, true];
    this.report({
      label: transcript.isUnary ? "Waiting…" : "Open",
      counts: countsText(transcript),
      stream: !transcript.isUnary,
      open: this.isOpen,
      ...this.#edits(),
      filetype: TRANSCRIPT_FILETYPE,
      banner: bannerLines(this.notices, "warn"),
    });
  }
}
