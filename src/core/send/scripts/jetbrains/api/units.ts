// Running a script and its imports, so that an error tells its line.
import { EXPORT, type Fault, IMPORT, type Unit } from "../contract/task";

const FRAME = /perseus-unit-(\d+):(\d+):\d+/;

// biome-ignore lint/security/noGlobalEval: this is within the sandbox, and only eval lets code name itself in a stack.
const evaluate = eval;

export function faultOf(error: unknown): Fault {
  if (!(error instanceof Error)) return { message: String(error) };
  const [, unit, line] = FRAME.exec(error.stack ?? "") ?? [];
  const message = error.name === "Error" ? error.message : `${error.name}: ${error.message}`;
  return unit ? { message, unit: Number(unit), line: Number(line) } : { message };
}

/** Runs the first unit, with the members of `globals` in scope. Each import runs once. */
export async function runUnits(units: readonly Unit[], globals: object): Promise<void> {
  const started = new Map<number, object>();
  const run = async (index: number): Promise<object> => {
    const known = started.get(index);
    if (known) return known;
    const { code, imports } = units[index] as Unit;
    const exported = {};
    started.set(index, exported);
    const take = async (from: string, names: string[]): Promise<object> => {
      const module = await run(imports[from] as number);
      const absent = names.find((name) => !(name in module));
      if (absent) throw new SyntaxError(`"${from}" does not export ${absent}.`);
      return module;
    };
    const give = (members: object): object => Object.assign(exported, members);
    const body = evaluate(
      `(function(){with(this)return async function(${IMPORT},${EXPORT}){${code}\n}})\n//# sourceURL=perseus-unit-${index}`,
    );
    await body.call(globals)(take, give);
    return exported;
  };
  await run(0);
}
