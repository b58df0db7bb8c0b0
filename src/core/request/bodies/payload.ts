import { createHash } from "node:crypto";
import { accessSync, constants, statSync } from "node:fs";
import { open } from "node:fs/promises";
import { fileError, PerseusError } from "../../base/errors";
import { locateFile } from "../../base/files/upload-path";
import { formatSize } from "../../base/text";

export interface FileSegment {
  path: string;
  size: number;
}

/** A request body, ready for the wire. It can be read any number of times, for redirects and signing. */
export type Payload = (Buffer | FileSegment)[];

const CHUNK_BYTES = 1024 * 1024;

/** Finds a file to upload and checks that it can be read. `place` names the row in an error. */
export function fileSegment(typed: string, folders: readonly string[], place: string): FileSegment {
  const path = locateFile(typed, folders);
  try {
    const stats = statSync(path);
    if (!stats.isFile()) throw new Error("it is not a regular file");
    accessSync(path, constants.R_OK);
    return { path, size: stats.size };
  } catch (error) {
    const looked = path === typed ? typed : `${typed} (${path})`;
    throw new PerseusError("file", `${place}: ${fileError("read", looked, error).message} Correct the path.`);
  }
}

export function payloadLength(payload: Payload): number {
  return payload.reduce(
    (sum, segment) => sum + (Buffer.isBuffer(segment) ? segment.length : segment.size),
    0,
  );
}

export function filesOf(payload: Payload): FileSegment[] {
  return payload.filter((segment): segment is FileSegment => !Buffer.isBuffer(segment));
}

/**
 * Two buffers take turns: one is read while the other is written, and memory stays flat. A
 * consumer must be done with a full chunk when it asks for the next, as one that awaits "drain" is.
 */
async function* readFile({ path, size }: FileSegment): AsyncGenerator<Buffer> {
  const file = await open(path).catch((error) => Promise.reject(fileError("read", path, error)));
  const buffers = [0, 1].map(() => Buffer.allocUnsafeSlow(Math.min(size, CHUNK_BYTES)));
  const read = async (position: number): Promise<Buffer | undefined> => {
    const buffer = buffers[(position / CHUNK_BYTES) % 2]?.subarray(0, Math.max(0, size - position));
    for (let filled = 0; buffer && filled < buffer.length; ) {
      const { bytesRead } = await file
        .read(buffer, filled, buffer.length - filled, position + filled)
        .catch(() => ({ bytesRead: 0 }));
      if (bytesRead === 0) return undefined;
      filled += bytesRead;
    }
    return buffer;
  };
  try {
    let next = read(0);
    for (let position = 0; position < size; position += CHUNK_BYTES) {
      const chunk = await next;
      if (!chunk)
        throw new PerseusError("file", `${path} shrank or became unreadable during the upload. Send again.`);
      next = read(position + CHUNK_BYTES);
      yield chunk;
    }
  } finally {
    await file.close();
  }
}

export async function* readPayload(payload: Payload): AsyncGenerator<Buffer> {
  for (const segment of payload) {
    if (!Buffer.isBuffer(segment)) yield* readFile(segment);
    else
      for (let at = 0; at < segment.length; at += CHUNK_BYTES) yield segment.subarray(at, at + CHUNK_BYTES);
  }
}

/** The payload as text, with each file's size in place of its bytes. */
export function describePayload(payload: Payload): string {
  return payload
    .map((segment) =>
      Buffer.isBuffer(segment) ? segment.toString() : `‹${formatSize(segment.size)} from ${segment.path}›`,
    )
    .join("");
}

export async function hashPayload(payload: Payload, algorithm: string): Promise<string> {
  const hash = createHash(algorithm);
  for await (const chunk of readPayload(payload)) hash.update(chunk);
  return hash.digest("hex");
}
