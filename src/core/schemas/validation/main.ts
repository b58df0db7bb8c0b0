// The entry of the thread that validates responses. Only it loads json-schema-library.

import { parentPort } from "node:worker_threads";
import { messageOf } from "../../base/errors";
import { asObject, type Json } from "../../base/json/value";
import { isJson } from "../../wire/response/json-lines";
import { findMismatches } from "./explain";
import { parseWithLongNumbers } from "./numbers";
import type { Task, Verdict } from "./thread";
import { SchemaValidator } from "./validator";

const validators = new Map<number, SchemaValidator | { unchecked: string }>();

function compile(text: string): SchemaValidator | { unchecked: string } {
  try {
    return new SchemaValidator(asObject(parseWithLongNumbers(text)));
  } catch (error) {
    return { unchecked: messageOf(error) };
  }
}

function verdictOn({ schemaId, schemaText, json }: Task): Verdict {
  const validator = validators.get(schemaId) ?? compile(schemaText ?? "");
  validators.set(schemaId, validator);
  if ("unchecked" in validator) return validator;
  let value: Json;
  try {
    value = parseWithLongNumbers(json);
  } catch {
    return isJson(json) ? { unchecked: "It is nested too deeply." } : { isMalformed: true };
  }
  try {
    const { mismatches, more } = findMismatches(validator, value);
    return { mismatches: mismatches.map(({ path, on, message }) => ({ path, on, message })), more };
  } catch (error) {
    return { unchecked: messageOf(error) };
  }
}

parentPort?.on("message", (task: Task) => parentPort?.postMessage(verdictOn(task)));
