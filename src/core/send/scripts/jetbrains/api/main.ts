// JetBrains' script API, with the additions of kulala.nvim. This is a separate bundle, which runs inside
// Postman's sandbox with the script.
import type { JetBrainsError, JetBrainsInput, JetBrainsResult } from "../contract/task";
import { type CryptoJs, cryptoObject } from "./crypto";
import { dynamicVariables } from "./dynamic";
import { jsonPath } from "./json-path";
import { kulalaAssertions } from "./kulala-assert";
import { LargeIntegers } from "./large-integers";
import { describeError, runModules } from "./modules";
import { requestObject, responseObject } from "./request-response";
import { strictObject, throwUnsupported } from "./unsupported";
import { VariableStores } from "./variables";

const LEVELS = ["log", "info", "warn", "error", "debug"] as const;
const UNSUPPORTED_GLOBALS = [
  "xpath",
  "DOMParser",
  "jwt",
  "$env",
  "exec",
  "execSync",
  "execFile",
  "spawn",
  "require",
  "pm",
];
/** Thrown by `client.exit()`. */
const EXIT = Symbol("exit");

/** The sandbox's globals and libraries that the API is built on. */
interface SandboxTools {
  console: Pick<Console, (typeof LEVELS)[number]>;
  setTimeout(work: () => void, ms?: number): unknown;
  clearTimeout(timer: unknown): void;
  cryptoJs(): CryptoJs;
  jsonPath: Parameters<typeof jsonPath>[0];
}

function printable(value: unknown): unknown {
  if (typeof value === "function" || value instanceof Error) return String(value);
  try {
    return typeof value === "object" ? JSON.stringify(value) : value;
  } catch {
    return value;
  }
}

function assert(condition: unknown, message: unknown = "Assertion failed"): void {
  if (!condition) throw new Error(String(message));
}

/** Fills in `outcome`. A timer that the script started may add to it after this has returned. */
export async function run(
  input: JetBrainsInput,
  outcome: JetBrainsResult,
  tools: SandboxTools,
): Promise<void> {
  const printer =
    (level: (typeof LEVELS)[number]) =>
    (...values: unknown[]): void =>
      tools.console[level](...values.map(printable));
  const integers = new LargeIntegers();
  const variables = new VariableStores(input, outcome, integers, printer("warn"));
  const response = input.response && responseObject(input.response, integers);
  const requireResponse = () => {
    if (!response) throw new Error("There is no response before the request. Move this into > {% %}.");
    return response;
  };
  const controls = {
    skip(message?: unknown): never {
      if (response) throw new Error("The request has been sent. Move request.skip() into < {% %}.");
      if (message !== undefined) printer("info")(message);
      outcome.skipsRequest = true;
      throw EXIT;
    },
    abort(message: unknown = "The script called request.abort()."): never {
      throw new Error(String(message));
    },
  };
  const request = requestObject(input, variables, controls);

  /** The failures of kulala's assertions within the test that is running. */
  let failures: JetBrainsError[] | undefined;
  const assertions = kulalaAssertions(requireResponse, input.response?.body, (name, failure) => {
    const error = failure && describeError(failure);
    if (!failures) outcome.tests.push({ name, error });
    else if (error) failures.push({ ...error, message: `${name}: ${error.message}` });
  });

  const errorFrom = async (work: () => unknown) => {
    try {
      await work();
    } catch (thrown) {
      if (thrown !== EXIT) return describeError(thrown);
    }
    return undefined;
  };
  const tests: [name: string, body: () => unknown][] = [];
  /** As in JetBrains' client, tests wait for the end of the script. */
  const runWithTests = async (work: () => unknown): Promise<void> => {
    const error = await errorFrom(work);
    outcome.error ??= error;
    for (let test = tests.shift(); test; test = tests.shift()) {
      const [name, body] = test;
      const own: JetBrainsError[] = [];
      failures = own;
      const thrown = await errorFrom(body);
      failures = undefined;
      const errors = thrown ? [...own, thrown] : own;
      const message = errors.map((each) => each.message).join("; ");
      outcome.tests.push({ name, error: errors[0] && { ...errors[0], message } });
    }
  };

  const setHeader = (name: unknown, value?: unknown): void =>
    void outcome.headers.push([String(name), value == null ? null : integers.restore(String(value))]);
  const headers = strictObject("client.global.headers", {
    set: setHeader,
    clear: (name: unknown) => setHeader(name),
  });
  const global = strictObject("client.global", Object.assign(variables.writer("client"), { headers }));
  const addTest = (name: unknown, body: () => unknown): void => void tests.push([String(name), body]);
  const client = strictObject("client", {
    global,
    variables: strictObject("client.variables", {
      get: (name: unknown) => variables.find(String(name)),
      global,
      request: request.variables,
      environment: strictObject("client.variables.environment", variables.reader("environment")),
      file: strictObject("client.variables.file", variables.reader("file")),
    }),
    isEmpty: global.isEmpty,
    clear: global.clear,
    clearAll: global.clearAll,
    test: addTest,
    assert: strictObject("client.assert", Object.assign(assert, assertions.members)),
    log: printer("log"),
    exit(): never {
      throw EXIT;
    },
  });

  const globals = {
    client,
    request,
    get response() {
      return requireResponse();
    },
    assert: strictObject("assert", Object.assign(assertions.truthy, assertions.members, { test: addTest })),
    $kulala: strictObject("$kulala", { request: strictObject("$kulala.request", controls) }),
    console: strictObject("console", Object.fromEntries(LEVELS.map((level) => [level, printer(level)]))),
    crypto: cryptoObject(tools.cryptoJs),
    jsonPath: (value: unknown, path: unknown) => jsonPath(tools.jsonPath, value, path),
    Window: strictObject("Window", {
      btoa: (text: string) => btoa(text),
      atob: (text: string) => atob(text),
    }),
    sleep: (ms: number) => new Promise<void>((wake) => tools.setTimeout(wake, ms)),
    setTimeout: (work: () => unknown, ms?: number) => tools.setTimeout(() => void runWithTests(work), ms),
    clearTimeout: tools.clearTimeout,
  };
  Object.defineProperties(globals, Object.getOwnPropertyDescriptors(dynamicVariables));
  for (const name of UNSUPPORTED_GLOBALS) {
    // A script may assign to one of these names without declaring it.
    const set = (value: unknown): object => Object.defineProperty(globals, name, { value, writable: true });
    Object.defineProperty(globals, name, { get: () => throwUnsupported(name), set, configurable: true });
  }
  await runWithTests(() => runModules(input.modules, globals));
}
