// Parsing in another thread. The host has only one for keys and sends.
import { type Failure, PerseusError, toFailure } from "../errors";
import { installedPath } from "../install";
import { assemble, type Piece, piecesOf } from "./pieces";

/** A shorter text is parsed sooner than a thread starts. */
const LARGE_LENGTH = 32 * 1024;
/** Threads that run at once. More would take the processor from the editor. */
const LANES = 2;

type Reply = { pieces: Piece[] } | { failure: Failure };
export type Tasks = Record<string, (text: string, source: string) => object | Promise<object>>;

export function isLarge({ length }: string): boolean {
  return length > LARGE_LENGTH;
}

interface Lane {
  worker?: import("node:worker_threads").Worker;
  waiting: number;
  last: Promise<unknown>;
}

const lanes = Array.from({ length: LANES }, (): Lane => ({ waiting: 0, last: Promise.resolve() }));

async function ask(lane: Lane, task: string, text: string, source: string): Promise<Reply> {
  const { Worker } = await import("node:worker_threads");
  lane.worker ??= new Worker(installedPath("src", "launch.cjs"), { argv: ["parser"], execArgv: [] });
  const { worker } = lane;
  worker.ref();
  return new Promise<Reply>((resolve) => {
    const fail = (cause: unknown): void => {
      lane.worker = undefined;
      const why = cause instanceof Error ? cause.message : "its parser did not start. Build Perseus again";
      resolve({ failure: { code: "file", message: `Cannot read ${source}: ${why}.` } });
    };
    for (const event of ["message", "error", "exit"]) worker.removeAllListeners(event);
    worker.once("message", resolve).once("error", fail);
    worker.once("exit", () => lane.worker === worker && fail(undefined));
    worker.postMessage({ task, text, source });
  });
}

/** Runs one of the tasks that the `parser` program serves. Its result must be plain data. */
export async function inWorker<T extends object>(task: string, text: string, source: string): Promise<T> {
  const lane = lanes.reduce((best, each) => (each.waiting < best.waiting ? each : best));
  lane.waiting += 1;
  const asked = lane.last.then(() => ask(lane, task, text, source));
  lane.last = asked.catch(() => {});
  const reply = await asked.finally(() => {
    lane.waiting -= 1;
    const { worker } = lane;
    // The next file of a description is usually on its way; after that, the memory is given back.
    worker?.unref();
    setTimeout(() => {
      if (lane.waiting > 0 || lane.worker !== worker) return;
      lane.worker = undefined;
      void worker?.terminate();
    }, 1000).unref();
  });
  if ("pieces" in reply) return (await assemble(reply.pieces)) as T;
  const { code, message, line } = reply.failure;
  throw new PerseusError(code, message, line);
}

/** The other side of `inWorker`. */
export async function serve(tasks: Tasks): Promise<void> {
  const { parentPort } = await import("node:worker_threads");
  parentPort?.on("message", async ({ task, text, source }) => {
    try {
      parentPort.postMessage({ pieces: [...piecesOf((await tasks[task]?.(text, source)) ?? {})] });
    } catch (error) {
      parentPort.postMessage({ failure: toFailure(error) });
    }
  });
}
