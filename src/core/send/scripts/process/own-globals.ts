// Jobs that follow each other in one sandbox are not to see each other's bare globals.

/** Runs in the sandbox. `Object.prototype` is the other place where collections keep their helpers. */
const FORGET = `(job) => {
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

/** The program, first removing what other jobs left. Its lines keep their numbers, and its directive its place. */
export function withOwnGlobals(program: string, job: number | undefined): string {
  if (job === undefined) return program;
  return program.replace(/^("use sandbox2";)?/, (directive) => `${directive}(${FORGET})(${job});`);
}
