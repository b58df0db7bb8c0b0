// Reads the options of a `.proto` file. Custom options are skipped, since they do not change a message.

import type { TokenReader } from "./tokens";

/** In the JSON form of a descriptor's options. */
export interface ProtoOptions {
  packed?: boolean;
  deprecated?: boolean;
  json_name?: string;
  features?: Record<string, string>;
}

/** Returns "" for a value in braces. */
function readOptionValue(tokens: TokenReader): string {
  if (tokens.isAtString) return tokens.string();
  if (tokens.accept("{")) {
    tokens.skipBrackets("{", "}");
    return "";
  }
  if (!tokens.accept("-")) tokens.accept("+");
  return tokens.match(/^\.?\w/, "a value");
}

/** The parts of a name such as `features.(pb.go).api_level`. A custom part is "". */
function readOptionName(tokens: TokenReader): string[] {
  const parts: string[] = [];
  do {
    const isCustom = tokens.accept("(");
    if (isCustom) tokens.skipBrackets("(", ")");
    parts.push(isCustom ? "" : tokens.name());
  } while (tokens.accept("."));
  return parts;
}

/** Reads `field_presence: IMPLICIT, … }`. */
function readFeatures(tokens: TokenReader, options: ProtoOptions): void {
  while (!tokens.accept("}")) {
    const isCustom = tokens.accept("[");
    if (isCustom) tokens.skipBrackets("[", "]");
    const name = isCustom ? "" : tokens.name();
    tokens.accept(":");
    const value = readOptionValue(tokens);
    if (name) options.features = { ...options.features, [name]: value };
    if (!tokens.accept(",")) tokens.accept(";");
  }
}

/** Reads `name = value` into `options`. */
export function readOption(tokens: TokenReader, options: ProtoOptions): void {
  const [name, feature] = readOptionName(tokens);
  tokens.expect("=");
  if (name === "features" && feature === undefined && tokens.accept("{")) {
    readFeatures(tokens, options);
    return;
  }
  const value = readOptionValue(tokens);
  if (name === "features" && feature) options.features = { ...options.features, [feature]: value };
  else if (name === "packed" || name === "deprecated") options[name] = value === "true";
  else if (name === "json_name") options[name] = value;
}

/** Reads `[name = value, …]`, if that comes next. */
export function readOptionList(tokens: TokenReader): ProtoOptions {
  const options: ProtoOptions = {};
  if (!tokens.accept("[")) return options;
  do readOption(tokens, options);
  while (tokens.accept(","));
  tokens.expect("]");
  return options;
}
