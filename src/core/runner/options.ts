import { PerseusError } from "../base/errors";
import type { Json } from "../base/json/value";
import type { Warn } from "../base/warn";
import type { KnownServers } from "../state/servers";

export interface Assignment {
  key: string;
  value: Json;
}

/** The options of a run, named as in newman's library. Paths are relative to the current folder. */
export interface RunnerOptions {
  /** Receives warnings about the inputs, such as a guessed encoding. */
  warn?: Warn;
  /** Each of these four is a path, a URL, or the content itself. */
  collection: string | object;
  environment?: string | object;
  globals?: string | object;
  iterationData?: string | readonly object[];
  postmanApiKey?: string;
  envVar?: readonly Assignment[];
  globalVar?: readonly Assignment[];
  folder?: string | readonly string[];
  iterationCount?: number;
  /** `failure` or `true` stops at any failure. `folder` stops only at a request or script error. */
  bail?: boolean | readonly string[] | { failure?: boolean; folder?: boolean };
  delayRequest?: number;
  timeout?: number;
  timeoutRequest?: number;
  timeoutScript?: number;
  ignoreRedirects?: boolean;
  insecure?: boolean;
  sslExtraCaCerts?: string;
  sslClientCert?: string;
  sslClientKey?: string;
  sslClientPassphrase?: string;
  sslClientCertList?: string | readonly object[];
  /** A path, or a jar of tough-cookie's, which is only read. */
  cookieJar?: string | object;
  workingDir?: string;
  insecureFileRead?: boolean;
  /** Each export is a file, a folder, or `true` for the folder `newman`. */
  exportEnvironment?: string | boolean;
  exportGlobals?: string | boolean;
  exportCollection?: string | boolean;
  exportCookieJar?: string | boolean;
  suppressExitCode?: boolean;

  // Reporter options.
  reporters?: string | readonly string[];
  /** By reporter: `--reporter-cli-no-console` is `{ cli: { noConsole: true } }`. */
  reporter?: Record<string, Record<string, unknown> | undefined>;
  /** The options for all reporters. They are also in each entry of `reporter`. */
  reporterOptions?: Record<string, unknown>;
  color?: "on" | "off" | "auto";
  silent?: boolean;
  verbose?: boolean;
  disableUnicode?: boolean;

  // Not in newman.
  /** Further collections. Each runs independently, after `collection` or in parallel with it. */
  moreCollections?: readonly string[];
  /** How many iterations or collections run at once. */
  jobs?: number;
  env?: string;
  envFile?: string;
  privateEnvFile?: string;
  dotenv?: boolean;
  contract?: boolean;
  /** Lets `{{$exec …}}` run commands. */
  allowExec?: boolean;
}

/** The options once every input is a file. */
export interface OptionsWithFiles extends RunnerOptions {
  collection: string;
  environment?: string;
  globals?: string;
  iterationData?: string;
  /** Set if the collection is a temporary copy of a download, or of piped or passed content. */
  collectionOrigin?: "network" | "caller";
  /** Set if the environment or the globals came from the network. */
  hasDownloadedVariables?: boolean;
  /** Set if the collection is a server's description. `urls` are those of its files that were fetched. */
  serverDescription?: { servers: KnownServers; urls: string[] };
}

export function postmanApiKeyOf({ postmanApiKey }: RunnerOptions): string | undefined {
  return (postmanApiKey || process.env.POSTMAN_API_KEY)?.trim() || undefined;
}

export function usageError(message: string): PerseusError {
  return new PerseusError("usage", `${message} See perseus --help.`);
}

/** Each parallel worker that runs scripts needs its own process. */
const MAX_JOBS = 64;

export function concurrencyOf({ jobs = 1 }: RunnerOptions): number {
  if (Number.isInteger(jobs) && jobs >= 1 && jobs <= MAX_JOBS) return jobs;
  throw usageError(`--jobs takes a whole number from 1 to ${MAX_JOBS}, not "${jobs}".`);
}

export function isParallelRun({ jobs = 1, moreCollections = [] }: RunnerOptions): boolean {
  return jobs > 1 || moreCollections.length > 0;
}

export function reporterOptionsOf({ reporterOptions, reporter }: RunnerOptions, name: string) {
  return { ...reporterOptions, ...reporter?.[name] };
}
