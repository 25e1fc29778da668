// A headed group of figures, which is hidden while it has none.

import { byId, setText } from "../dom.js";
import { Figure } from "./figure.js";

export class Panel {
  #id;
  /** @type {Map<string, Figure>} */
  #figures = new Map();
  /** @type {Drawing[]} */
  #drawings = [];
  #showsAll = false;

  /** @param {string} id That of the element which holds its figures. */
  constructor(id) {
    this.#id = id;
    byId(`all-${id}`).addEventListener("click", () => {
      this.#showsAll = !this.#showsAll;
      this.#draw();
    });
  }

  /** @param {Drawing[]} drawings */
  show(drawings, caption = "") {
    this.#drawings = drawings;
    setText(byId(`${this.#id}-caption`), caption);
    this.#draw();
  }

  #draw() {
    const all = this.#drawings;
    const shown = all.filter(({ isMinor }) => this.#showsAll || !isMinor);
    byId(`${this.#id}-panel`).hidden = all.length === 0;
    const button = byId(`all-${this.#id}`);
    button.hidden = !all.some(({ isMinor }) => isMinor);
    setText(button, this.#showsAll ? "Show fewer" : `Show all ${all.length}`);

    const old = this.#figures;
    // Two messages of a layout may have a field of the same name.
    const keys = shown.map(({ quantity }) => `${quantity.name} ${quantity.label}`);
    this.#figures = new Map(keys.map((key) => [key, old.get(key) ?? new Figure()]));
    for (const [key, figure] of old) {
      if (!this.#figures.has(key)) figure.remove();
    }
    // All take their places first, so that each knows its width.
    const parent = byId(this.#id);
    for (const [i, { root }] of [...this.#figures.values()].entries()) {
      if (parent.children[i] !== root) parent.insertBefore(root, parent.children[i] ?? null);
    }
    for (const [i, key] of keys.entries()) this.#figures.get(key)?.show(shown[i]);
  }
}
