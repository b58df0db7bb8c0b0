// Reading a file of any size for an upload.

import { accessSync, constants, promises, statSync } from "node:fs";
import { fileError, PerseusError } from "../errors";

export const CHUNK_BYTES = 1024 * 1024;

/** Throws the system's error unless the file can be read. */
export function sizeOfReadable(path: string): number {
  accessSync(path, constants.R_OK);
  return statSync(path).size;
}

/**
 * Alternates between two buffers, so memory use is constant. The consumer must be done with a chunk before it
 * asks for the next, for example by awaiting "drain".
 */
export async function* readInChunks(path: string, size: number): AsyncGenerator<Buffer> {
  const file = await promises.open(path).catch((error) => Promise.reject(fileError("read", path, error)));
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
