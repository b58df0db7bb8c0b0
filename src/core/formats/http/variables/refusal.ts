import { PerseusError } from "../../../base/errors";

/** The error for a variable that has no value to send. `reason` goes on from its name. */
export function refusal(name: string, reason: string): PerseusError {
  return new PerseusError("variable", `{{${name}}} ${reason}`);
}
