// The parent's handle on a script process. Scripts run in a child process, which can be killed whatever they
// do.
import { EventEmitter } from "node:events";
import type { Socket } from "node:net";
import { type BundledProcess, startBundledProgram } from "../../base/programs/own-process";
import {
  diffVariables,
  EXIT_REASON_PREFIX,
  type FromSandbox,
  readLines,
  type ScriptCallResult,
  type ScriptTask,
  type ScriptVariables,
  type ToSandbox,
  toLine,
} from "./protocol";

const KEPT_STDERR = 4096;
/** How long a script may compute without a pause. */
export const BUSY_LIMIT_MS = 10_000;

export class ScriptProcess extends EventEmitter<{ message: [FromSandbox]; end: [reason: string] }> {
  isReady = false;
  isOver = false;
  readonly #child: BundledProcess;
  #known?: ScriptVariables;
  #stderr = "";

  /** The process starts in the background. */
  constructor(busyLimitMs = BUSY_LIMIT_MS) {
    super();
    // No environment: a script that escapes the sandbox should find no secrets there.
    const env = { TZ: process.env.TZ, SystemRoot: process.env.SystemRoot };
    const child = startBundledProgram("sandbox", { ...env, BUSY_LIMIT_MS: String(busyLimitMs) });
    this.#child = child;
    child.on("error", (error) => this.#end(error)).on("close", () => this.#end());
    child.on("exit", () => (this.isOver = true));
    // If the limit on open files is reached, the child has no pipes, and an error event follows.
    if (!child.stdin) return;
    child.stdin.on("error", () => {});
    child.stderr.setEncoding("utf8").on("data", (text) => {
      this.#stderr = (this.#stderr + text).slice(-KEPT_STDERR);
    });
    readLines<FromSandbox>(child.stdout, (message) => {
      this.isReady = true;
      this.emit("message", message);
    });
    this.keepAlive(false);
  }

  /** Sets whether the child keeps this process alive, as it must while a script runs. */
  keepAlive(isWaited: boolean): void {
    const { stdin, stdout, stderr } = this.#child;
    for (const handle of [this.#child, stdin as Socket, stdout as Socket, stderr as Socket])
      handle?.[isWaited ? "ref" : "unref"]();
  }

  run(task: ScriptTask, variables: ScriptVariables | undefined): void {
    this.#post({ type: "run", task, variables: variables && diffVariables(this.#known, variables) });
    this.#known = variables ?? this.#known;
  }

  answer(answer: ScriptCallResult): void {
    this.#post({ type: "answer", ...answer });
  }

  kill(): void {
    this.isOver = true;
    this.#child.kill("SIGKILL");
  }

  #post(message: ToSandbox): void {
    this.#child.stdin?.write(toLine(message));
  }

  #end(error?: Error): void {
    this.isOver = true;
    const said = this.#stderr.split("\n").findLast((line) => line.startsWith(EXIT_REASON_PREFIX));
    this.emit("end", said?.slice(EXIT_REASON_PREFIX.length) ?? this.#likelyCause(error));
  }

  #likelyCause(error?: Error): string {
    if (this.isReady) return "it ran out of memory or crashed";
    const lines = this.#stderr.trim().split(/\r?\n/);
    const detail = error?.message ?? lines.find((line) => /error/i.test(line)) ?? lines[0];
    return `the sandbox did not start${detail ? ` (${detail})` : ""}. If Node was upgraded or moved, try again once nothing else is being sent`;
  }
}
