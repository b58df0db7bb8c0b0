// The `# @directives` that are settings of a request.

import { syntaxError } from "../../base/errors";
import { type Row, row } from "../../request/fields/rows";
import type { Directive } from "./blocks";

const SWITCHES = new Map([
  ["no-redirect", row("followRedirects", "false")],
  ["no-cookie-jar", row("disableCookies", "true")],
  ["no-auto-encoding", row("disableUrlEncoding", "true")],
]);
const DURATIONS = new Map([
  ["timeout", "timeout"],
  ["connection-timeout", "connectTimeout"],
]);
const UNITS: Record<string, number> = { ms: 1, s: 1000, m: 60_000 };

export const SETTING_DIRECTIVES = [...SWITCHES.keys(), ...DURATIONS.keys()];

function millisecondsOf({ name, value, line }: Directive): number {
  const [, amount, unit = "s"] = /^(\d+(?:\.\d+)?)\s*(ms|s|m)?$/.exec(value) ?? [];
  if (!amount) throw syntaxError(line, `Cannot read this @${name}. Write a time such as 30, 500 ms or 2 m.`);
  return Math.ceil(Number(amount) * (UNITS[unit] as number));
}

export function settingsOf(directives: readonly Directive[]): Row[] {
  return directives.flatMap((directive) => {
    const key = DURATIONS.get(directive.name);
    return key ? row(key, String(millisecondsOf(directive))) : (SWITCHES.get(directive.name) ?? []);
  });
}
