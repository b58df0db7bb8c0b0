import { PerseusError } from "../base/errors";
import { asText } from "../base/json/value";
import { MASK, maskerFor } from "../base/mask";
import { OUTERMOST_VARIABLE } from "../base/variable-syntax";
import { parse } from "../request/text/parse";
import type { Scopes } from "../request/variables/scopes";
import { distinctiveSecretsIn } from "../request/variables/secrets";
import { withSubstituter } from "../request/variables/substitute";
import type { AssistContext } from "./analyze";
import { askAssistant } from "./ask-assistant";
import { type Captures, describeCaptureSource } from "./checks/capture-sources";
import { charColumn } from "./contract/columns";

const MAX_CAPTURE_SOURCES = 5;

/** The variable at a byte column of a line, with its braces. */
export function variableAt(line: string, column: number): string | undefined {
  const at = charColumn(line, column);
  return [...line.matchAll(OUTERMOST_VARIABLE)].find(
    ({ 0: match, index }) => index <= at && at < index + match.length,
  )?.[0];
}

/** The value and origin of the variable at a byte column of a line, as lines to show. */
export async function describeVariable(
  line: string,
  column: number,
  scopes: Scopes,
  normalize = (typed: string): string => typed,
  captures?: Captures,
): Promise<string[] | undefined> {
  const typed = normalize(variableAt(line, column) ?? "");
  if (!typed) return undefined;
  return withSubstituter(scopes, (substituter) => {
    const name = substituter.expand(typed.slice(2, -2));
    const value = substituter.expand(`{{${name}}}`);
    const variable = substituter.find(name);
    const sourceLines = (captures?.of(name) ?? [])
      .slice(0, MAX_CAPTURE_SOURCES)
      .map((each) => `Captured by ${describeCaptureSource(each)}, from ${each.subject}`);
    if (!variable)
      return [`${typed} ${sourceLines.length > 0 ? "has no value yet" : "is not defined"}.`, ...sourceLines];
    const mask = maskerFor([...substituter.secrets, ...distinctiveSecretsIn(scopes)]);
    const shown = variable.secret ? `${MASK} (secret)` : mask(value);
    const stored = mask(asText(variable.value));
    const definition =
      !variable.secret && !variable.isLiteral && !variable.isCaptured && stored.includes("{{")
        ? [`Defined as ${stored}`]
        : [];
    return [
      `${typed.includes(name) ? name : mask(name)} = ${shown}`,
      ...definition,
      `From ${variable.origin}`,
      ...sourceLines,
    ].flatMap((text) => text.split("\n"));
  }).catch((error) => (error instanceof PerseusError ? [error.message] : Promise.reject(error)));
}

/** Shows the value of the variable at a byte column, or else the schema's documentation. */
export async function hover(
  text: string,
  line: number,
  column: number,
  { kind, scopes, assistant, requestBlock, normalize, captures, parsed = parse(text, kind) }: AssistContext,
): Promise<{ kind: "plaintext" | "markdown"; value: string } | undefined> {
  const current = (requestBlock ?? parsed).lines[line] ?? "";
  const variable = await describeVariable(current, column, scopes, normalize, captures);
  if (variable) return { kind: "plaintext", value: variable.join("\n") };
  const value = askAssistant(assistant, (each) =>
    each.hover(parsed, { line, column: charColumn(current, column) }),
  );
  return value ? { kind: "markdown", value } : undefined;
}
