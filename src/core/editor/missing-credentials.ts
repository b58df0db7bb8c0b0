// Before a send from the editor, offers to ask for the credentials that are not defined.

import { PerseusError } from "../base/errors";
import { oneLine } from "../base/text";
import { isCredentialName } from "../request/chain/credentials";
import { enabled } from "../request/fields/rows";
import type { Request } from "../request/model/request";
import type { Inheritance } from "../request/tree/inheritance";
import type { Job } from "../request/tree/job";
import type { Scopes } from "../request/variables/scopes";
import { Substituter } from "../request/variables/substitute";
import { isCredentialParam } from "../wire/auth/auth-types";
import type { BufferContext } from "./buffer-context";
import type { User } from "./sending";
import { rememberCredential } from "./variables";

/** The undefined variables in the auth rows and credential headers, each with whether it is secret. */
export function missingCredentials(
  request: Request,
  inheritance: Inheritance,
  scopes: Scopes,
): Map<string, boolean> {
  const auth = request.auth ?? inheritance.auth?.auth;
  const params = auth && auth.type !== "none" ? enabled(auth.params) : [];
  const rows = [
    ...params.map(({ key, value }) => ({ value, isSecret: isCredentialParam(auth?.type ?? "", key) })),
    ...enabled(request.headers)
      .filter(({ key }) => isCredentialName(key))
      .map(({ value }) => ({ value, isSecret: true })),
  ];
  const missing = new Map<string, boolean>();
  for (const { value, isSecret } of rows) {
    if (!value.includes("{{")) continue;
    const substituter = new Substituter(scopes);
    try {
      substituter.expand(value);
    } catch {
      // The same error is reported when the request is resolved.
      continue;
    }
    for (const name of substituter.undefinedNames)
      missing.set(name, isSecret || isCredentialName(name) || missing.get(name) === true);
  }
  return missing;
}

/** Throws if the user cancels. `sentAsTyped` are the names that the user has chosen to leave undefined. */
export async function askForCredentials(
  buffer: BufferContext,
  user: User,
  job: Job,
  scopes: Scopes,
  sentAsTyped: ReadonlySet<string>,
): Promise<void> {
  const missing = job.isLiteral ? undefined : missingCredentials(job.request, job.inheritance, scopes);
  if (!missing?.size || !user.askText) return;
  const { dotenvWriter, fitsDotenv, isDefinable } = await import("./define-variable");
  const names = [...missing.keys()].filter((name) => isDefinable(name) && !sentAsTyped.has(name));
  if (names.length === 0) return;
  const listed = oneLine(names.map((name) => `{{${name}}}`).join(", "));
  const [verb, them] = names.length > 1 ? ["are", "them"] : ["is", "it"];
  const [once, save, asTyped] = [
    `Enter ${them} for this Neovim`,
    `Enter ${them}, and save to .env`,
    "Send as typed",
  ];
  const choices = names.every((name) => fitsDotenv(buffer, name)) ? [once, save, asTyped] : [once, asTyped];
  const choice = choices[(await user.ask(`${listed} ${verb} not defined.`, choices)) ?? -1];
  if (choice === asTyped) return;
  const cancelled = new PerseusError("cancelled", `Not sent: ${listed} ${verb} not defined.`);
  if (!choice) throw cancelled;
  const write = choice === save ? dotenvWriter(buffer) : undefined;
  const values = new Map<string, string>();
  for (const name of names) {
    const value = await user.askText(oneLine(`Value of ${name}: `), missing.get(name) === true);
    if (value === undefined) throw cancelled;
    values.set(name, value);
  }
  for (const [name, value] of values) {
    const secret = write !== undefined || missing.get(name);
    const variable = { value, origin: write ? ".env" : "a prompt, for this Neovim", secret };
    if (secret) scopes.secrets.addUserSecret(value);
    scopes.globals.set(name, variable);
    if (write) for (const notice of (await write(name, value)).notices ?? []) buffer.workspace.warn(notice);
    else rememberCredential(buffer, name, variable);
  }
}
