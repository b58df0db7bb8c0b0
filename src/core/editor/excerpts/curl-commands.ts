// Finds the curl commands among the lines of a shell script or session.

import { splitCommand, withoutHeredoc } from "../../formats/curl/shell-words";

const PROMPT = /^\s*(?:[$%>❯]\s+)?(?=curl(?:\.exe)?\s)/;
const CONTINUED = /[\\^`]\s*$/;
const HEREDOC = /<<-? *(['"]?)(\w+)\1/;

interface CurlCommand {
  first: number;
  /** Without the prompt. */
  lines: string[];
}

function isComplete(lines: readonly string[]): boolean {
  const text = lines.join("\n");
  const marker = HEREDOC.exec(text)?.[2];
  if (marker && text.includes("@-")) return lines.at(-1)?.trim() === marker;
  try {
    splitCommand(withoutHeredoc(text).text);
    return !CONTINUED.test(lines.at(-1) ?? "");
  } catch {
    // A quote is still open.
    return false;
  }
}

export function curlCommandsIn(lines: readonly string[]): CurlCommand[] {
  const commands: CurlCommand[] = [];
  for (let at = 0; at < lines.length; at++) {
    const line = lines[at] ?? "";
    if (!PROMPT.test(line)) continue;
    const command = { first: at, lines: [line.replace(PROMPT, "")] };
    // A session shows `> ` before each further line.
    const continuationPrompt = /^\s*\$/.test(line) ? /^> / : /^/;
    while (at + 1 < lines.length && !isComplete(command.lines))
      command.lines.push((lines[++at] ?? "").replace(continuationPrompt, ""));
    commands.push(command);
  }
  return commands;
}
