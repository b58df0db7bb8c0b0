// The flags of a run as a session.

import { tmpdir } from "node:os";
import { resolve } from "node:path";
import { DEFAULT_OPTIONS, type Options } from "../core/base/options";
import { splitOnce } from "../core/base/text";
import { formatOf } from "../core/formats/formats";
import { inheritanceOf } from "../core/request/tree/inheritance";
import type { Collection } from "../core/request/tree/node";
import type { Scopes } from "../core/request/variables/scopes";
import { isSecretName } from "../core/request/variables/secrets";
import type { Session } from "../core/send/exchange/session";
import type { Token } from "../core/wire/auth/authenticator";
import { Cookies, memoryStorage } from "../core/wire/cookies/jar";
import { loadVariables } from "../core/workspace/sources/variables";
import { spoolFolderIn } from "../core/workspace/state/spool";
import { environmentOf } from "./environment";
import { type Flags, wholeNumber, wrongUse } from "./flags";

function optionsOf(flags: Flags): Options {
  const certificate = flags["ssl-client-cert"];
  const files = /\.(pfx|p12)$/i.test(certificate ?? "")
    ? { pfx: certificate }
    : { cert: certificate, key: flags["ssl-client-key"] };
  return {
    ...DEFAULT_OPTIONS,
    // As in newman, only --timeout-request limits a request.
    timeout: 0,
    script_timeout: wholeNumber(flags, "timeout-script") ?? DEFAULT_OPTIONS.script_timeout,
    follow_redirects: !flags["ignore-redirects"],
    verify_tls: !flags.insecure,
    ca_file: flags["ssl-extra-ca-certs"],
    client_certificates: certificate
      ? [{ host: "*", ...files, passphrase: flags["ssl-client-passphrase"] }]
      : [],
  };
}

function setFromFlag(scopes: Scopes, flags: Flags, name: "env-var" | "global-var"): void {
  const scope = name === "env-var" ? scopes.environment : scopes.globals;
  for (const pair of flags[name] ?? []) {
    const [key, value] = splitOnce(pair, "=");
    if (value === undefined) throw wrongUse(`--${name} takes KEY=VALUE.`);
    scope.set(key, { value, origin: `--${name}`, secret: isSecretName(scopes, key), isForced: true });
  }
}

export async function openSession(flags: Flags, collection: Collection, root: string): Promise<Session> {
  const { scopes, environmentName } = await loadVariables({
    root,
    inheritance: inheritanceOf(collection.root),
    environment: environmentOf(flags, collection.path, root),
    globals: flags.globals
      ? { path: resolve(flags.globals) }
      : formatOf(collection.path).globals?.(collection.path),
    skipsDotenv: flags["no-dotenv"],
  });
  setFromFlag(scopes, flags, "global-var");
  setFromFlag(scopes, flags, "env-var");
  const tokens = new Map<string, Token | undefined>();
  return {
    options: optionsOf(flags),
    scopes,
    environmentName,
    tokens,
    cookies: new Cookies(memoryStorage()),
    spoolFolder: spoolFolderIn(tmpdir()),
  };
}
