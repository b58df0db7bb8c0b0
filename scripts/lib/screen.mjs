/** @typedef {{ foreground?: number, background?: number, bold?: boolean, underline?: boolean, reverse?: boolean }} Look */
/** @typedef {{ text: string, look: number }} Cell */

/** What an embedded Neovim shows, kept from its `redraw` events. */
export class Screen {
  /** @type {Cell[][]} */
  #cells = [];
  /** @type {Cell[][]} The cells as of the last complete redraw. */
  cells = [];
  /** @type {Map<number, Look>} Look 0 is the default. */
  looks = new Map();

  /** @param {[string, ...any[][]][]} batches */
  apply(batches) {
    for (const [name, ...events] of batches) for (const event of events) this.#handle(name, event);
  }

  /**
   * @param {string} name
   * @param {any[]} event
   */
  #handle(name, event) {
    /** @type {(width: number) => Cell[]} */
    const blankRow = (width) => Array(width).fill({ text: " ", look: 0 });
    if (name === "grid_resize") this.#cells = Array.from({ length: event[2] }, () => blankRow(event[1]));
    else if (name === "grid_clear") this.#cells = this.#cells.map((row) => blankRow(row.length));
    else if (name === "grid_line") this.#write(event[1], event[2], event[3]);
    else if (name === "grid_scroll") this.#scroll(event[1], event[2], event[3], event[4], event[5]);
    else if (name === "hl_attr_define") this.looks.set(event[0], event[1]);
    else if (name === "default_colors_set") this.looks.set(0, { foreground: event[0], background: event[1] });
    else if (name === "flush") this.cells = this.#cells.map((row) => [...row]);
  }

  /**
   * @param {number} row
   * @param {number} start
   * @param {[string, number?, number?][]} runs
   */
  #write(row, start, runs) {
    let [column, current] = [start, 0];
    for (const [text, look = current, repeat = 1] of runs) {
      this.#cells[row]?.fill({ text, look }, column, column + repeat);
      [column, current] = [column + repeat, look];
    }
  }

  /**
   * @param {number} top
   * @param {number} bottom
   * @param {number} left
   * @param {number} right
   * @param {number} by
   */
  #scroll(top, bottom, left, right, by) {
    const before = this.#cells.map((row) => row.slice(left, right));
    for (let row = Math.max(top, top - by); row < Math.min(bottom, bottom - by); row++) {
      this.#cells[row]?.splice(left, right - left, ...(before[row + by] ?? []));
    }
  }

  lines() {
    return this.cells.map((row) =>
      row
        .map(({ text }) => text)
        .join("")
        .trimEnd(),
    );
  }
}
