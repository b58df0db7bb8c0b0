import { DEFINITION } from "./blocks";
import { unescapeValue } from "./read";

/** Adds `@name = value` to the definitions at the top of the file. */
export function defineVariable(lines: readonly string[], name: string, value: string) {
  const end = lines.findIndex((line) => !/^\s*(@|#(?!##)|\/\/|$)/.test(line));
  const last = lines.slice(0, end === -1 ? undefined : end).findLastIndex((line) => DEFINITION.test(line));
  // Backslashes that would be read as escapes are doubled. Those of a Windows path are never read so.
  const text = unescapeValue(value) === value ? value : value.replaceAll("\\", "\\\\");
  const needsGap = last === -1 && lines[0]?.trim() !== "";
  return {
    start: last + 1,
    end: last + 1,
    lines: [`@${name} = ${text}`.trimEnd(), ...(needsGap ? [""] : [])],
  };
}
