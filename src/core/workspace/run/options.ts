import { PerseusError } from "../../base/errors";
import type { Json } from "../../base/json/value";

export interface Assignment {
  key: string;
  value: Json;
}

/** What a run is told, under the names of newman's library. Paths are relative to the current folder. */
export interface RunOptions {
  collection: string;
  environment?: string;
  globals?: string;
  envVar?: readonly Assignment[];
  globalVar?: readonly Assignment[];
  folder?: string | readonly string[];
  iterationData?: string;
  iterationCount?: number;
  bail?: boolean;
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
  workingDir?: string;
  exportEnvironment?: string;
  exportGlobals?: string;
  suppressExitCode?: boolean;

  // For the reporters, which the front makes.
  reporters?: string | readonly string[];
  /** By reporter: `--reporter-cli-no-console` is `{ cli: { noConsole: true } }`. */
  reporter?: Record<string, Record<string, unknown> | undefined>;
  /** What `--reporter-…` says to all reporters. It is in each entry of `reporter` too. */
  reporterOptions?: Record<string, unknown>;
  color?: "on" | "off" | "auto";
  silent?: boolean;
  verbose?: boolean;
  disableUnicode?: boolean;

  // Not in newman.
  /** They run after `collection`, or beside it, each as if it were alone. */
  moreCollections?: readonly string[];
  /** How many iterations or collections run at once. */
  jobs?: number;
  env?: string;
  envFile?: string;
  privateEnvFile?: string;
  dotenv?: boolean;
  contract?: boolean;
}

export function wrongUse(message: string): PerseusError {
  return new PerseusError("usage", `${message} See perseus --help.`);
}

/** Each job that has scripts takes a process. */
const MAX_JOBS = 64;

export function widthOf({ jobs = 1 }: RunOptions): number {
  if (Number.isInteger(jobs) && jobs >= 1 && jobs <= MAX_JOBS) return jobs;
  throw wrongUse(`--jobs takes a whole number from 1 to ${MAX_JOBS}, not "${jobs}".`);
}

export function isSideBySide({ jobs = 1, moreCollections = [] }: RunOptions): boolean {
  return jobs > 1 || moreCollections.length > 0;
}
