// Removes the globals that an earlier job of a parallel run left in the sandbox. That is cheaper than
// starting a new process for each job.

/** Runs in the sandbox. `Object.prototype` is the other place where collections keep their helpers. */
const REMOVE_GLOBALS = `(job) => {
  const root = (() => {}).constructor("return this")();
  const { Object, Set, Symbol } = root;
  const state = (root[Symbol.for("perseus.job")] ??= {
    job,
    holders: [root, Object.prototype].map((holder) => [holder, new Set(Object.getOwnPropertyNames(holder))]),
  });
  if (state.job === job) return;
  state.job = job;
  for (const [holder, known] of state.holders)
    for (const name of Object.getOwnPropertyNames(holder)) if (!known.has(name)) delete holder[name];
}`.replace(/\s+/g, " ");

/** Adds the cleanup to the program's first line, after any directive, so that line numbers are kept. */
export function withOwnGlobals(program: string, job: number | undefined): string {
  if (job === undefined) return program;
  return program.replace(/^("use sandbox2";)?/, (directive) => `${directive}(${REMOVE_GLOBALS})(${job});`);
}
