import { PerseusError } from "../../base/errors";
import { describeAccess, NEEDS_PERMISSION, PermissionError } from "../../base/files/gate";
import { asText, isObject, type Json } from "../../base/json/value";
import { VARIABLE } from "../../base/variable-syntax";
import type { BodySyntax } from "../fields/fill-rows";
import { commandIn, refuseBracesInCommands, refuseComposedCommand } from "./commands";
import { dynamicValue } from "./dynamic";
import { escapeData } from "./escape";
import {
  BRACES,
  markedForEscaping,
  protect,
  restore,
  restoreEncoded,
  SEPARATORS,
  UNENCODED_SEPARATORS,
} from "./protect";
import { type Grant, isFromScript, lookUp, type Scopes, type Variable } from "./scopes";

const PROCESS_ENV = /^\$processEnv\s+(\S+)\s*$/;

const MAX_DEPTH = 50;
const MAX_EXPANDED_LENGTH = 2 ** 27;
/** Each step is charged this much, so that many tiny expansions run out of budget too. */
const STEP_COST = 128;

/** Substitution is synchronous, so it throws this if a value is not ready. It is retried after `obtain`. */
export class PendingValueError extends PerseusError {
  constructor(
    source: string,
    readonly obtain: () => Promise<void>,
  ) {
    super("variable", `A value from ${source} cannot be used here. Use it in the request too.`);
  }
}

export function processEnvName(name: string): string | undefined {
  return PROCESS_ENV.exec(name)?.[1];
}

/** As in Postman, a list of plain values is those values with commas. Objects are JSON. */
function substitutedText(value: Json): string {
  const isPlainList =
    Array.isArray(value) && value.every((each) => each !== null && !isObject(each) && !Array.isArray(each));
  return value === null ? "null" : isPlainList ? value.map(asText).join(",") : asText(value);
}

/** Replaces `{{variables}}`, and records which variables and secrets were used. */
export class Substituter {
  /** The defined variables that were used. */
  readonly names = new Set<string>();
  readonly undefinedNames = new Set<string>();
  /** The secrets that were used, which are masked however short they are. */
  readonly secrets = new Set<string>();
  /** The permission errors whose values were replaced by placeholders. */
  readonly refusals: PermissionError[] = [];
  /** The OAuth tokens that the text needs, by variable name. */
  readonly grants = new Map<string, Grant>();
  readonly notices = new Set<string>();
  readonly #expandedOnce = new Map<string, string>();
  readonly #secretsWithPlaceholders = new Set<string>();
  #budget = MAX_EXPANDED_LENGTH;
  #hasPlaceholders = false;

  constructor(readonly scopes: Scopes) {}

  /** `stack` holds the variables being expanded. Throws if the name's supplier fails. */
  find(name: string, stack: readonly string[] = []): Variable | undefined {
    const found = lookUp(this.scopes, name) ?? this.#findOutsideScopes(name, stack);
    const value = found?.luaFunctionName && this.#onDemand?.provided?.(found.luaFunctionName);
    return found && value !== undefined ? { ...found, value, secret: true } : found;
  }

