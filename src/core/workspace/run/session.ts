// The options of a run as a session.

import { tmpdir } from "node:os";
import { resolve } from "node:path";
import { DEFAULT_OPTIONS, type Options } from "../../base/options";
import { formatOf } from "../../formats/formats";
import { inheritanceOf } from "../../request/tree/inheritance";
import type { Scopes } from "../../request/variables/scopes";
import { isSecretName } from "../../request/variables/secrets";
import type { Session } from "../../send/exchange/session";
import type { DeviceCode, Token } from "../../wire/auth/authenticator";
import { Cookies, memoryStorage } from "../../wire/cookies/jar";
import { loadVariables } from "../sources/variables";
import { spoolFolderIn } from "../state/spool";
import { environmentOf } from "./environment";
import type { Assignment, RunOptions } from "./options";
import type { Source } from "./source";

function optionsOf(options: RunOptions): Options {
  const certificate = options.sslClientCert;
  const files = /\.(pfx|p12)$/i.test(certificate ?? "")
    ? { pfx: certificate }
    : { cert: certificate, key: options.sslClientKey };
  return {
    ...DEFAULT_OPTIONS,
    // As in newman, only --timeout-request limits a request.
    timeout: 0,
    script_timeout: options.timeoutScript ?? DEFAULT_OPTIONS.script_timeout,
    follow_redirects: !options.ignoreRedirects,
    verify_tls: !options.insecure,
    ca_file: options.sslExtraCaCerts,
    client_certificates: certificate
      ? [{ host: "*", ...files, passphrase: options.sslClientPassphrase }]
      : [],
  };
}

function assign(
  scopes: Scopes,
  name: "env-var" | "global-var",
  assignments: readonly Assignment[] = [],
): void {
  const scope = name === "env-var" ? scopes.environment : scopes.globals;
  for (const { key, value } of assignments)
    scope.set(key, { value, origin: `--${name}`, secret: isSecretName(scopes, key), isForced: true });
}

function printDeviceCode({ code, page }: DeviceCode): () => void {
  process.stderr.write(`To sign in, open ${page} and enter ${code}\n`);
  return () => {};
}

export async function openSession(options: RunOptions, { collection, root }: Source): Promise<Session> {
  const { scopes, environmentName } = await loadVariables({
    root,
    inheritance: inheritanceOf(collection.root),
    environment: environmentOf(options, collection.path, root),
    globals: options.globals
      ? { path: resolve(options.globals) }
      : formatOf(collection.path).globals?.(collection.path),
    skipsDotenv: options.dotenv === false,
  });
  assign(scopes, "global-var", options.globalVar);
  assign(scopes, "env-var", options.envVar);
  const tokens = new Map<string, Token | undefined>();
  return {
    options: optionsOf(options),
    scopes,
    environmentName,
    tokens,
    showDeviceCode: process.stderr.isTTY ? printDeviceCode : undefined,
    cookies: new Cookies(memoryStorage()),
    spoolFolder: spoolFolderIn(tmpdir()),
  };
}
