// The script process's way out. Its writes block, so they need no turn of a loop that a script may hold.
import { writeSync } from "node:fs";
import { systemCode } from "../../../base/errors";
import { sleepSync } from "../../../base/files/draft";
import { oneLine } from "../../../base/text";
import { type FromSandbox, LAST_WORDS, toLine } from "../protocol";

function writeAll(fd: number, text: string): void {
  const bytes = Buffer.from(text);
  for (let at = 0; at < bytes.length; ) {
    try {
      at += writeSync(fd, bytes, at);
    } catch (error) {
      // Node makes a pipe non-blocking as soon as anything asks for `process.stdout` or `process.stderr`.
      if (systemCode(error) !== "EAGAIN") throw error;
      sleepSync(1);
    }
  }
}

export function post(message: FromSandbox): void {
  writeAll(1, toLine(message));
}

/** Ends the process from any thread. `process.exit` would wait for the other one. */
export function giveUp(reason: string): void {
  try {
    writeAll(2, `\n${LAST_WORDS}${oneLine(reason)}\n`);
  } finally {
    process.kill(process.pid, "SIGKILL");
  }
}
