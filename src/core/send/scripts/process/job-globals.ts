// Removes the globals that an earlier task of a parallel run left in the sandbox. That is cheaper than
// starting a new process for each task.

/** Runs in the sandbox. `Object.prototype` is the other place where collections keep their helpers. */
const REMOVE_GLOBALS = `(task) => {
  const root = (() => {}).constructor("return this")();
  const { Object, Set, Symbol } = root;
  const state = (root[Symbol.for("perseus.task")] ??= {
    task,
    holders: [root, Object.prototype].map((holder) => [holder, new Set(Object.getOwnPropertyNames(holder))]),
  });
  if (state.task === task) return;
  state.task = task;
  for (const [holder, known] of state.holders)
    for (const name of Object.getOwnPropertyNames(holder)) if (!known.has(name)) delete holder[name];
}`.replace(/\s+/g, " ");

/** Adds the cleanup to the program's first line, after postman-sandbox's directive, to keep line numbers. */
export function withGlobalsReset(program: string, task: number | undefined): string {
  if (task === undefined) return program;
  return program.replace(/^("use sandbox2";)?/, (directive) => `${directive}(${REMOVE_GLOBALS})(${task});`);
}
