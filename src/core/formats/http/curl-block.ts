// Reads a curl command that is written in place of a request.

import { PerseusError, syntaxError } from "../../base/errors";
import { mapStrings } from "../../base/objects";
import { VARIABLE } from "../../base/variable-syntax";
import type { Request } from "../../request/model/request";
import { withoutCommands } from "../../request/variables/commands";
import { importCurl } from "../curl/import";

export const CURL = /^\s*curl(\.exe)?\s/i;

/** `line` is where the command starts. */
export function readCurl(command: string, line: number): { request: Request; notices: string[] } {
  // Hide variables, so that their spaces and dollar signs are not read as shell syntax.
  const variables: string[] = [];
  const hidden = command.replace(VARIABLE, (typed) => `PERSEUS${variables.push(typed) - 1}VARIABLE`);
  const restore = (text: string): string =>
    text.replace(/PERSEUS(\d+)VARIABLE/g, (typed, nth) => variables[Number(nth)] ?? typed);
  try {
    const imported = importCurl(hidden.trim().replace(/^curl/i, "curl"));
    // Each {{$exec}} as written is still hidden, so one found here was assembled from quotes or escapes.
    if (withoutCommands(imported.request) !== imported.request)
      throw new PerseusError(
        "syntax",
        "The command of $exec cannot be made from quoted or encoded parts. Write it whole.",
      );
    const { request, notices } = mapStrings(imported, restore);
    return { request, notices: notices.map((notice) => `Line ${line + 1}: ${notice}`) };
  } catch (error) {
    throw error instanceof PerseusError ? syntaxError(line, restore(error.message)) : error;
  }
}
