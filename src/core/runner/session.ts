// Creates the session of a run (variables, cookies, tokens) from its options.

import { tmpdir } from "node:os";
import { resolve } from "node:path";
import { printStatus } from "../base/terminal";
import { formatOf } from "../formats/formats";
import { loadVariables } from "../project/variables";
import { inheritanceOf } from "../request/tree/inheritance";
import type { Scopes } from "../request/variables/scopes";
import { isSecretName } from "../request/variables/secrets";
import { protoFinder } from "../schemas/protos";
import type { Session } from "../send/exchange/session";
import { spoolFolderIn } from "../state/spool";
import type { DeviceCode, Token } from "../wire/auth/authenticator";
import { openCookies } from "./cookie-jar";
import { environmentOf } from "./environment";
import { type Assignment, type OptionsWithFiles, postmanApiKeyOf } from "./options";
import { sendingOptionsOf } from "./sending-options";
import type { RunSource } from "./source";

function assign(
  scopes: Scopes,
  name: "env-var" | "global-var",
  assignments: readonly Assignment[] = [],
): void {
  const scope = name === "env-var" ? scopes.environment : scopes.globals;
  for (const { key, value } of assignments) {
    const secret = isSecretName(scopes, key);
    if (secret) scopes.secrets.addUserSecret(value);
    scope.set(key, { value, origin: `--${name}`, secret, isOverride: true });
  }
}

function printDeviceCode({ code, page }: DeviceCode): () => void {
  printStatus(`To sign in, open ${page} and enter ${code}\n`);
  return () => {};
}

export async function openSession(options: OptionsWithFiles, source: RunSource): Promise<Session> {
  const { collection, root, gate } = source;
  const { scopes, environmentName } = await loadVariables({
    root,
    gate,
    inheritance: inheritanceOf(collection.root),
    environment: environmentOf(options, source),
    globals: options.globals
      ? { path: resolve(options.globals) }
      : formatOf(collection.path).globals?.(collection.path),
    skipsDotenv: options.dotenv === false || options.collectionOrigin === "network",
  });
  assign(scopes, "global-var", options.globalVar);
  assign(scopes, "env-var", options.envVar);
  const apiKey = postmanApiKeyOf(options);
  scopes.secrets.addUserSecret(apiKey);
  const tokens = new Map<string, Token | undefined>();
  return {
    options: sendingOptionsOf(options),
    scopes,
    environmentName,
    tokens,
    showDeviceCode: process.stderr.isTTY ? printDeviceCode : undefined,
    cookies: openCookies(options),
    protoFor: protoFinder({ root, scopes }),
    spoolFolder: spoolFolderIn(tmpdir()),
  };
}
