import { type ParseArgsConfig, parseArgs } from "node:util";
import { messageOf } from "../core/base/errors";
import { splitOnce } from "../core/base/text";
import { type Assignment, type RunOptions, wrongUse } from "../core/workspace/run/options";

const text = { type: "string" } as const;
const texts = { type: "string", multiple: true } as const;
const toggle = { type: "boolean" } as const;

export const RUN_FLAGS = {
  environment: { ...text, short: "e" },
  env: text,
  "env-file": text,
  "private-env-file": text,
  globals: { ...text, short: "g" },
  "env-var": texts,
  "global-var": texts,
  "no-dotenv": toggle,
  folder: texts,
  "iteration-data": { ...text, short: "d" },
  "iteration-count": { ...text, short: "n" },
  jobs: text,
  bail: toggle,
  contract: toggle,
  "delay-request": text,
  timeout: text,
  "timeout-request": text,
  "timeout-script": text,
  "ignore-redirects": toggle,
  insecure: { ...toggle, short: "k" },
  "ssl-extra-ca-certs": text,
  "ssl-client-cert": text,
  "ssl-client-key": text,
  "ssl-client-passphrase": text,
  "working-dir": text,
  "export-environment": text,
  "export-globals": text,
  reporters: { ...texts, short: "r" },
  "reporter-json-export": text,
  "reporter-junit-export": text,
  color: text,
  silent: toggle,
  "suppress-exit-code": { ...toggle, short: "x" },
} as const;

export type Flags = ReturnType<typeof parseArgs<{ options: typeof RUN_FLAGS }>>["values"];

/** newman's flags that only change how its terminal output looks. */
const COSMETIC = /^--(verbose|disable-unicode|reporter-cli-[\w-]+)$/;

export function readRunArguments(given: string[]): RunOptions {
  const ignored = given.filter((word) => COSMETIC.test(word));
  if (ignored.length > 0) console.error(`perseus: ignored: ${ignored.join(", ")}`);
  // --bail may say when to stop; here each way stops after the request that failed.
  const isBailMode = (word: string, i: number): boolean =>
    given[i - 1] === "--bail" && /^(folder|failure)(,(folder|failure))?$/.test(word);
  const args = given.filter((word, i) => !COSMETIC.test(word) && !isBailMode(word, i));
  const { file, more, flags } = readArguments("run", args, RUN_FLAGS, true);
  return { ...runOptionsOf(file, flags), moreCollections: more };
}

/** A command's one file, and its flags. */
export function readArguments<Options extends ParseArgsConfig["options"]>(
  command: string,
  args: string[],
  options: Options,
  takesMore = false,
) {
  const read = () => {
    try {
      return parseArgs({ args, options, allowPositionals: true });
    } catch (error) {
      throw wrongUse(`${messageOf(error).split(/\.( |$)/)[0]}.`);
    }
  };
  const { positionals, values: flags } = read();
  const [file, ...more] = positionals;
  if (file === undefined) throw wrongUse(`Name the file to ${command}.`);
  if (more.length > 0 && !takesMore)
    throw wrongUse(`${command} takes one file, and "${more[0]}" is a second.`);
  return { file, more, flags };
}

function wholeNumber(flags: Flags, name: keyof Flags, least = 0): number | undefined {
  const value = flags[name];
  if (value === undefined) return undefined;
  if (/^\d{1,9}$/.test(String(value)) && Number(value) >= least) return Number(value);
  throw wrongUse(`--${name} takes a whole number from ${least} up, not "${value}".`);
}

function assignments(flags: Flags, name: "env-var" | "global-var"): Assignment[] | undefined {
  return flags[name]?.map((pair) => {
    const [key, value] = splitOnce(pair, "=");
    if (value === undefined) throw wrongUse(`--${name} takes KEY=VALUE.`);
    return { key, value };
  });
}

function colorOf(choice = "auto"): RunOptions["color"] {
  if (choice === "on" || choice === "off" || choice === "auto") return choice;
  throw wrongUse(`--color takes on, off or auto, not "${choice}".`);
}

export function runOptionsOf(collection: string, flags: Flags): RunOptions {
  return {
    collection,
    environment: flags.environment,
    env: flags.env,
    envFile: flags["env-file"],
    privateEnvFile: flags["private-env-file"],
    globals: flags.globals,
    folder: flags.folder,
    iterationData: flags["iteration-data"],
    bail: flags.bail,
    contract: flags.contract,
    ignoreRedirects: flags["ignore-redirects"],
    insecure: flags.insecure,
    sslExtraCaCerts: flags["ssl-extra-ca-certs"],
    sslClientCert: flags["ssl-client-cert"],
    sslClientKey: flags["ssl-client-key"],
    sslClientPassphrase: flags["ssl-client-passphrase"],
    workingDir: flags["working-dir"],
    exportEnvironment: flags["export-environment"],
    exportGlobals: flags["export-globals"],
    silent: flags.silent,
    suppressExitCode: flags["suppress-exit-code"],
    delayRequest: wholeNumber(flags, "delay-request"),
    timeout: wholeNumber(flags, "timeout"),
    timeoutRequest: wholeNumber(flags, "timeout-request"),
    timeoutScript: wholeNumber(flags, "timeout-script"),
    iterationCount: wholeNumber(flags, "iteration-count", 1),
    jobs: wholeNumber(flags, "jobs", 1),
    envVar: assignments(flags, "env-var"),
    globalVar: assignments(flags, "global-var"),
    dotenv: !flags["no-dotenv"],
    color: colorOf(flags.color),
    reporters: (flags.reporters ?? ["cli"]).flatMap((list) => list.split(",")).map((name) => name.trim()),
    reporter: {
      json: { export: flags["reporter-json-export"] },
      junit: { export: flags["reporter-junit-export"] },
    },
  };
}
