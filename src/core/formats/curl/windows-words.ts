// Splits a command as cmd or PowerShell would, without running or expanding anything.
import { type Command, closingQuoteError, restOfCommand } from "./shell-words";

/** `%NAME%`, but not the `%C3%` of percent-encoded text. */
const CMD_VARIABLE = /%((?![\dA-Fa-f]{2})[A-Za-z_]\w+(?=%)|[A-Z_]{4}[A-Z\d_]*(?=%(?![\dA-F]{2})))%/g;
/** Browsers put a caret before every special character, within quotes too. */
const BROWSER_CARETS = /\s\^"|\^\\\^"|"\^[{[]|\^%\^|"[^"\s]*\^&/;
const POWERSHELL_ESCAPES: Record<string, string> = { n: "\n", r: "\r", t: "\t", 0: "\0" };

function shellOf(command: string): "cmd" | "powershell" | undefined {
  if (/^\S+ \^"/.test(command)) return "cmd";
  const quoted: string[] = [];
  // Without its quoted strings, the command shows which shell's syntax it uses.
  const bare = command.replace(/'[^']*'|(?<![\\`])"(?:[^"\\`]|[\\`].|"")*"/gs, (text) => {
    quoted.push(text);
    return text.charAt(0);
  });
  const doubleQuoted = quoted.filter((text) => text.startsWith('"'));
  if (/\s`[ \t]*\n|\s--%\s/.test(bare)) return "powershell";
  if (/\s\^[ \t]*\n/.test(bare)) return "cmd";
  if (/\\[ \t]*\n|\$'|'\\'/.test(bare)) return undefined;
  if ([bare, ...doubleQuoted].some((text) => /\$env:|(?<!\\)`"./is.test(text))) return "powershell";
  const hasWindowsPath = /[\s@=]([A-Za-z]:|\.{1,2})\\\w|@\w+\\\w/.test(bare);
  const isWindows = hasWindowsPath || /^\S*curl\.exe\s/i.test(command);
  if (/[\s=]'/.test(bare)) return isWindows ? "powershell" : undefined;
  if (BROWSER_CARETS.test(command)) return "cmd";
  if (doubleQuoted.some((text) => /""(?!\$)/.test(text.slice(1, -1).replace(/\\./gs, "_")))) return "cmd";
  if (/\$[{A-Za-z_]/.test(command)) return undefined;
  return isWindows || command.search(CMD_VARIABLE) !== -1 ? "cmd" : undefined;
}

/** Splits as a Windows program does. Backslashes count only before a quote, though browsers double them all. */
function argumentsOf(line: string, isFromBrowser: boolean): Command {
  const words: string[] = [];
  let word: string | undefined;
  let openedAt: number | undefined;
  let rest = "";
  for (let at = 0; at < line.length; at++) {
    const char = line.charAt(at);
    if (char === "\\") {
      let count = 1;
      while (line[at + count] === "\\") count += 1;
      const isBeforeQuote = line[at + count] === '"';
      const kept = isBeforeQuote ? count >> 1 : isFromBrowser ? (count + 1) >> 1 : count;
      const quote = isBeforeQuote && count % 2 === 1 ? '"' : "";
      word = (word ?? "") + "\\".repeat(kept) + quote;
      at += count - 1 + quote.length;
    } else if (char === '"') {
      word ??= "";
      if (openedAt !== undefined && line[at + 1] === '"') word += line.charAt(++at);
      else openedAt = openedAt === undefined ? at : undefined;
    } else if (openedAt === undefined && word === undefined && /^([|&]|\d?>)/.test(line.slice(at, at + 2))) {
      rest = line.slice(at).trim();
      break;
    } else if (openedAt === undefined && /\s/.test(char)) {
      if (word !== undefined) words.push(word);
      word = undefined;
    } else word = (word ?? "") + char;
  }
  if (openedAt !== undefined) throw closingQuoteError(line, openedAt, '"');
  return { words: word === undefined ? words : [...words, word], rest };
}

function splitCmd(command: string): Command {
  if (BROWSER_CARETS.test(command)) {
    const line = command.replace(/\^(\n\n|[ \t]*\n|.)/g, (_, next) =>
      next === "\n\n" ? "\n" : next.endsWith("\n") ? " " : next,
    );
    return argumentsOf(line, true);
  }
  const line = command
    .replace(CMD_VARIABLE, "{{$1}}")
    .replace(/(?<!\\)"(?:[^"\\]|\\.)*"|\^[ \t]*\n|\^./gs, (token) =>
      token.startsWith('"') ? token : token.endsWith("\n") ? " " : token.slice(1),
    );
  return argumentsOf(line, false);
}

function expandPowerShell(text: string): string {
  return text.replace(
    /`(.)|\$(?:\{(?:env:)?(\w+)\}|\(\$(?:env:)?(\w+)\)|(?:env:)?([A-Za-z_]\w*))/gis,
    (_whole, escaped?: string, ...names: string[]) =>
      escaped === undefined
        ? `{{${names[0] ?? names[1] ?? names[2]}}}`
        : (POWERSHELL_ESCAPES[escaped] ?? escaped),
  );
}

function powerShellPiece(piece: string): string {
  if (/^@['"]\n/.test(piece))
    return piece[1] === "'" ? piece.slice(3, -3) : expandPowerShell(piece.slice(3, -3));
  if (piece.startsWith("'")) return piece.slice(1, -1).replaceAll("''", "'");
  if (!piece.startsWith('"')) return expandPowerShell(piece);
  return expandPowerShell(piece.slice(1, -1).replace(/`.|""/gs, (pair) => (pair === '""' ? '`"' : pair)));
}

/** Halves the backslashes before each quote. */
function withoutQuoteEscapes(word: string): string {
  return word.replace(/(?<!\\)\\+(?=")/g, (run) => run.slice(0, run.length >> 1));
}

function splitPowerShell(command: string): Command {
  const words: string[] = [];
  let word: string | undefined;
  const end = (more: Command = { words: [], rest: "" }): Command => {
    // PowerShell before 7.3 passes quotes on unescaped, so commands for it put a backslash before each.
    if (word !== undefined) words.push(/(?<!\\)"/.test(word) ? word : withoutQuoteEscapes(word));
    word = undefined;
    return more.words.length > 0 ? { ...more, words: [...words, ...more.words] } : { ...more, words };
  };
  const pieces =
    /`[ \t]*\n|@(['"])\n.*?\n\1@|'(?:[^']|'')*'|"(?:[^"`]|`.|"")*"|(?:[^\s'"`|;]|`\S|` (?![ \t]*\n))+|./gs;
  for (const { 0: piece, index } of command.matchAll(pieces)) {
    const rest = command.slice(index);
    if (/^`?\s+$/.test(piece) && piece !== "` ") end();
    else if (piece === "'" || piece === '"') throw closingQuoteError(command, index, piece);
    else if (word === undefined && piece === "--%") return end(splitCmd(rest.slice(piece.length)));
    else if (/^[|;]$/.test(piece) || (word === undefined && /^(&|\d?>|#)/.test(piece)))
      return end({ words: [], rest: restOfCommand(rest) });
    else word = (word ?? "") + powerShellPiece(piece);
  }
  return end();
}

/** Returns undefined if the command was not written for a Windows shell. */
export function splitWindowsCommand(command: string): Command | undefined {
  const text = command.replaceAll("\r\n", "\n");
  const shell = shellOf(text);
  return shell && (shell === "cmd" ? splitCmd(text) : splitPowerShell(text));
}
