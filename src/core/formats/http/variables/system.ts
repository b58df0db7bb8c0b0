// The built-in variables of REST Client and JetBrains' HTTP Client.

import { join } from "node:path";
import { asText } from "../../../base/json/value";
import { VARIABLE } from "../../../base/variable-syntax";
import type { Variable, VariableLookup, VariableSupplier } from "../../../request/variables/scopes";
import { datetime, localDatetime, timestamp } from "./dates";
import { fromDotenv } from "./dotenv";
import { variableError, withoutArguments } from "./error";
import { randomBetween } from "./generators";
import { normalize } from "./normalize";
import { random } from "./random";

/** `argument` is what follows the first word of `name`. */
type Resolver = (
  name: string,
  argument: string,
  lookup: VariableLookup,
  file: string,
) => Variable | undefined;

function dynamic(make: (name: string, argument: string) => string): Resolver {
  return (name, argument) => ({ value: make(name, argument), origin: "dynamic: new for each use" });
}

function inProject(...names: string[]): Resolver {
  return withoutArguments(
    (_name, { scopes: { loadContext } }: VariableLookup) =>
      loadContext && { value: join(loadContext.root, ...names), origin: "the project", isLiteral: true },
  );
}

function unsupported(reason: string): Resolver {
  return (name) => {
    throw variableError(name, reason);
  };
}

/** For `%KEY`, the key is the environment's value of KEY, or KEY itself if it has none. */
function keyOf(name: string, argument: string, lookup: VariableLookup): string {
  if (!/^%?[^\s%]+$/.test(argument))
    throw variableError(name, `takes one name, as in {{${name.split(/\s/)[0]} TOKEN}}.`);
  if (!argument.startsWith("%")) return argument;
  const key = argument.slice(1);
  return asText(lookup.scopes.environment.get(key)?.value) || key;
}

const processEnv: Resolver = (name, argument, lookup) => {
  const key = keyOf(name, argument, lookup);
  if (typeof process.env[key] === "string")
    return key === argument ? undefined : lookup.find(`$processEnv ${key}`);
  const notice = `{{${name}}} is empty, since the process environment has no ${key}.`;
  return { value: "", origin: "the process environment, which lacks it", notices: [notice] };
};

const SIGN_IN = unsupported(
  'is a sign-in that only REST Client has. Use {{$auth.token("id")}}, or a token from .env.',
);
const FOREIGN_PROMPT = unsupported(
  "is another client's prompt syntax. Write # @prompt NAME above the request.",
);

/** If a resolver returns undefined, the variables that all formats share are tried next. */
const RESOLVERS = new Map(
  Object.entries<Resolver>({
    $guid: withoutArguments(() => undefined),
    $uuid: withoutArguments(() => undefined),
    $isoTimestamp: withoutArguments(() => undefined),
    $timestamp: dynamic(timestamp),
    $date: dynamic(withoutArguments((name) => localDatetime(name, '"YYYY-MM-DD"'))),
    $datetime: dynamic(datetime),
    $localDatetime: dynamic(localDatetime),
    $randomInt: dynamic(randomBetween),
    $random: dynamic(random),
    $processEnv: processEnv,
    $dotenv: (name, argument, lookup, file) =>
      fromDotenv(name, keyOf(name, argument, lookup), file, lookup.scopes),
    $projectRoot: inProject(),
    $historyFolder: inProject(".idea", "httpRequests"),
    // These are reached only if the environment has not supplied them.
    $auth: unsupported("needs an environment with Security.Auth. Choose one with :Perseus env or -e NAME."),
    $shared: unsupported("is not among the environments' $shared values. Add it there."),
    $aadToken: SIGN_IN,
    $aadV2Token: SIGN_IN,
    $oidcAccessToken: SIGN_IN,
    $exampleServer: unsupported("is a server inside JetBrains' IDEs. Write the address of another."),
    $input: FOREIGN_PROMPT,
    $password: FOREIGN_PROMPT,
    $pick: FOREIGN_PROMPT,
    $prompt: FOREIGN_PROMPT,
  }),
);

const COMPLETIONS =
  `$uuid,$datetime iso8601,$datetime rfc1123,$localDatetime iso8601,$random.integer,$random.float,
$random.alphabetic(8),$random.alphanumeric(8),$random.hexadecimal(8),$random.email,$projectRoot`.split(
    /,\s*/,
  );

/** REST Client's `{{%name}}`. */
function percentEncoded(name: string, lookup: VariableLookup): Variable | undefined {
  const text = lookup.expand(`{{${name}}}`);
  // Finding a name that starts with % again would double the work for each further %.
  const variable = lookup.find(name.replace(/^[\s%]+/, ""));
  if (!variable) return undefined;
  const encode = (part: string): string => encodeURIComponent(part.toWellFormed());
  // An undefined variable stays as typed. Any other braces are data, which must not be filled in again.
  const value = text
    .split(VARIABLE)
    .map((part, i) => {
      if (i % 2 === 0) return encode(part);
      return lookup.undefinedNames.has(part) ? `{{${part}}}` : encode(`{{${part}}}`);
    })
    .join("");
  return { value, origin: variable.origin, secret: variable.secret, isCaptured: variable.isCaptured };
}

/** The built-in variables of the .http file `file`, which is "" for an unnamed buffer. */
export function systemVariables(file: string): VariableSupplier {
  const supplier: VariableSupplier = (name, lookup) => {
    // An environment's values have not been normalized yet.
    const normal = normalize(`{{${name}}}`).slice(2, -2);
    if (normal !== name) return lookup.find(normal);
    if (name.startsWith("%")) return percentEncoded(name.slice(1), lookup);
    const [, word = "", argument = ""] = /^(\$\w+)\s*(.*)$/s.exec(name) ?? [];
    return RESOLVERS.get(word)?.(name, argument, lookup, file);
  };
  return Object.assign(supplier, { offers: COMPLETIONS });
}

/** Lists the variables that only a .http file fills in, which a conversion reports as lost. */
export function httpOnlyVariablesIn(texts: readonly string[]): string[] {
  const isHttpOnly = (name: string): boolean =>
    !/^\$(guid|timestamp|isoTimestamp|randomInt|processEnv\s+[^%\s]+)$/.test(name) &&
    (name.startsWith("%") || RESOLVERS.has(/^\$\w+/.exec(name)?.[0] ?? ""));
  const uses = texts.flatMap((text) => [...normalize(text).matchAll(VARIABLE)]);
  const own = new Set(uses.filter(([, name = ""]) => isHttpOnly(name)).map(([typed]) => typed));
  return [...own].map((typed) => `the value of ${typed}, which is not filled in`);
}
