// Parses large texts in worker threads, so that the main thread stays free for keys and requests.
import { setImmediate as nextTurn } from "node:timers/promises";
import { type Failure, PerseusError, toFailure } from "../errors";
import { installedPath } from "../install";
import { assemble, type Piece, piecesOf } from "./pieces";

/** Parsing a shorter text takes less time than starting a thread. */
const LARGE_LENGTH = 32 * 1024;
/** More threads would take CPU time from the editor. */
const MAX_WORKERS = 2;

type Reply = { pieces: Piece[] } | { failure: Failure };
type Tasks = Record<string, (text: string, fileName: string) => object | Promise<object>>;

export function isLarge({ length }: string): boolean {
  return length > LARGE_LENGTH;
}

interface WorkerQueue {
  worker?: import("node:worker_threads").Worker;
  waiting: number;
  last: Promise<unknown>;
}

const queues = Array.from(
  { length: MAX_WORKERS },
  (): WorkerQueue => ({ waiting: 0, last: Promise.resolve() }),
);

async function runTask(queue: WorkerQueue, task: string, text: string, fileName: string): Promise<Reply> {
  // Reading the text, starting a thread and copying the text each take milliseconds, so yield between them.
  await nextTurn();
  const { Worker } = await import("node:worker_threads");
  await nextTurn();
  queue.worker ??= new Worker(installedPath("src", "launch.cjs"), { argv: ["parser"], execArgv: [] });
  const { worker } = queue;
  worker.ref();
  return new Promise<Reply>((resolve) => {
    const fail = (cause: unknown): void => {
      queue.worker = undefined;
      const why = cause instanceof Error ? cause.message : "its parser did not start. Build Perseus again";
      resolve({ failure: { code: "file", message: `Cannot read ${fileName}: ${why}.` } });
    };
    for (const event of ["message", "error", "exit"]) worker.removeAllListeners(event);
    worker.once("message", resolve).once("error", fail);
    worker.once("exit", () => queue.worker === worker && fail(undefined));
    setImmediate(() => worker.postMessage({ task, text, fileName }));
  });
}

/** Runs one of the tasks that the `parser` program serves. Its result must be plain data. */
export async function inWorker<T extends object>(task: string, text: string, fileName: string): Promise<T> {
  const queue = queues.reduce((best, each) => (each.waiting < best.waiting ? each : best));
  queue.waiting += 1;
  const asked = queue.last.then(() => runTask(queue, task, text, fileName));
  queue.last = asked.catch(() => {});
  const reply = await asked.finally(() => {
    queue.waiting -= 1;
    const { worker } = queue;
    // Keep the worker for a moment, since another file of the same API description usually follows.
    worker?.unref();
    setTimeout(() => {
      if (queue.waiting > 0 || queue.worker !== worker) return;
      queue.worker = undefined;
      void worker?.terminate();
    }, 1000).unref();
  });
  if ("pieces" in reply) return (await assemble(reply.pieces)) as T;
  const { code, message, line } = reply.failure;
  throw new PerseusError(code, message, line);
}

/** The worker's side of `inWorker`. */
export async function serve(tasks: Tasks): Promise<void> {
  const { parentPort } = await import("node:worker_threads");
  parentPort?.on("message", async ({ task, text, fileName }) => {
    try {
      parentPort.postMessage({ pieces: [...piecesOf((await tasks[task]?.(text, fileName)) ?? {})] });
    } catch (error) {
      parentPort.postMessage({ failure: toFailure(error) });
    }
  });
}
