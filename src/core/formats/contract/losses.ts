import { oneLine } from "../../base/text";

/** Collects what a conversion drops: one line for each kind of loss, listing the items affected. */
export class ConversionLosses {
  readonly #subjects = new Map<string, Set<string>>();

  add(what: string, subject: string): void {
    this.#subjects.set(what, (this.#subjects.get(what) ?? new Set<string>()).add(subject));
  }

  /** `trail` holds the names from the outermost folder down. It is empty for the collection. */
  addAt(trail: readonly string[], what: string): void {
    this.add(what, trail.length > 0 ? `"${trail.join(" / ")}"` : "the collection");
  }

  lines(): string[] {
    return [...this.#subjects].map(([what, subjects]) => oneLine(`${what}: ${[...subjects].join(", ")}.`));
  }
}
