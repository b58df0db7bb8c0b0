// The flags of a run as a session.
import { existsSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, resolve } from "node:path";
import { DEFAULT_OPTIONS, type Options } from "../core/base/options";
import { splitOnce } from "../core/base/text";
import { findHttpEnvironments } from "../core/formats/http/environments";
import { isHttpFile } from "../core/formats/http/read";
import type { Row } from "../core/request/model/request";
import { define, emptyScopes, type Scopes } from "../core/request/variables/scopes";
import { isSecretName } from "../core/request/variables/secrets";
import type { Session } from "../core/send/exchange/session";
import type { Token } from "../core/wire/auth/authenticator";
import { Cookies, memoryStorage } from "../core/wire/cookies/jar";
import { type EnvironmentRef, loadDotenv, loadEnvironment } from "../core/workspace/sources/variables";
import { spoolFolderIn } from "../core/workspace/state/spool";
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

function environmentOf(given: string | undefined, file: string, root: string): EnvironmentRef | undefined {
  const nearest = isHttpFile(file) ? findHttpEnvironments(dirname(file), root) : undefined;
  if (nearest && !(given && /\.json$/i.test(given) && existsSync(given)))
    return { path: nearest, name: given ?? "" };
  return given === undefined ? undefined : { path: resolve(given) };
}

export async function openSession(
  flags: Flags,
  file: string,
  root: string,
  variables: readonly Row[],
): Promise<Session> {
  const scopes = emptyScopes();
  const environment = environmentOf(flags.environment, file, root);
  if (flags.globals) loadEnvironment(scopes.globals, { path: resolve(flags.globals) }, { label: "globals" });
  define(scopes.collection, variables, "the collection");
  const environmentName = environment && loadEnvironment(scopes.environment, environment);
  if (!flags["no-dotenv"]) await loadDotenv(scopes, root);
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
