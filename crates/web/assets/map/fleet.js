// The map of the whole fleet.

import { colour, element, setText } from "../dom.js";
import { Chart, DASHES, dotStyle, line } from "./chart.js";
import { unwrapped } from "./land.js";

/** With more vehicles than this, names show only under the pointer and trails not at all. */
const MOST_NAMED = 30;

/**
 * The longitude opposite the widest gap between `longitudes`: the middle of their narrowest view.
 * @param {number[]} longitudes
 */
function middle(longitudes) {
  const sorted = longitudes.toSorted((a, b) => a - b);
  const gaps = sorted.map((east, i) => (sorted[i + 1] ?? sorted[0] + 360) - east);
  const widest = gaps.indexOf(Math.max(...gaps));
  return sorted[widest] + gaps[widest] / 2 - 180;
}

export class FleetMap {
  #chart;
  #trails = L.layerGroup();
  /**
   * By the address of its vehicle. A dot is moved, not replaced, so its label keeps the focus.
   * @type {Map<string, { dot: import("leaflet").CircleMarker, label: HTMLElement }>}
   */
  #dots = new Map();
  #areNamed = true;

  /** @param {HTMLElement} container */
  constructor(container) {
    this.#chart = new Chart(container);
    this.#trails.addTo(this.#chart.map);
  }

  /**
   * @param {Marker[]} markers The most urgent first.
   * @param {boolean} mustFit Whether to bring them into view even if someone has moved the map.
   */
  show(markers, mustFit) {
    const areNamed = markers.length <= MOST_NAMED;
    const urls = new Set(markers.map(({ url }) => url));
    for (const [url, { dot }] of this.#dots) {
      if (urls.has(url) && areNamed === this.#areNamed) continue;
      dot.remove();
      this.#dots.delete(url);
    }
    this.#areNamed = areNamed;
    this.#trails.clearLayers();
    const centre = middle(markers.map(({ trail }) => trail[trail.length - 1][1]));
    this.#chart.frame(markers.toReversed().flatMap((marker) => this.#mark(marker, centre)));
    if (mustFit) this.#chart.follow();
  }

  /**
   * Returns the places that it has drawn.
   * @param {Marker} marker
   * @param {number} centre
   */
  #mark({ url, name, level, trail, estimate }, centre) {
    const places = unwrapped([...trail, ...(estimate ? [estimate] : [])].toReversed(), centre);
    if (this.#areNamed) {
      const color = colour(level);
      line(places.slice(estimate ? 1 : 0), { color }).addTo(this.#trails);
      if (estimate) line(places.slice(0, 2), { color, dashArray: DASHES }).addTo(this.#trails);
    }
    const { dot, label } = this.#dots.get(url) ?? this.#addDot(url, places[0]);
    dot.setStyle(dotStyle(level, this.#areNamed ? 7 : 4, estimate !== undefined));
    setText(label, name);
    dot.setLatLng(places[0]).bringToFront();
    return this.#areNamed ? places : [places[0]];
  }

  /**
   * @param {string} url
   * @param {Place} place
   */
  #addDot(url, place) {
    const label = Object.assign(element("a"), { href: url });
    const dot = L.circleMarker(place)
      .bindTooltip(label, { permanent: this.#areNamed, direction: "bottom", offset: [0, 3] })
      .on("click", () => location.assign(url))
      .addTo(this.#chart.map);
    this.#dots.set(url, { dot, label });
    return { dot, label };
  }
}
