import { join } from "node:path";
import { PerseusError } from "../../base/errors";
import type { ReadKind } from "../../base/files/gate";
import { foldersUpFrom, isFile } from "../../base/files/inspect";
import { lazy } from "../../base/lazy";
import type { Scopes } from "./scopes";

const dotenv = lazy<typeof import("dotenv")>(() => require("dotenv"));

/** The nearest `.env.ENVIRONMENT` or `.env`, then the project's `.env`. */
export function dotenvFiles(folder: string, root: string, environmentName?: string): string[] {
  const names = environmentName ? [`.env.${environmentName}`, ".env"] : [".env"];
  const nearest = foldersUpFrom(folder)
    .flatMap((each) => names.map((name) => join(each, name)))
    .find(isFile);
  return [...new Set([nearest ?? [], join(root, ".env")].flat())].filter(isFile);
}

/** A `#` right after a quoted value, which starts a comment; or one inside a word, which does not. */
const UNSPACED_HASH = /^([ \t]*(?:export )?[\w.-]+[ \t]*[=:][ \t]*(?:"[^"]*"|'[^']*'|`[^`]*`))#|(?<=\S)#/gm;
/** A Unicode noncharacter, so it does not occur in the text. */
const HASH_PLACEHOLDER = "\uffff";

/** The library ends an unquoted value at any `#`. As in a shell, only one after a space starts a comment here. */
function parseDotenv(text: string): Map<string, string> {
  const guarded = text.replace(UNSPACED_HASH, (match, quoted) => (quoted ? match : HASH_PLACEHOLDER));
  const entries = Object.entries(dotenv().parse(guarded));
  return new Map(entries.map(([key, value]) => [key, value.replaceAll(HASH_PLACEHOLDER, "#")]));
}

/** Every value in the file is a secret from now on. */
export function readDotenv({ gate, secrets }: Scopes, kind: ReadKind, path: string): Map<string, string> {
  const values = parseDotenv(gate.readText(kind, path));
  for (const value of values.values()) secrets.addUserSecret(value);
  return values;
}

export function isDotenvKey(name: string): boolean {
  return /^[\w.-]+$/.test(name);
}

/** Appends a line with the file's own line end. The value is quoted if a shell or the parser needs that. */
export function withDotenvValue(text: string, key: string, value: string): string {
  const lineEnd = /\r\n|\n|\r/.exec(text)?.[0] ?? "\n";
  const above = text === "" || /[\r\n]$/.test(text) ? text : text + lineEnd;
  const wanted = JSON.stringify([...parseDotenv(text).set(key, value)].sort());
  const quotes = /^[\w./:@%+,=-]*$/.test(value)
    ? [""]
    : ["'", '"', "`"].filter((quote) => !value.includes(quote));
  const written = [...quotes, ""]
    .map((quote) => `${above}${key}=${quote}${value}${quote}${lineEnd}`)
    .find((each) => JSON.stringify([...parseDotenv(each)].sort()) === wanted);
  if (written !== undefined) return written;
  throw new PerseusError(
    "variable",
    `.env cannot hold this value of ${key}, because of its quotes or an unclosed quote in the file. Define it in an environment.`,
  );
}