  get #onDemand(): Scopes["onDemand"] {
    return this.scopes.gate.policy.isForDisplay ? undefined : this.scopes.onDemand;
  }

  #findOutsideScopes(name: string, stack: readonly string[]): Variable | undefined {
    try {
      return this.#findSupplied(name, stack) ?? this.#findBuiltIn(name);
    } catch (error) {
      if (!(error instanceof PermissionError && this.scopes.gate.policy.isForDisplay)) throw error;
      this.refusals.push(error);
      const origin = describeAccess(error.access);
      return {
        value: `(${NEEDS_PERMISSION})`,
        origin,
        isLiteral: true,
        isPending: true,
        notices: [error.message],
      };
    }
  }

  #findSupplied(name: string, stack: readonly string[]): Variable | undefined {
    const { scopes } = this;
    for (const supplier of [...(scopes.environmentSuppliers ?? []), ...(scopes.suppliers ?? [])]) {
      const found = supplier(name, {
        scopes,
        undefinedNames: this.undefinedNames,
        find: (other) => this.find(other, [...stack, name]),
        expand: (text) => this.expand(text, [...stack, name]),
      });
      if (found) return found;
    }
    return undefined;
  }

  #findBuiltIn(name: string): Variable | undefined {
    if (!name.trimStart().startsWith("$")) return undefined;
    const command = commandIn(name);
    if (command) return this.#outputOf(command);
    const envName = processEnvName(name);
    const value = envName ? this.scopes.gate.processVariable(envName) : dynamicValue(name);
    if (typeof value !== "string") return undefined;
    if (!envName) return { value, origin: "dynamic: new for each use" };
    this.scopes.secrets.addUserSecret(value);
    return { value, origin: "the process environment", secret: true };
  }

  #outputOf(command: string): Variable {
    const { scopes } = this;
    const value =
      this.#onDemand?.outputOf(command, scopes) ??
      scopes.commandOutputs.peek(scopes.loadContext?.root ?? "", command);
    return value === undefined
      ? { value: "(output of a command)", origin: "a command, which a send runs", isLiteral: true }
      : { value, origin: "a command", secret: true, isLiteral: true };
  }

  /** An undefined variable stays as typed. */
  expand(text: string, stack: readonly string[] = []): string {
    return this.#restore(this.#expand(text, stack));
  }

  /** For a query or form: from `start` on, percent-encodes the values of responses, scripts and built-ins. */
  expandEncoded(text: string, start = ""): string {
    const filled = this.#expand(text, []);
    const at = filled.indexOf(start);
    if (at === -1 || !this.#hasPlaceholders) return this.#restore(filled);
    for (const secret of this.#secretsWithPlaceholders) this.secrets.add(restoreEncoded(secret));
    return restore(filled.slice(0, at)) + restoreEncoded(filled.slice(at));
  }

  /** For a JSON, GraphQL or XML body: escapes the same values, and those from prompts and captures. */
  expandEscaped(typed: string, syntax: BodySyntax): string {
    const { text, applied, hasOwnEscapes } = escapeData(this.#expand(typed, []), syntax);
    for (const escapeValue of applied)
      for (const secret of [...this.secrets]) this.secrets.add(escapeValue(secret));
    if (hasOwnEscapes)
      this.notices.add(
        "A value from a script or system variable is escaped already, so it goes into the body as it is.",
      );
    return this.#restore(text);
  }

  /** Returns the characters to treat as data in a value that the user did not type as part of a request. */
  #dataCharacters(name: string, { isLiteral }: Variable): RegExp | undefined {
    // Scripts often call encodeURIComponent themselves.
    if (isFromScript(this.scopes, name)) return UNENCODED_SEPARATORS;
    return isLiteral || /^\$(?!shared\b)/.test(name) ? SEPARATORS : undefined;
  }

  #restore(text: string): string {
    return this.#hasPlaceholders ? restore(text) : text;
  }

  #expand(text: string, stack: readonly string[]): string {
    let result = text;
    refuseBracesInCommands(text);
    // Another pass resolves names that were themselves made of variables: {{a{{b}}}}.
    for (
      let pass = 0, previous = "";
      result !== previous && result.includes("{{") && pass < MAX_DEPTH;
      pass++
    ) {
      previous = result;
      result = result.replace(VARIABLE, (typed, inner: string) => {
        const name = this.#restore(inner);
        if (pass > 0 || name !== inner) refuseComposedCommand(name);
        return this.#valueOf(name, stack) ?? typed;
      });
    }
    return result;
  }

  #valueOf(name: string, stack: readonly string[]): string | undefined {
    if (stack.includes(name) || stack.length > MAX_DEPTH) {
      const loop = [...stack, name].map((each) => `{{${each}}}`).join(" → ");
      throw new PerseusError("variable", `Variables form a cycle: ${loop}. Give one of them a plain value.`);
    }
    const variable = this.find(name, stack);
    if (!variable) {
      this.undefinedNames.add(name);
      return undefined;
    }
    const text = substitutedText(variable.value);
    const filled =
      this.#expandedOnce.get(name) ??
      (variable.isLiteral || variable.isCaptured
        ? protect(text, BRACES)
        : this.#expand(text, [...stack, name]));
    const characters = this.#dataCharacters(name, variable);
    const isUnescaped = variable.isLiteral || variable.isPrompted || variable.isCaptured;
    const isData = characters !== undefined || isUnescaped === true;
    this.#hasPlaceholders ||= isData;
    const value = isData
      ? markedForEscaping(characters ? protect(filled, characters) : filled, !isUnescaped)
      : filled;
    if (variable.isExpandedOnce) this.#expandedOnce.set(name, value);
    this.#budget -= value.length + STEP_COST;
    if (this.#budget < 0)
      throw new PerseusError(
        "variable",
        `{{${stack[0] ?? name}}} expands without bounds. Check its definition.`,
      );
    this.names.add(name);
    if (variable.secret && this.#restore(value)) {
      this.secrets.add(this.#restore(value));
      this.#secretsWithPlaceholders.add(value);
    }
    for (const notice of variable.notices ?? []) this.notices.add(notice);
    if (variable.grant) this.grants.set(name, variable.grant);
    return value;
  }
}

/** Runs `work`, and runs it again after each permission or value that it had to wait for. */
export async function retryWithValues<T>({ gate }: Scopes, work: () => T | Promise<T>): Promise<T> {
  for (;;) {
    try {
      return await gate.retryWithPermission(work);
    } catch (error) {
      if (!(error instanceof PendingValueError)) throw error;
      await error.obtain();
    }
  }
}

export function withSubstituter<T>(scopes: Scopes, work: (substituter: Substituter) => T): Promise<T> {
  return retryWithValues(scopes, () => work(new Substituter(scopes)));
}

/** Returns the text unchanged if expanding fails, for places where that must not stop a send. */
export function expandOrKeep(text: string, scopes: Scopes): string {
  try {
    return new Substituter(scopes).expand(text);
  } catch {
    return text;
  }
}
