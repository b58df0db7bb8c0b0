// Runs a command that a file names, if the gate allows it.

import { PerseusError } from "../../base/errors";
import { describeAccess } from "../../base/files/gate";
import { errorMaskerFor } from "../../base/mask";
import { cutShort, oneLine } from "../../base/text";
import { distinctiveSecretsIn } from "../../request/variables/secrets";
import { abortReason } from "../../wire/http/failures";
import type { Session } from "../exchange/session";

const SHOWN_LENGTH = 1000;

/**
 * Returns the output less its last newline. `command` must be a file's literal text, with nothing filled in.
 * The caller decides whether the output is a secret.
 */
export async function runCommand(
  command: string,
  { scopes, options }: Pick<Session, "scopes" | "options">,
  signal: AbortSignal,
  input?: string | Uint8Array,
): Promise<string> {
  const access = { kind: "command", target: command } as const;
  await scopes.gate.ask([access]);
  const { runInShell } = await import("../../base/programs/shell");
  const { stdout, stderr, problem, isTimedOut } = await runInShell(command, {
    cwd: scopes.loadContext?.root ?? process.cwd(),
    timeoutMs: options.script_timeout,
    signal,
    input,
  });
  if (signal.aborted) throw abortReason(signal);
  if (!problem) return stdout.replace(/\r?\n$/, "");
  const mask = errorMaskerFor(distinctiveSecretsIn(scopes));
  const said = cutShort(oneLine(mask(stderr)).trim(), SHOWN_LENGTH);
  throw new PerseusError(
    isTimedOut ? "timeout" : "variable",
    `Running ${mask(describeAccess(access))} failed: it ${problem}${said ? `, and said: ${said}` : "."}`,
  );
}
