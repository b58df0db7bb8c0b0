import { setFlagsFromString } from "node:v8";
import { listenerFor } from "../core/workspace/reports/listener";
import { type RunListener, startRun } from "../core/workspace/run/start";
import { readRunArguments } from "./flags";

export async function run(args: string[]): Promise<number> {
  const options = readRunArguments(args);
  // An interrupted run still writes its reports.
  const interrupt = new AbortController();
  for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => interrupt.abort());
  const listener = listenerFor(options);
  const start: RunListener["start"] = async (facts) => {
    await Promise.all([listener.start?.(facts), import("../core/send/execute")]);
    // Node would wait at exit until undici's WebAssembly parser is optimised, which takes longer than most
    // runs. A flag voids the bytecode of Node's own modules, so those are loaded first.
    setFlagsFromString("--liftoff-only");
  };
  const { tally, isInterrupted } = await startRun(options, { ...listener, start }, interrupt.signal);
  return isInterrupted || (tally.failures > 0 && !options.suppressExitCode) ? 1 : 0;
}
