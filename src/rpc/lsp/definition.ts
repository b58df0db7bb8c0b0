import { pathToFileURL } from "node:url";
import type { AssistContext } from "../../core/assist/analyze";
import { askAssistant } from "../../core/assist/ask-assistant";
import { charColumn } from "../../core/assist/contract/columns";
import { variableAt } from "../../core/assist/hover";
import type { BufferContext } from "../../core/editor/buffer-context";
import { type DefinitionLocation, findCapture, findVariable } from "../../core/editor/definitions";
import type { ParsedText } from "../../core/request/text/parse";
import { lookUp } from "../../core/request/variables/scopes";
import { Substituter } from "../../core/request/variables/substitute";

/** Where the variable or schema field at a byte column is defined. */
export function definitionAt(
  { text, line, column }: { text: string; line: number; column: number },
  {
    buffer,
    scopes,
    assistant,
    normalize,
    declared,
    captures,
    first,
    parsed,
  }: AssistContext & { buffer: BufferContext; first: number; parsed: ParsedText },
): DefinitionLocation | undefined {
  const current = text.split("\n")[line] ?? "";
  const typed = variableAt(current, column);
  if (typed) {
    const name = new Substituter(scopes).expand((normalize?.(typed) ?? typed).slice(2, -2));
    const own = declared?.find((each) =>
      each.name.endsWith(".") ? `${name}.`.startsWith(each.name) : each.name === name,
    );
    if (own) return { line: own.line };
    const variable = lookUp(scopes, name);
    const isPendingOrCaptured = !variable || variable.isCaptured || variable.value === "";
    const [captureSource] = (isPendingOrCaptured && captures?.of(name)) || [];
    return captureSource
      ? findCapture(buffer, { text, own: parsed, first }, captureSource, name)
      : findVariable(buffer, text, line, name);
  }
  const found = askAssistant(assistant, (each) =>
    each.definitionAt(parsed, { line: line - first, column: charColumn(current, column) }),
  );
  return found && { uri: pathToFileURL(found.source).href, line: "line" in found ? found.line : 0 };
}
