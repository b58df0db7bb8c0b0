// Runs `{{$exec …}}` commands and the user's variable functions, when a send first uses their values.

import { PerseusError } from "../../base/errors";
import { describeAccess } from "../../base/files/gate";
import type { Job } from "../../request/tree/job";
import type { OnDemand, Scopes } from "../../request/variables/scopes";
import { PendingValueError } from "../../request/variables/substitute";
import { abortReason } from "../../wire/http/failures";
import type { Session } from "../exchange/session";
import { runCommand } from "./run";
import { writtenCommands } from "./written";

/** The values of one send. Each stays the same throughout it. */
export class ValuesOnDemand implements OnDemand {
  readonly #outputs = new Map<string, string>();
  readonly #provided = new Map<string, string>();

  /** `job` is the request before its scripts ran. */
  constructor(
    private readonly job: Job,
    private readonly session: Pick<Session, "scopes" | "options" | "provideVariable">,
    private readonly signal: AbortSignal,
  ) {}

  outputOf(command: string, scopes: Scopes): string {
    const output = this.#outputs.get(command);
    if (output !== undefined) return output;
    const access = { kind: "command", target: command } as const;
    if (!writtenCommands(this.job, scopes).has(command))
      throw new PerseusError(
        "variable",
        `Not sent: a script, a response or other data leads to ${describeAccess(access)}. Write the command, or the variable that holds it, in the request itself.`,
      );
    scopes.gate.require(access);
    throw new PendingValueError(describeAccess(access), () => this.#run(command));
  }

  async #run(command: string): Promise<void> {
    const { session, signal } = this;
    const { commandOutputs, loadContext, secrets } = session.scopes;
    const output = await commandOutputs.get(loadContext?.root ?? "", command, signal, (shared) =>
      runCommand(command, session, shared),
    );
    if (output === undefined) throw abortReason(signal);
    secrets.addUserSecret(output);
    this.#outputs.set(command, output);
  }

  provided(name: string): string {
    const value = this.#provided.get(name);
    if (value !== undefined) return value;
    throw new PendingValueError(`the function for {{${name}}}`, async () => {
      if (this.signal.aborted) throw abortReason(this.signal);
      const given = (await this.session.provideVariable?.(name)) ?? `{{${name}}}`;
      this.session.scopes.secrets.addUserSecret(given);
      this.#provided.set(name, given);
    });
  }

  /** After a 401, the next send runs these commands again. */
  expire(): void {
    const { commandOutputs, loadContext } = this.session.scopes;
    for (const [command, output] of this.#outputs)
      commandOutputs.forget(loadContext?.root ?? "", command, output);
  }
}
