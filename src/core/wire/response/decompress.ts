// Decodes a response's Content-Encoding while the body arrives.
import { type Transform, Writable } from "node:stream";
import { pipeline } from "node:stream/promises";
import * as zlib from "node:zlib";
import { messageOf, PerseusError } from "../../base/errors";

export interface Sink {
  write(chunk: Buffer): void | Promise<void>;
  end(): void | Promise<void>;
}

const MAX_CODINGS = 4;
const options = { chunkSize: 128 * 1024 };
const { createZstdDecompress } = zlib as { createZstdDecompress?: (options: object) => Transform };

/** "deflate" should have a zlib header, but many servers send raw deflate data. */
function inflate(first: Buffer): Transform {
  const isWrapped = ((first[0] ?? 0) & 0x8f) === 8 && (first.length < 2 || first.readUInt16BE() % 31 === 0);
  return isWrapped ? zlib.createInflate(options) : zlib.createInflateRaw(options);
}

const DECODERS = new Map<string, ((first: Buffer) => Transform) | undefined>([
  ["gzip", () => zlib.createGunzip(options)],
  ["x-gzip", () => zlib.createGunzip(options)],
  ["deflate", inflate],
  ["br", () => zlib.createBrotliDecompress(options)],
  ["zstd", createZstdDecompress && (() => createZstdDecompress(options))],
]);

/** The decoder is created at the first byte, so that an empty body is not an error. */
function decodingSink(coding: string, create: (first: Buffer) => Transform, next: Sink): Sink {
  let decoder: Transform | undefined;
  let done: Promise<unknown> | undefined;
  let isDone = false;
  let wake = (): void => {};
  const throwIfFailed = async (): Promise<void> => {
    const error = await done;
    if (error instanceof PerseusError) throw error;
    if (error)
      throw new PerseusError(
        "network",
        `The body is not valid ${coding} (${messageOf(error)}). Send Accept-Encoding: identity to get it plain.`,
      );
  };
  return {
    async write(chunk) {
      if (!decoder) {
        decoder = create(chunk);
        const output = new Writable({
          write: (decoded, _encoding, callback) =>
            void (async () => next.write(decoded))().then(() => callback(), callback),
        });
        done = pipeline(decoder, output)
          .catch((error) => error)
          .finally(() => {
            isDone = true;
            wake();
          });
      }
      if (!isDone) {
        await new Promise<void>((resolve) => {
          wake = resolve;
          decoder?.write(chunk, () => resolve());
        });
      }
      if (isDone) await throwIfFailed();
    },
    async end() {
      decoder?.end();
      await throwIfFailed().finally(() => next.end());
    },
  };
}

/** A sink that decodes a Content-Encoding. An unsupported encoding passes through, with a notice. */
export function decompressingSink(contentEncoding: string, sink: Sink, notices: string[]): Sink {
  const codings = contentEncoding
    .toLowerCase()
    .split(/[\s,]+/)
    .filter((coding) => coding && coding !== "identity");
  if (codings.length > MAX_CODINGS || codings.some((coding) => !DECODERS.get(coding))) {
    const remedy = codings.includes("zstd")
      ? " zstd needs Node 22.15 or later; or take it out of Accept-Encoding."
      : "";
    notices.push(
      `Cannot decode the Content-Encoding "${contentEncoding}", so the body is not decoded.${remedy}`,
    );
    return sink;
  }
  return codings.reduce((next, coding) => decodingSink(coding, DECODERS.get(coding) ?? inflate, next), sink);
}
