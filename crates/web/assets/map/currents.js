// Arrows along a track, for the mean current of each dive.

import { colour, element, setText } from "../dom.js";
import { line } from "./chart.js";

/** The length of the key's arrow, as in the style sheet. */
const KEY_PX = 36;
const KEY_SPEEDS_M_S = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2];
/** Arrows that would lie closer than this are left out until the map is zoomed in. */
const LEAST_SPACING_PX = 16;
const HEAD_PX = 5;

export class Currents {
  #map;
  #layer = L.layerGroup();
  #key = element("div", "", "current-key");
  #button;
  /** @type {CurrentVector[]} */
  #vectors = [];
  #isOn = true;

  /** @param {import("./chart.js").Chart} chart */
  constructor(chart) {
    this.#map = chart.map;
    this.#layer.addTo(this.#map);
    this.#map.getContainer().append(this.#key);
    this.#map.on("moveend", () => this.#draw());
    this.#button = chart.addButton("Currents", () => {
      this.#isOn = !this.#isOn;
      this.#draw();
    });
    this.#button.title = "Each dive's mean current, by a method not checked on real dives";
    this.#draw();
  }

  /** @param {CurrentVector[]} vectors The latest first, at longitudes that suit the track. */
  show(vectors) {
    this.#vectors = vectors;
    this.#draw();
  }

  #draw() {
    const shown = this.#isOn ? this.#vectors : [];
    this.#button.hidden = this.#vectors.length === 0;
    this.#button.ariaPressed = String(this.#isOn);
    this.#key.hidden = shown.length === 0;
    this.#layer.clearLayers();
    const speeds = shown.map(({ east_m_s, north_m_s }) => Math.hypot(east_m_s, north_m_s));
    const brisk = speeds.sort((a, b) => a - b)[Math.floor(speeds.length * 0.75)];
    const keySpeed = KEY_SPEEDS_M_S.find((speed) => speed >= brisk) ?? 5;
    setText(this.#key, `${keySpeed} m/s`);

    const view = this.#map.getBounds().pad(0.2);
    const style = { color: colour("current"), weight: 1.5 };
    /** @type {import("leaflet").Point[]} */
    const feet = [];
    for (const { place, east_m_s, north_m_s } of shown.filter(({ place }) =>
      view.contains(place),
    )) {
      const foot = this.#map.project(place);
      if (feet.some((other) => other.distanceTo(foot) < LEAST_SPACING_PX)) continue;
      feet.push(foot);
      const shaft = L.point(east_m_s, -north_m_s).multiplyBy(KEY_PX / keySpeed);
      line(this.#arrow(foot, shaft), style).addTo(this.#layer).bringToBack();
    }
  }

  /**
   * @param {import("leaflet").Point} foot
   * @param {import("leaflet").Point} shaft
   * @returns {Place[]}
   */
  #arrow(foot, shaft) {
    const tip = foot.add(shaft);
    const angle = Math.atan2(shaft.y, shaft.x);
    const size = Math.min(HEAD_PX, tip.distanceTo(foot));
    /** @param {number} turn */
    const barb = (turn) =>
      tip.subtract(L.point(Math.cos(angle + turn), Math.sin(angle + turn)).multiplyBy(size));
    return [foot, tip, barb(0.5), tip, barb(-0.5)].map((point) => {
      const { lat, lng } = this.#map.unproject(point);
      return [lat, lng];
    });
  }
}
