// Stores a response body: its start in memory, and all of it in a temporary file if it is large.
import { fileError, PerseusError } from "../../base/errors";
import { exists } from "../../base/files/inspect";
import { readPrivateFile, removeFileInBackground, SpoolFile } from "../../base/files/private-files";
import type { Options } from "../../base/options";
import { formatSize } from "../../base/text";

export const MAX_SCRIPT_BODY_BYTES = 64 * 1024 * 1024;

export interface ResponseBody {
  firstBytes: Buffer;
  size: number;
  file?: string;
}

export function isFullyInMemory({ firstBytes, size }: ResponseBody): boolean {
  return firstBytes.length >= size;
}

/** The whole body, for work that needs it in memory. */
export function readWhole(body: ResponseBody, limit: number, purpose: string): Buffer {
  if (isFullyInMemory(body)) return body.firstBytes;
  if (body.size > limit) {
    throw new PerseusError(
      "usage",
      `The body is ${formatSize(body.size)}; ${purpose} takes up to ${formatSize(limit)}. Save it to a file instead.`,
    );
  }
  const whole = body.file && readPrivateFile(body.file);
  if (!whole) throw notKeptError(body);
  return whole;
}

function notKeptError({ firstBytes }: ResponseBody): PerseusError {
  return new PerseusError(
    "usage",
    `The history keeps only the first ${formatSize(firstBytes.length)} of this body. Send the request again.`,
  );
}

export function bodyFilePath(body: ResponseBody): string {
  if (body.file && exists(body.file)) return body.file;
  throw notKeptError(body);
}

export function discardBody(body: ResponseBody | undefined): void {
  if (body?.file) removeFileInBackground(body.file);
}

/** Collects a body in bounded memory. Writes are synchronous, so no other backpressure is needed. */
export class BodyCollector {
  size = 0;
  readonly #firstChunks: Buffer[] = [];
  #spool?: SpoolFile;

  constructor(
    private readonly options: Pick<Options, "preview_bytes" | "max_response_bytes">,
    private readonly spoolFolder: () => string,
  ) {}

  /** Returns the part of the chunk that falls within the preview. */
  add(chunk: Buffer): Buffer {
    const { preview_bytes: previewBytes, max_response_bytes: limit } = this.options;
    if (limit > 0 && this.size + chunk.length > limit) {
      throw new PerseusError(
        "network",
        `The response grew past ${formatSize(limit)} and was stopped. Raise max_response_bytes to get more.`,
      );
    }
    const shown = chunk.subarray(0, Math.max(0, previewBytes - this.size));
    if (shown.length < chunk.length) this.#writeToDisk(chunk);
    // A copy, since a small view would keep its whole socket buffer alive.
    if (shown.length > 0) this.#firstChunks.push(Buffer.from(shown));
    this.size += chunk.length;
    return shown;
  }

  #writeToDisk(chunk: Buffer): void {
    try {
      if (!this.#spool) {
        this.#spool = new SpoolFile(this.spoolFolder());
        this.#spool.append(Buffer.concat(this.#firstChunks));
      }
      this.#spool.append(chunk);
    } catch (error) {
      throw fileError("write", "the response to disk", error);
    }
  }

  finish(): ResponseBody {
    this.#spool?.close();
    return { firstBytes: Buffer.concat(this.#firstChunks), size: this.size, file: this.#spool?.path };
  }
}

export function readForScript(body: ResponseBody): Buffer {
  return readWhole(body, MAX_SCRIPT_BODY_BYTES, "a script");
}
