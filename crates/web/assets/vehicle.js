// Lays out one vehicle's plots.

import { byId, element } from "./dom.js";
import { profiles, section, trend, utc } from "./plots.js";

/** How many trends show until all are asked for. The server puts the vital ones first. */
const FIRST_TRENDS = 6;

export class VehiclePlots {
  /** @type {import("./plots.js").Figure[]} */
  #figures = [];
  /** @type {Plots | undefined} */
  #plots;
  #allTrends = false;

  constructor() {
    byId("all-trends").addEventListener("click", () => {
      this.#allTrends = !this.#allTrends;
      if (this.#plots) this.show(this.#plots);
    });
  }

  /** @param {Plots} plots */
  show(plots) {
    this.#plots = plots;
    const { sensors, trends, notes } = plots;
    // The old figures go last, so that the page keeps its height and its place.
    const old = this.#figures.splice(0);
    this.#fill(
      "profiles",
      sensors.filter((sensor) => sensor.profiles.length > 0),
      (parent, sensor) => profiles(parent, sensor, plots),
    );
    this.#fill(
      "sections",
      sensors.filter((sensor) => sensor.section.length > 0),
      (parent, sensor) => section(parent, sensor, plots),
    );
    this.#fill("trends", this.#allTrends ? trends : trends.slice(0, FIRST_TRENDS), (parent, each) =>
      trend(parent, each, plots),
    );
    for (const figure of old) figure.remove();

    const shown = sensors[0]?.profiles ?? [];
    const latest = shown.at(-1);
    const when = latest?.time ? `, ${utc(latest.time)}` : "";
    const before = shown.length > 1 ? `, over the ${shown.length - 1} before it` : "";
    byId("latest").textContent = latest ? `${plots.noun} ${latest.dive}${when}${before}` : "";
    byId("all-trends").hidden = trends.length <= FIRST_TRENDS;
    byId("all-trends").textContent = this.#allTrends ? "Show fewer" : `Show all ${trends.length}`;
    byId("notes").replaceChildren(...notes.map((note) => element("li", note)));
  }

  /**
   * Draws a figure for each item, or hides the panel if there is none.
   * @template Item
   * @param {string} id
   * @param {Item[]} items
   * @param {(parent: HTMLElement, item: Item) => import("./plots.js").Figure} draw
   */
  #fill(id, items, draw) {
    const parent = byId(id);
    parent.closest("section")?.toggleAttribute("hidden", items.length === 0);
    this.#figures.push(...items.map((item) => draw(parent, item)));
  }
}
