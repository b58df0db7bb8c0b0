import { PerseusError } from "../../../base/errors";

/** The error for a variable that has no value to send. `reason` continues the sentence after its name. */
export function variableError(name: string, reason: string): PerseusError {
  return new PerseusError("variable", `{{${name}}} ${reason}`);
}

/** Wraps the function of a variable that takes no arguments. */
export function withoutArguments<Rest extends unknown[], T>(make: (name: string, ...rest: Rest) => T) {
  return (name: string, args: string | string[], ...rest: Rest): T => {
    if (args.length > 0) throw variableError(name, "takes no arguments. Remove them.");
    return make(name, ...rest);
  };
}
