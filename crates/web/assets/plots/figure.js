// A captioned plot that fills its width. The caption reads out what is under the pointer.

import { element, setText } from "../dom.js";

/** It stays in the page while its plot is drawn anew, so that nothing around it moves. */
export class Figure {
  root = element("figure");
  #label = element("b");
  #readout = element("span", "", "readout");
  #frame = element("div");
  #key = element("div", "", "key");
  #observer = new ResizeObserver(() => this.#fit());
  /** @type {import("uplot") | undefined} */
  #plot;

  constructor() {
    const caption = element("figcaption");
    caption.append(this.#label, this.#readout);
    this.root.append(caption, this.#frame, this.#key);
    this.#observer.observe(this.#frame);
  }

  /** @param {Drawing} drawing */
  show({ quantity, options, data, describe, key = [], link, isLacking = false }) {
    this.root.dataset.name = quantity.name;
    this.root.classList.toggle("lacking", isLacking);
    this.root.classList.toggle("linked", link !== undefined);
    setText(this.#label, quantity.label);
    this.#key.replaceChildren(...key);
    this.#frame.style.height = `${options.height}px`;
    /** @param {import("uplot")} plot */
    const read = (plot) => setText(this.#readout, describe(plot, plot.cursor.idx ?? null));
    this.#plot?.destroy();
    const plot = new uPlot(
      {
        width: this.#frame.clientWidth,
        legend: { show: false },
        cursor: { drag: { x: false, y: false }, points: { show: false } },
        tzDate: (seconds) => uPlot.tzDate(new Date(seconds * 1000), "Etc/UTC"),
        ...options,
        hooks: { ...options.hooks, setCursor: [read], ready: [read] },
      },
      data,
      this.#frame,
    );
    plot.over.addEventListener("click", (event) => {
      // A finger has no other way to read a value out.
      const isTouch = event instanceof PointerEvent && event.pointerType === "touch";
      const index = plot.cursor.idx;
      if (link && !isTouch && typeof index === "number") location.assign(link(index));
    });
    this.#plot = plot;
  }

  #fit() {
    const width = this.#frame.clientWidth;
    const plot = this.#plot;
    if (plot && width > 0 && width !== plot.width) plot.setSize({ width, height: plot.height });
  }

  remove() {
    this.#observer.disconnect();
    this.#plot?.destroy();
    this.root.remove();
  }
}
