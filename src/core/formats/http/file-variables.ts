// The `@name = value` lines of a file. A request sees all of them; of two with one name, the nearest above it
// wins, or else the first below it.

import { lazy } from "../../base/lazy";
import { groupBy, partitionPoint } from "../../base/lists";
import { fingerprint } from "../../base/text";
import type { Row } from "../../request/fields/rows";
import type { FileVariableLookup } from "../../request/tree/node";
import type { Block } from "./blocks";
import { refShorthandsIn } from "./links";
import { definitionsIn } from "./read";

interface Definition {
  variable: Row;
  /** The line that its block starts on. */
  line: number;
}

function countAbove(defined: readonly Definition[], { firstLine }: Block): number {
  return partitionPoint(defined, ({ line }) => line <= firstLine);
}

export class FileVariables {
  readonly #all: Definition[];
  readonly #byName = lazy(() => groupBy(this.#all, ({ variable }) => variable.key));
  readonly #fingerprint = lazy(() =>
    fingerprint(JSON.stringify(this.#all.map(({ variable: { key, value } }) => [key, value]))),
  );

  constructor(blocks: readonly Block[]) {
    this.#all = [
      ...refShorthandsIn(blocks).map((variable) => ({ variable, line: 0 })),
      ...blocks.flatMap((block) =>
        definitionsIn(block).map((variable) => ({ variable, line: block.firstLine })),
      ),
    ];
  }

  /** Lowest priority first. */
  rowsFor(block: Block): Row[] {
    const count = countAbove(this.#all, block);
    return [...this.#all.slice(count).reverse(), ...this.#all.slice(0, count)].map(
      ({ variable }) => variable,
    );
  }

  viewFor(block: Block): FileVariableLookup {
    return {
      revision: `${this.#fingerprint()} ${countAbove(this.#all, block)}`,
      get: (name) => {
        const defined = this.#byName().get(name) ?? [];
        return defined[Math.max(0, countAbove(defined, block) - 1)]?.variable.value;
      },
    };
  }
}
