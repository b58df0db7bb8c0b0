// Runs a script and its imports, and finds the line of an error.
import { EXPORT, IMPORT, type JetBrainsError, type ScriptModule } from "../contract/task";

const FRAME = /perseus-module-(\d+):(\d+):\d+/;

// biome-ignore lint/security/noGlobalEval: this is within the sandbox, and only eval lets code name itself in a stack.
const evaluate = eval;

export function describeError(error: unknown): JetBrainsError {
  if (!(error instanceof Error)) return { message: String(error) };
  const [, index, line] = FRAME.exec(error.stack ?? "") ?? [];
  const message = error.name === "Error" ? error.message : `${error.name}: ${error.message}`;
  return index ? { message, moduleIndex: Number(index), line: Number(line) } : { message };
}

/** Runs the first module, with the members of `globals` in scope. Each import runs once. */
export async function runModules(modules: readonly ScriptModule[], globals: object): Promise<void> {
  const started = new Map<number, object>();
  const run = async (index: number): Promise<object> => {
    const known = started.get(index);
    if (known) return known;
    const { code, imports } = modules[index] as ScriptModule;
    const exported = {};
    started.set(index, exported);
    const importFrom = async (from: string, names: string[]): Promise<object> => {
      const module = await run(imports[from] as number);
      const absent = names.find((name) => !(name in module));
      if (absent) throw new SyntaxError(`"${from}" does not export ${absent}.`);
      return module;
    };
    const addExports = (members: object): object => Object.assign(exported, members);
    const body = evaluate(
      `(function(){with(this)return async function(${IMPORT},${EXPORT}){${code}\n}})\n//# sourceURL=perseus-module-${index}`,
    );
    await body.call(globals)(importFrom, addExports);
    return exported;
  };
  await run(0);
}
