import { PerseusError } from "../../base/errors";
import { asText, isObject, type Json } from "../../base/json/value";
import { generate, loadGenerators, needsMoreGenerators } from "./dynamic";
import { lookUp, type Scopes, type Variable } from "./scopes";

/** The innermost `{{name}}`. */
export const VARIABLE = /\{\{([^{}]*)\}\}/g;
const PROCESS_ENV = /^\$processEnv\s+(\S+)\s*$/;

const MAX_DEPTH = 50;
const MAX_EXPANDED_LENGTH = 2 ** 27;
/** Each step is charged this much, so that many tiny expansions run out of budget too. */
const STEP_COST = 128;

export function processEnvName(name: string): string | undefined {
  return PROCESS_ENV.exec(name)?.[1];
}

/** As in Postman, a list of plain values is those values with commas. Objects are JSON. */
function textOf(value: Json): string {
  const isPlainList =
    Array.isArray(value) && value.every((each) => each !== null && !isObject(each) && !Array.isArray(each));
  return value === null ? "null" : isPlainList ? value.map(asText).join(",") : asText(value);
}

/** Replaces `{{variables}}`, and remembers what that took. */
export class Substituter {
  /** The defined variables that were used. */
  readonly names = new Set<string>();
  readonly undefinedNames = new Set<string>();
  readonly secrets = new Set<string>();
  readonly processEnvNames = new Set<string>();
  readonly outsideFiles = new Set<string>();
  #budget = MAX_EXPANDED_LENGTH;

  constructor(private readonly scopes: Scopes) {}

  find(name: string): Variable | undefined {
    const defined = lookUp(this.scopes, name);
    if (defined || !name.startsWith("$")) return defined;
    const envName = processEnvName(name);
    const value = envName ? process.env[envName] : generate(name);
    if (typeof value !== "string") return undefined;
    if (!envName) return { value, origin: "dynamic: new for each use" };
    this.processEnvNames.add(envName);
    return { value, origin: "the process environment", secret: true };
  }

  /** An undefined variable stays as typed. */
  expand(text: string, chain: readonly string[] = []): string {
    let result = text;
    // Another pass resolves names that were themselves made of variables: {{a{{b}}}}.
    for (
      let pass = 0, previous = "";
      result !== previous && result.includes("{{") && pass < MAX_DEPTH;
      pass++
    ) {
      previous = result;
      result = result.replace(VARIABLE, (typed, name: string) => this.#valueOf(name, chain) ?? typed);
    }
    return result;
  }

  #valueOf(name: string, chain: readonly string[]): string | undefined {
    const variable = this.find(name);
    if (!variable) {
      this.undefinedNames.add(name);
      return undefined;
    }
    if (chain.includes(name) || chain.length > MAX_DEPTH) {
      const loop = [...chain, name].map((each) => `{{${each}}}`).join(" → ");
      throw new PerseusError("variable", `Variables form a cycle: ${loop}. Give one of them a plain value.`);
    }
    const value = this.expand(textOf(variable.value), [...chain, name]);
    this.#budget -= value.length + STEP_COST;
    if (this.#budget < 0)
      throw new PerseusError(
        "variable",
        `{{${chain[0] ?? name}}} expands without bounds. Check its definition.`,
      );
    this.names.add(name);
    if (variable.secret && value) this.secrets.add(value);
    if (variable.outsideFile) this.outsideFiles.add(variable.outsideFile);
    return value;
  }
}

/** Runs `work` with a substituter; once more if it met a `$random…` name that had to be loaded first. */
export async function substituting<T>(scopes: Scopes, work: (substituter: Substituter) => T): Promise<T> {
  const substituter = new Substituter(scopes);
  const result = work(substituter);
  if (![...substituter.undefinedNames].some(needsMoreGenerators)) return result;
  await loadGenerators();
  return work(new Substituter(scopes));
}
