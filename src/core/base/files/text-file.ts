// Reading files as text in UTF-8, UTF-16 or a legacy code page, and encoding them the same way again.
import { isUtf8 } from "node:buffer";
import { closeSync, openSync, promises, readFileSync, readSync, statSync } from "node:fs";
import { fileError, PerseusError } from "../errors";
import { formatSize } from "../text";
import { FileCache } from "./cache";
import { decodeCodePage, encodeJsonInCodePage } from "./code-page";
import { isFile } from "./inspect";
import { isStreamArgument, notRegularFileError } from "./streams";

const MAX_FILE_BYTES = 256 * 1024 * 1024;

export interface Encoding {
  name: string;
  bom: boolean;
  isCodePage?: boolean;
  /** A warning for the user, if the encoding was guessed. */
  guessWarning?: string;
}

export function readBytes(path: string): Buffer {
  try {
    const stats = statSync(path);
    if (stats.size > MAX_FILE_BYTES) {
      const sizes = `${formatSize(stats.size)}; the limit is ${formatSize(MAX_FILE_BYTES)}`;
      throw new PerseusError("format", `${path} is ${sizes}. Split it into several files.`);
    }
    // A cloned repo can link to a pipe or to /dev/zero, which never end.
    if (!stats.isFile() && (stats.isCharacterDevice() || !isStreamArgument(path)))
      throw notRegularFileError("read", path, stats);
    return readFileSync(path);
  } catch (error) {
    throw fileError("read", path, error);
  }
}

function detect(bytes: Buffer): "utf-8" | "utf-16le" | "utf-16be" {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return "utf-16be";
  return "utf-8";
}

/** Decodes so that `encodeText` gives the same bytes back. */
export function decodeText(bytes: Buffer, path: string): { text: string; encoding: Encoding } {
  const name = detect(bytes);
  const refuse = (why: string): PerseusError =>
    new PerseusError("format", `${path}${why}. Save the file as UTF-8.`);
  if (bytes.length >= 4 && (bytes.readUInt16LE(0) === 0 || bytes.readUInt16LE(2) === 0)) {
    throw refuse(" is UTF-32 or not text");
  }
  if (name !== "utf-8" && bytes.length % 2 === 1)
    throw refuse(" is UTF-16 that ends in the middle of a character");

  if (name === "utf-8" && !isUtf8(bytes)) {
    const page = decodeCodePage(bytes, path);
    return {
      text: page.text,
      encoding: { name: page.name, bom: false, isCodePage: true, guessWarning: page.guess },
    };
  }

  const ordered = name === "utf-16be" ? Buffer.from(bytes).swap16() : bytes;
  const text = ordered.toString(name === "utf-8" ? "utf8" : "utf16le");
  const bom = text.startsWith("\ufeff");
  return { text: bom ? text.slice(1) : text, encoding: { name, bom } };
}

/** Characters that a code page lacks become JSON escapes, so text other than JSON must fit the code page. */
export function encodeText(text: string, { name, bom, isCodePage }: Encoding): Buffer {
  if (isCodePage) return encodeJsonInCodePage(text, name);
  const whole = bom ? `\ufeff${text}` : text;
  // Buffer.from measures the text first, which takes longer than encoding it. Unused space costs nothing.
  const room = Buffer.allocUnsafe(whole.length * 3);
  const bytes = room.subarray(0, room.write(whole, name === "utf-8" ? "utf8" : "utf16le"));
  return name === "utf-16be" ? bytes.swap16() : bytes;
}

export function readText(path: string): string {
  return decodeText(readBytes(path), path).text;
}

const guesses = new FileCache((path) => {
  try {
    const bytes = readBytes(path);
    return isUtf8(bytes) ? undefined : decodeText(bytes, path).encoding.guessWarning;
  } catch {
    // The code that uses the file reports the error.
    return undefined;
  }
}, 256);

/** Returns a warning if the file's encoding has to be guessed. */
export function encodingWarningOf(path: string): string | undefined {
  return guesses.get(path);
}

/** Reads the start of a file as ASCII, to detect its format. Empty if it is not a regular file. */
export function readHead(path: string, bytes: number): string {
  let file: number | undefined;
  try {
    if (!statSync(path).isFile()) return "";
    file = openSync(path, "r");
    const buffer = Buffer.alloc(bytes);
    // Without its zero bytes and byte order mark, UTF-16 reads as ASCII.
    return buffer.toString("latin1", 0, readSync(file, buffer)).replace(/\0|^[\x80-\xff]+/g, "");
  } catch (error) {
    throw fileError("read", path, error);
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

/** Reads the start and the end of a file as ASCII. Empty if it is not a readable regular file. */
export async function readEnds(path: string, bytes: number): Promise<string> {
  const file = isFile(path) && (await promises.open(path).catch(() => undefined));
  if (!file) return "";
  try {
    const { size } = await file.stat();
    let ends = "";
    for (const position of size > bytes ? [0, size - bytes] : [0]) {
      const { buffer, bytesRead } = await file.read(Buffer.alloc(bytes), 0, bytes, position);
      // Without its zero bytes, UTF-16 reads as ASCII.
      ends += buffer.toString("latin1", 0, bytesRead).replaceAll("\0", "");
    }
    return ends;
  } catch {
    return "";
  } finally {
    await file.close();
  }
}

/** A file's text as a Neovim buffer holds it: LF line ends and no final one. */
export function readAsBufferText(path: string): string {
  const text = readText(path);
  return text.replace(text.includes("\n") ? /\r\n/g : /\r/g, "\n").replace(/\n$/, "");
}
