// A payload is an encoded body: a list of buffers and files. It can be measured, previewed, signed and sent
// again after a redirect.
import { createHash } from "node:crypto";
import { fileError, PerseusError } from "../../base/errors";
import { type Gate, NEEDS_PERMISSION, PermissionError } from "../../base/files/gate";
import { CHUNK_BYTES, readInChunks, sizeOfReadable } from "../../base/files/upload";
import { locateFile } from "../../base/files/upload-path";
import { formatSize } from "../../base/text";

interface FileSegment {
  /** As the request names it. */
  path: string;
  /** The path that the gate allowed, and that is read. */
  realPath: string;
  size: number;
}

/** How a request reaches its files. */
export interface FileContext {
  /** Where relative paths start. */
  folders: readonly string[];
  gate: Gate;
  notices: string[];
}

export type Payload = (Buffer | FileSegment)[];

/**
 * Finds a file to upload and checks that it can be read. `label` names the row in an error. If the request is
 * only displayed, a file that needs permission becomes a placeholder.
 */
export function fileSegment(typed: string, context: FileContext, label: string): FileSegment | Buffer {
  const path = locateFile(typed, context.folders);
  try {
    const realPath = context.gate.checkRead("file", path, typed);
    return { path, realPath, size: sizeOfReadable(realPath) };
  } catch (error) {
    if (error instanceof PermissionError && context.gate.policy.isForDisplay) {
      context.notices.push(error.message);
      return Buffer.from(`‹${typed} ${NEEDS_PERMISSION}›`);
    }
    if (error instanceof PermissionError) throw error;
    const shownPath = path === typed ? typed : `${typed} (${path})`;
    const { message } = fileError("read", path, error);
    throw new PerseusError("file", `${label}: ${message.replace(path, () => shownPath)} Correct the path.`);
  }
}

export function payloadLength(payload: Payload): number {
  return payload.reduce(
    (sum, segment) => sum + (Buffer.isBuffer(segment) ? segment.length : segment.size),
    0,
  );
}

export function payloadFiles(payload: Payload): FileSegment[] {
  return payload.filter((segment): segment is FileSegment => !Buffer.isBuffer(segment));
}

export async function* readPayload(payload: Payload): AsyncGenerator<Buffer> {
  for (const segment of payload) {
    if (!Buffer.isBuffer(segment)) yield* readInChunks(segment.realPath, segment.size);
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
