import { formatError, type PerseusError } from "../errors";

export function conflictMarkerError(path: string, line: number): PerseusError {
  return formatError(path, line, "this is a git conflict marker. Resolve the merge first.");
}
