// Wraps a JetBrains script as a program for Postman's sandbox.

import { readBuilt } from "../../../base/install";
import { asObject, type JsonObject } from "../../../base/json/value";
import { lazy } from "../../../base/lazy";
import {
  EMPTY_RESULT,
  type JetBrainsError,
  type JetBrainsInput,
  type JetBrainsResult,
  type ScriptModule,
} from "../jetbrains/contract/task";
import { findSyntaxError } from "./error-lines";

const apiBundle = lazy(() => readBuilt("jetbrains.js"));
const jsonPathBundle = lazy(() => readBuilt("jsonpath.cjs"));

function syntaxErrorsIn({ code }: ScriptModule, moduleIndex: number): JetBrainsError[] {
  const found = findSyntaxError(code);
  return found ? [{ message: found.message, moduleIndex, line: found.line ?? 1 }] : [];
}

/** Input and result pass through Postman's variables. "use sandbox2" turns off Postman's legacy globals. */
export function programFor(input: JetBrainsInput): { exec: string; context: JsonObject } {
  const [error] = input.modules.flatMap(syntaxErrorsIn);
  const start = `"use sandbox2";
    const outcome = ${JSON.stringify({ ...EMPTY_RESULT, error })};
    pm.variables.set("outcome", outcome);`;
  if (error) return { exec: start, context: {} };
  const exec = `${start}
    const exportsOf = (fill) => { const module = { exports: {} }; fill(undefined, module); return module.exports; };
    const once = (make, made) => () => (made ??= make());
    await exportsOf(${apiBundle()}).run(JSON.parse(pm.iterationData.get("input")), outcome, {
      console, setTimeout, clearTimeout,
      cryptoJs: once(() => require("crypto-js")),
      jsonPath: once(() => exportsOf((require, module) => {${jsonPathBundle()}\n})),
    });`;
  return { exec, context: { data: { input: JSON.stringify(input) } } };
}

/** Reads the result from the local variables that the program left. */
export function resultIn(entries: readonly JsonObject[]): JetBrainsResult {
  return { ...EMPTY_RESULT, ...asObject(entries.find(({ key }) => key === "outcome")?.value) };
}
