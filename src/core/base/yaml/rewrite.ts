import { PerseusError } from "../errors";
import type { Json } from "../json/value";
import { lineStart } from "./lines";
import { isSameYamlValue, parsesTo } from "./match-members";
import { Rewriter } from "./rewriter";
import { POSTMAN_STYLE } from "./scalars";
import { detectYamlStyle, newlineOf } from "./style";
import { parseSyntax } from "./syntax";

/**
 * Edits `text`, which parses to `before`, so that it parses to `after`, and keeps all other bytes. New parts
 * follow the file's style, or else Postman's. An alias whose anchor changes is replaced by its old value.
 * Throws if the result would not parse to `after`.
 */
export function rewriteYaml(
  text: string,
  before: Json,
  after: Json,
  { path = "the YAML file", canEncode = POSTMAN_STYLE.canEncode } = {},
): string {
  if (isSameYamlValue(before, after)) return text;
  const bom = text.startsWith("\ufeff") ? "\ufeff" : "";
  const body = text.slice(bom.length);
  const newline = newlineOf(body);
  const lacksFinalNewline = /[^\r\n]/.test(body.slice(-1));
  const syntax = parseSyntax(lacksFinalNewline ? body + newline : body, path);
  const whole =
    bom + new Rewriter(syntax, { ...detectYamlStyle(syntax), newline, canEncode }).document(before, after);
  const cut = whole.replace(/(?:\r\n?|\n)$/, "");
  const lastLine = (of: string): string => of.slice(lineStart(of, of.length));
  // A block scalar that keeps trailing empty lines needs the final line end.
  const canCut = lacksFinalNewline && (lastLine(cut).trim() !== "" || lastLine(cut) === lastLine(body));
  const candidates = canCut ? [cut, whole] : [whole];
  const result = candidates.find((candidate) => parsesTo(candidate, after));
  if (result !== undefined) return result;
  throw new PerseusError(
    "format",
    `This edit would not read back the same, so nothing was written. Make it in ${path} itself.`,
  );
}
