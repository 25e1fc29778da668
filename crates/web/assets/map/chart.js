// A chart that needs no tiles: a coastline and a graticule, under whatever is marked on it.

import { colour, element, onNewColours } from "../dom.js";
import { drawGraticule } from "./graticule.js";
import { land } from "./land.js";

/** How a line through the network's estimates is told from one through fixes. */
export const DASHES = "4 6";

/**
 * @param {Place[]} places
 * @param {import("leaflet").PolylineOptions} style
 */
export function line(places, style) {
  return L.polyline(places, { weight: 2, interactive: false, ...style });
}

/**
 * A fix is a filled dot, and an estimate a ring.
 * @param {string} name That of its colour.
 * @param {number} radius
 */
export function dotStyle(name, radius, isEstimate = false) {
  const [fillColor, color] = (isEstimate ? ["panel", name] : [name, "panel"]).map(colour);
  return { radius, fillColor, color, fillOpacity: 1, weight: radius / (isEstimate ? 2.5 : 4) };
}

export class Chart {
  map;
  /** What the view is fitted to. */
  #bounds = L.latLngBounds([]);
  #mostZoom = 10;
  /** The view follows the data until someone moves it. */
  #isFollowing = true;
  #buttons = element("div", "", "map-buttons");

  /** @param {HTMLElement} container */
  constructor(container) {
    const map = L.map(container, {
      preferCanvas: true,
      attributionControl: false,
      zoomControl: false,
      scrollWheelZoom: false,
      // One finger must still scroll the page on a phone.
      dragging: !L.Browser.mobile,
      zoomSnap: 0.25,
      // Leaflet drops a new view that is set while it animates a zoom.
      zoomAnimation: false,
      maxZoom: 14,
      trackResize: false,
    });
    this.map = map.setView([0, 0], 1);
    this.#addLand();
    const graticule = L.layerGroup().addTo(map);
    map.on("moveend", () => drawGraticule(map, graticule));
    onNewColours(() => drawGraticule(map, graticule));
    L.control.zoom({ position: "topright" }).addTo(map);
    L.control.scale({ imperial: false, position: "bottomright" }).addTo(map);
    map.on("click", () => map.scrollWheelZoom.enable());
    map.on("mouseout", () => map.scrollWheelZoom.disable());
    for (const event of ["pointerdown", "keydown"]) {
      container.addEventListener(event, () => (this.#isFollowing = false));
      this.#buttons.addEventListener(event, (event) => event.stopPropagation());
    }
    L.DomEvent.disableClickPropagation(this.#buttons);
    container.append(this.#buttons);
    this.addButton("Fit", () => this.follow());
    // The map is as high as the text beside it, so it changes size without the window too.
    new ResizeObserver(() => {
      map.invalidateSize({ animate: false });
      this.#fitIfFollowing();
    }).observe(container);
    drawGraticule(map, graticule);
  }

  /**
   * @param {string} text
   * @param {() => void} onClick
   */
  addButton(text, onClick) {
    const button = element("button", text);
    button.addEventListener("click", onClick);
    this.#buttons.prepend(button);
    return button;
  }

  /**
   * @param {Place[]} places What the view shows while it follows the data.
   * @param {number} mostZoom
   */
  frame(places, mostZoom = 10) {
    this.#bounds = L.latLngBounds(places);
    this.#mostZoom = mostZoom;
    this.map.getContainer().dataset.marks = String(places.length);
    this.#fitIfFollowing();
  }

  follow() {
    this.#isFollowing = true;
    this.#fitIfFollowing();
  }

  #fitIfFollowing() {
    if (!this.#isFollowing || !this.#bounds.isValid()) return;
    this.map.fitBounds(this.#bounds, {
      padding: [52, 52],
      maxZoom: this.#mostZoom,
      animate: false,
    });
  }

  async #addLand() {
    this.map.createPane("land").style.zIndex = "200";
    const renderer = L.canvas({ pane: "land" });
    // The banner tells of a station that does not answer, and the marks are of use without land.
    const polygons = await land().catch(() => []);
    const colours = () => ({ fillColor: colour("land"), color: colour("coast") });
    const style = { ...colours(), renderer, fillOpacity: 1, weight: 1, interactive: false };
    for (const turn of [-360, 0, 360]) {
      const moved = polygons.map((rings) =>
        rings.map((ring) => ring.map(([north, east]) => L.latLng(north, east + turn))),
      );
      const layer = L.polygon(moved, style).addTo(this.map);
      onNewColours(() => layer.setStyle(colours()));
    }
  }
}
