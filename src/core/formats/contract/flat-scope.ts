// Merges the variables of nested scopes into one list, for formats that have only one scope.

import { mapStrings } from "../../base/objects";
import { VARIABLE } from "../../base/variable-syntax";
import { enabled, type VariableRow } from "../../request/fields/rows";
import type { Request } from "../../request/model/request";

/** The names of the variables in a value's strings, at any depth. */
export function variableNames(value: unknown): string[] {
  const names = new Set<string>();
  mapStrings(value, (text) => {
    for (const [, name = ""] of text.matchAll(VARIABLE)) names.add(name);
    return text;
  });
  return [...names];
}

/** When a name has several values, each further value gets a new name, such as `id_2`. */
export class FlatVariableScope {
  readonly rows: VariableRow[] = [];
  /** Maps each new name to the original. */
  readonly renamed = new Map<string, string>();
  readonly #keys = new Map<string, string>();
  readonly #taken: Set<string>;

  /** New names avoid those used in `content`. A variable that fails `fits` is replaced by its value. */
  constructor(
    content: unknown,
    private readonly fits: (variable: VariableRow) => boolean = () => true,
  ) {
    this.#taken = new Set(variableNames(content));
  }

  /** Adds a variable if it is new, and returns its name. `needsUnusedName` avoids any name that `content` uses. */
  define(variable: VariableRow, needsUnusedName = false): string {
    const identity = JSON.stringify([variable.key, variable.value]);
    const known = this.#keys.get(identity);
    if (known) return known;
    const isFree = (name: string): boolean =>
      !this.rows.some((each) => each.key === name) &&
      ((name === variable.key && !needsUnusedName) || !this.#taken.has(name));
    let key = variable.key;
    for (let nth = 2; !isFree(key); nth++) key = `${variable.key}_${nth}`;
    if (key !== variable.key && !needsUnusedName) this.renamed.set(key, variable.key);
    this.#keys.set(identity, key);
    this.rows.push({ ...variable, key });
    return key;
  }

  /** Adds variables. If a name repeats, the last one wins. */
  include(visible: readonly VariableRow[]): void {
    const rewrite = this.#rewriter(visible);
    for (const { key } of enabled(visible)) rewrite(`{{${key}}}`);
  }

  /** Renames the variables in a request so that they still give the values in `visible`. */
  renameVariablesIn(request: Request, visible: readonly VariableRow[]): Request {
    return { ...mapStrings(request, this.#rewriter(visible)), description: request.description };
  }

  #rewriter(visible: readonly VariableRow[]): (text: string) => string {
    const seen = new Map(enabled(visible).map((variable) => [variable.key, variable]));
    const replacements = new Map<string, string>();
    const rewrite = (text: string): string =>
      text.replace(VARIABLE, (typed, name: string) => {
        const variable = seen.get(name);
        if (!variable || replacements.has(name)) return replacements.get(name) ?? typed;
        // Set first, so that a cycle ends.
        replacements.set(name, typed);
        const own = { ...variable, value: rewrite(variable.value) };
        const replacement = this.fits(own) ? `{{${this.define(own)}}}` : own.value;
        replacements.set(name, replacement);
        return replacement;
      });
    return rewrite;
  }
}
