// The entry point of the script process. With `--bytecode FILE`, it only starts up and saves the compiled
// code.
import { setFlagsFromString } from "node:v8";
import { writeFile } from "../../../base/files/atomic-write";
import { readLines, type ToSandbox } from "../protocol";
import { answer, execute } from "./execute";
import { exitWithReason, post } from "./pipe";
import { boot, emitToSandbox } from "./realm";
import { displayText } from "./values";
import { receiveVariables } from "./variables";
import { startWatchdog, watch } from "./watchdog";

/** Runs before the first real script, so that loading the libraries does not count towards its time limit. */
const WARM_UP_SCRIPT = {
  listen: "test",
  source: 'pm.test("", () => pm.expect(pm.response.json().id).to.equal(1)); pm.response.to.have.status(200);',
  context: {
    request: { url: "http://localhost/a?b=c", header: [{ key: "Accept", value: "*/*" }] },
    response: {
      code: 200,
      header: [{ key: "Content-Type", value: "application/json" }],
      stream: { type: "Base64", data: Buffer.from('{"id":1}').toString("base64") },
    },
  },
  cursor: {},
  legacy: {},
};

let isRunning = true;

function onMessage(message: ToSandbox): void {
  if (message.type === "answer") {
    answer(message);
    return;
  }
  const stopWatching = watch();
  isRunning = true;
  execute(message.task, receiveVariables(message.variables), (result) => {
    isRunning = false;
    stopWatching();
    post({ type: "result", result });
  });
}

function onUncaught(error: unknown): void {
  // An error between scripts comes from a callback that nobody awaited. A restart would lose the globals.
  if (!isRunning || emitToSandbox("uncaughtException", error)) return;
  const { message } = Object(error) as { message?: unknown };
  exitWithReason(`the sandbox could not return the script's results (${displayText(message ?? error)})`);
}

const [, , , flag, path] = process.argv;
const { ppid, stdin } = process;
const getBytecode = boot();
process.on("uncaughtException", onUncaught);
if (!flag) startWatchdog(ppid);

execute(WARM_UP_SCRIPT, undefined, () => {
  if (flag === "--bytecode" && path) return void writeFile(path, getBytecode());
  // Collect garbage sooner, so that it does not count towards the memory limit. Setting a V8 flag any earlier
  // would invalidate the cached bytecode.
  setFlagsFromString("--heap-growing-percent=50");
  isRunning = false;
  readLines(stdin, onMessage);
  stdin.on("end", () => exitWithReason("Perseus has exited"));
  post({ type: "ready" });
});
