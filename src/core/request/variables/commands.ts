// The syntax of `{{$exec COMMAND}}`, and the outputs that are kept in memory.

import { PerseusError } from "../../base/errors";

const COMMAND = /^\s*\$exec(?:\s(.*))?$/s;
const COMMAND_WITH_BRACES = /\{\{\s*\$exec\s[^{}]*(?:\{|\}(?!\}))/;
/** A character of `{{$exec` as an escape in a string that holds JSON, which `{{name.path}}` would decode. */
const ESCAPED_COMMAND_CHARACTER = /\\\\u00(7b|24|65|78|63)/gi;

/** The command that a variable's name stands for, if any. */
export function commandIn(name: string): string | undefined {
  const match = COMMAND.exec(name);
  if (!match) return undefined;
  const command = match[1]?.trim();
  if (command && !/[\0\r\n]/.test(command)) return command;
  throw new PerseusError("variable", "$exec needs a command, on a single line. Write the command after it.");
}

export function refuseBracesInCommands(text: string): void {
  if (COMMAND_WITH_BRACES.test(text))
    throw new PerseusError(
      "variable",
      "The command of $exec cannot hold braces or variables. Put it in a script file, and name that file.",
    );
}

/** `name` was put together from other variables. */
export function refuseComposedCommand(name: string): void {
  if (/^[\s%]*\$exec(\s|$)/.test(name))
    throw new PerseusError("variable", "The command of $exec cannot be made from variables. Write it whole.");
}

/** Removes the `$` of each `{{$exec …}}`, so that a server's text cannot run a command from a request. */
export function withoutCommands<T>(data: T): T {
  // This works on the JSON text, because an object's keys and a list's joined items are filled in too.
  const json = JSON.stringify(data ?? null).replace(ESCAPED_COMMAND_CHARACTER, (_escape, code) =>
    String.fromCharCode(Number.parseInt(code, 16)),
  );
  if (!json.includes("$exec")) return data;
  const safe = json.replace(/\{\{+[^{}"]*/g, (start) => start.replace(/(?<!\$)\$+exec\b/, "exec"));
  return safe === json ? data : JSON.parse(safe);
}

interface Execution {
  done: Promise<string>;
  output?: string;
  controller: AbortController;
  waiting: number;
}

/** The outputs of commands, by folder and command. They are never written to disk. */
export class CommandOutputs {
  readonly #executions = new Map<string, Execution>();

  peek(folder: string, command: string): string | undefined {
    return this.#executions.get(`${folder}\0${command}`)?.output;
  }

  /**
   * Callers share one `run`, which is aborted when the last of them is. A failure is not kept. Returns
   * undefined if `signal` ended the wait.
   */
  async get(
    folder: string,
    command: string,
    signal: AbortSignal,
    run: (signal: AbortSignal) => Promise<string>,
  ): Promise<string | undefined> {
    if (signal.aborted) return undefined;
    const key = `${folder}\0${command}`;
    const controller = new AbortController();
    const execution = this.#executions.get(key) ?? { done: run(controller.signal), controller, waiting: 0 };
    this.#executions.set(key, execution);
    execution.waiting++;
    let onAbort = (): void => {};
    try {
      const output = await new Promise<string | undefined>((resolve, reject) => {
        onAbort = () => resolve(undefined);
        signal.addEventListener("abort", onAbort);
        execution.done.then(resolve, reject);
      });
      execution.output ??= output;
      return output;
    } finally {
      signal.removeEventListener("abort", onAbort);
      if (--execution.waiting === 0 && execution.output === undefined) {
        execution.controller.abort();
        if (this.#executions.get(key) === execution) this.#executions.delete(key);
      }
    }
  }

  /** Keeps a newer output, which another request may have got meanwhile. */
  forget(folder: string, command: string, output: string): void {
    if (this.peek(folder, command) === output) this.#executions.delete(`${folder}\0${command}`);
  }

  clear(): void {
    this.#executions.clear();
  }
}
