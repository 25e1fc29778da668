// The map of one vehicle's track, or of one dive.

import { colour, element } from "../dom.js";
import { Chart, DASHES, dotStyle, line } from "./chart.js";
import { Currents } from "./currents.js";
import { unwrapped } from "./land.js";

/** A dive is a few kilometres long, so its map comes closer than a mission's. */
const DIVE_ZOOM = 12;

export class TrackMap {
  #chart;
  #currents;
  #marks = L.layerGroup();

  /** @param {HTMLElement} container */
  constructor(container) {
    this.#chart = new Chart(container);
    this.#currents = new Currents(this.#chart);
    this.#marks.addTo(this.#chart.map);
  }

  /** @param {Plots} plots */
  show({ track, estimates = [], nearby_track: nearby = [], waypoints, currents = [] }) {
    this.#marks.clearLayers();
    const places = unwrapped([...track, ...estimates].toReversed());
    const near = places[0]?.[1];
    const fixes = places.slice(estimates.length);
    line(unwrapped(nearby, near), { color: colour("coast") }).addTo(this.#marks);
    line(fixes, { color: colour("accent") }).addTo(this.#marks);
    const targets = waypoints.map(({ index, place }) => {
      const [target] = unwrapped([place], near);
      this.#dot(target, dotStyle("idle", 4), index === 0 ? "HOME" : `WP ${index}`);
      return target;
    });
    if (fixes.length > 0) this.#dot(fixes[0], dotStyle("accent", 7));
    if (estimates.length > 0) {
      // The dashes go on from the last fix, if there is one.
      const dashed = places.slice(0, estimates.length + 1);
      line(dashed, { color: colour("idle"), dashArray: DASHES }).addTo(this.#marks);
      // The label must not cover the last fix.
      const side = places[0][0] < fixes[0]?.[0] ? "bottom" : "top";
      this.#dot(places[0], dotStyle("idle", 7, true), "network's estimate", side);
    }
    const vectors = currents.toReversed();
    const feet = unwrapped(
      vectors.map(({ place }) => place),
      near,
    );
    this.#currents.show(vectors.map((vector, i) => ({ ...vector, place: feet[i] })));
    // A far waypoint must not shrink the track to a dot.
    const framed = places.length > 0 ? places : targets;
    this.#chart.frame(framed, nearby.length > 0 ? DIVE_ZOOM : undefined);
  }

  /**
   * @param {Place} place
   * @param {import("leaflet").CircleMarkerOptions} style
   * @param {"top" | "bottom"} direction Where its name stands.
   */
  #dot(place, style, name = "", direction = "top") {
    const dot = L.circleMarker(place, { ...style, interactive: false }).addTo(this.#marks);
    const offset = L.point(0, direction === "top" ? -3 : 3);
    if (name) dot.bindTooltip(element("span", name), { permanent: true, direction, offset });
  }
}
