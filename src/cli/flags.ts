import { type ParseArgsConfig, parseArgs } from "node:util";
import { messageOf, PerseusError } from "../core/base/errors";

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

export function wrongUse(message: string): PerseusError {
  return new PerseusError("usage", `${message} See perseus --help.`);
}

/** newman's flags that only change how its terminal output looks. */
const COSMETIC = /^--(verbose|disable-unicode|reporter-cli-[\w-]+)$/;

export function readRunArguments(given: string[]): { file: string; flags: Flags } {
  const ignored = given.filter((word) => COSMETIC.test(word));
  if (ignored.length > 0) console.error(`perseus: ignored: ${ignored.join(", ")}`);
  // --bail may say when to stop; here each way stops after the request that failed.
  const isBailMode = (word: string, i: number): boolean =>
    given[i - 1] === "--bail" && /^(folder|failure)(,(folder|failure))?$/.test(word);
  const args = given.filter((word, i) => !COSMETIC.test(word) && !isBailMode(word, i));
  return readArguments("run", args, RUN_FLAGS);
}

/** A command's one file, and its flags. */
export function readArguments<Options extends ParseArgsConfig["options"]>(
  command: string,
  args: string[],
  options: Options,
) {
  const read = () => {
    try {
      return parseArgs({ args, options, allowPositionals: true });
    } catch (error) {
      throw wrongUse(`${messageOf(error).split(/\.( |$)/)[0]}.`);
    }
  };
  const { positionals, values: flags } = read();
  const [file, extra] = positionals;
  if (file === undefined) throw wrongUse(`Name the file to ${command}.`);
  if (extra !== undefined) throw wrongUse(`${command} takes one file, and "${extra}" is a second.`);
  return { file, flags };
}

export function wholeNumber(flags: Flags, name: keyof Flags, least = 0): number | undefined {
  const value = flags[name];
  if (value === undefined) return undefined;
  if (/^\d{1,9}$/.test(String(value)) && Number(value) >= least) return Number(value);
  throw wrongUse(`--${name} takes a whole number from ${least} up, not "${value}".`);
}

export function wantsColor(choice = "auto"): boolean {
  if (!["on", "off", "auto"].includes(choice))
    throw wrongUse(`--color takes on, off or auto, not "${choice}".`);
  return choice === "auto"
    ? process.stdout.isTTY && !process.env.NO_COLOR && process.env.TERM !== "dumb"
    : choice === "on";
}
