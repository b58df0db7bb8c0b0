import { PerseusError } from "../errors";

/** A mistake on a zero-based line of a file. */
export function formatError(path: string, line: number, message: string): PerseusError {
  return new PerseusError("format", `${path}:${line + 1}: ${message}`, line);
}

export function conflictMarkerError(path: string, line: number): PerseusError {
  return formatError(path, line, "this is a git conflict marker. Resolve the merge first.");
}
