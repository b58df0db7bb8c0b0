import { PerseusError } from "../../base/errors";
import { oneLine } from "../../base/text";
import { isCredentialName } from "../../request/chain/credentials";
import type { Job } from "../../request/tree/job";
import type { Session } from "../exchange/session";

/** Sets the job's `@prompt` variables. They last until the next request's variables are loaded. */
export async function answerPrompts({ inheritance }: Job, { scopes, askText }: Session): Promise<void> {
  for (const { name, description, isSecret } of inheritance.prompts ?? []) {
    const secret = isSecret || isCredentialName(name);
    const forced = scopes.environment.get(name);
    const given = forced?.isOverride ? forced : scopes.data.get(name);
    if (given) {
      if (secret) scopes.secrets.addUserSecret(given.value);
      scopes.local.set(name, { ...given, secret: given.secret || secret, isPrompted: true });
      continue;
    }
    if (!askText)
      throw new PerseusError(
        "variable",
        `@prompt ${name} cannot be asked here. Give it with --env-var ${name}=VALUE.`,
      );
    const value = await askText(oneLine(description ? `${name} (${description}): ` : `${name}: `), secret);
    if (value === undefined) throw new PerseusError("cancelled", `Not sent: {{${name}}} was not given.`);
    if (secret) scopes.secrets.addUserSecret(value);
    scopes.local.set(name, { value, origin: "a prompt", secret, isLiteral: true, isPrompted: true });
  }
}
