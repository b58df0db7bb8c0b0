// Starts Postman's sandbox in this thread, without the package's own driver. That driver needs a worker,
// which costs each script two more thread switches and a copy of every scope. An update of postman-sandbox
// must therefore keep its bridge events. The boot code takes over the main context, and scripts change its
// prototypes, so src/launch.cjs runs this program in another context.
import buffers from "node:buffer";
import { runInThisContext } from "node:vm";
import { compile } from "../../../../bytecode.cjs";
import { installedPath } from "../../../base/install";

/** The arguments belong to the scripts' context. Copy them before keeping or traversing them. */
export type BridgeListener = (...args: never[]) => void;

const root = runInThisContext("globalThis") as Record<string, unknown>;
const { parse } = root.JSON as JSON;
const SILENT_CONSOLE = "new Proxy({}, { get: () => function () {} })";

const sandboxListeners = new Map<string, BridgeListener[]>();
const processListeners = new Map<string, BridgeListener>();

/** What the boot code expects of the `uvm` package. */
const bridge = {
  on(event: string, listener: BridgeListener): void {
    sandboxListeners.set(event, [...(sandboxListeners.get(event) ?? []), listener]);
  },
  once(event: string, listener: BridgeListener): void {
    const once: BridgeListener = (...args) => {
      bridge.off(event, once);
      listener(...args);
    };
    bridge.on(event, once);
  },
  off(event: string, listener?: BridgeListener): void {
    const left = listener ? sandboxListeners.get(event)?.filter((each) => each !== listener) : undefined;
    if (left?.length) sandboxListeners.set(event, left);
    else sandboxListeners.delete(event);
  },
  dispatch(event: string, ...args: never[]): void {
    processListeners.get(event)?.(...args);
  },
};

/** Sends an event to the sandbox. Returns whether it has a listener for it. */
export function emitToSandbox(event: string, ...args: unknown[]): boolean {
  const listeners = sandboxListeners.get(event) ?? [];
  for (const listener of listeners) listener(...(args as never[]));
  return listeners.length > 0;
}

/** Returns a function that removes the listeners. */
export function listen(listeners: Record<string, BridgeListener>): () => void {
  for (const [event, listener] of Object.entries(listeners)) processListeners.set(event, listener);
  return () => {
    for (const event of Object.keys(listeners)) processListeners.delete(event);
  };
}

/** Copies a value into the scripts' context, so that `instanceof` and their added methods work on it. */
export function copyIntoSandbox<T>(value: T): T {
  return typeof value === "object" && value !== null ? parse(JSON.stringify(value)) : value;
}

/** Returns a function that gives the bytecode of all the code that has run by the time of its call. */
export function boot(): () => Buffer {
  const { script, bytecode } = compile(installedPath("dist", "bootcode.js"), "sandbox");
  // The boot code requires only `buffer`, and then replaces `require` with its own.
  Object.assign(root, { bridge, require: () => buffers, console: runInThisContext(SILENT_CONSOLE) });
  script.runInThisContext();
  emitToSandbox("initialize", copyIntoSandbox({}));
  return bytecode;
}
