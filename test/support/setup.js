import { setImmediate } from "node:timers/promises";
import fc from "fast-check";
import { beforeEach } from "vitest";

// vitest fails a run whose worker reads no message for a minute, as in a long row of synchronous tests.
beforeEach(() => setImmediate());

// Tests reach their own loopback servers directly, whatever the machine's proxy.
process.env.NO_PROXY = "localhost,127.0.0.1,::1";
process.env.no_proxy = process.env.NO_PROXY;

fc.configureGlobal({
  seed: Number(process.env.PERSEUS_SEED ?? 20_261_218),
  numRuns: Number(process.env.PERSEUS_RUNS ?? 300),
});
