// A chart that needs no tiles: coastline, graticule, and the fleet or one track.

import { colour, element } from "./dom.js";
import { land, unwrapped } from "./land.js";

const GRID_MINUTES = [1, 2, 5, 10, 20, 30, 60, 120, 300, 600, 1200, 1800, 3600];
/** With more vehicles than this, names show only under the pointer and trails not at all. */
const MOST_NAMED = 30;

/**
 * @param {number} minutes
 * @param {string} hemispheres The letters of the positive and the negative side.
 */
function gridLabel(minutes, hemispheres) {
  const signed = ((((minutes + 10_800) % 21_600) + 21_600) % 21_600) - 10_800;
  const size = Math.abs(signed);
  const rest = size % 60 ? `${String(size % 60).padStart(2, "0")}′` : "";
  return `${Math.floor(size / 60)}°${rest}${size % 10_800 ? hemispheres[signed < 0 ? 1 : 0] : ""}`;
}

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

export class Chart {
  #map;
  #grid = L.layerGroup();
  #marks = L.featureGroup();
  /** What the view is fitted to. */
  #bounds = L.latLngBounds([]);
  /** The view follows the data until someone moves it. */
  #following = true;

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
      maxZoom: 14,
    });
    this.#map = map.setView([0, 0], 1);
    map.createPane("land").style.zIndex = "200";
    const renderer = L.canvas({ pane: "land" });
    land().then((polygons) => {
      const fill = { fillColor: colour("land"), fillOpacity: 1 };
      const style = { ...fill, renderer, color: colour("coast"), weight: 1, interactive: false };
      for (const turn of [-360, 0, 360]) {
        const moved = polygons.map((rings) =>
          rings.map((ring) => ring.map(([north, east]) => L.latLng(north, east + turn))),
        );
        L.polygon(moved, style).addTo(map);
      }
    });
    this.#grid.addTo(map);
    this.#marks.addTo(map);
    L.control.zoom({ position: "topright" }).addTo(map);
    L.control.scale({ imperial: false, position: "bottomright" }).addTo(map);
    map.on("moveend", () => this.#drawGrid());
    map.on("resize", () => this.#follow());
    map.on("click", () => map.scrollWheelZoom.enable());
    map.on("mouseout", () => map.scrollWheelZoom.disable());
    for (const event of ["pointerdown", "keydown"]) {
      container.addEventListener(event, () => (this.#following = false), { capture: true });
    }
    const fit = element("button", "Fit", "fit");
    fit.addEventListener("click", () => {
      this.#following = true;
      this.#follow();
    });
    container.append(fit);
    this.#drawGrid();
  }

  /** @param {Marker[]} markers The most urgent first. */
  showFleet(markers) {
    this.#marks.clearLayers();
    const centre = middle(markers.map(({ trail }) => trail[trail.length - 1][1]));
    const few = markers.length <= MOST_NAMED;
    for (const { url, name, level, trail } of markers.toReversed()) {
      const places = unwrapped(trail.toReversed(), centre);
      if (few) this.#line(places, { color: colour(level) });
      this.#dot(places[0], colour(level), few ? 7 : 4)
        .bindTooltip(element("span", name), { permanent: few, direction: "bottom" })
        .on("click", () => location.assign(url));
    }
    this.#bounds = this.#marks.getBounds();
    this.#follow();
  }

  /** @param {Plots} plots */
  showTrack({ track, estimates = [], waypoints }) {
    this.#marks.clearLayers();
    const places = unwrapped([...track, ...estimates].toReversed());
    const fixes = places.slice(estimates.length);
    this.#line(fixes, { color: colour("accent") });
    if (estimates.length > 0) {
      // The dashes go on from the last fix, if there is one.
      const dashed = places.slice(0, estimates.length + 1);
      this.#line(dashed, { color: colour("idle"), dashArray: "4 6" });
      const name = element("span", "network's estimate");
      this.#dot(places[0], colour("idle"), 7).bindTooltip(name, { permanent: true });
    }
    for (const { index, place } of waypoints) {
      const name = element("span", index === 0 ? "HOME" : `WP ${index}`);
      this.#dot(unwrapped([place], places[0]?.[1])[0], colour("idle"), 4).bindTooltip(name, {
        permanent: true,
        direction: "top",
      });
    }
    if (fixes.length > 0) this.#dot(fixes[0], colour("accent"), 7);
    // A far waypoint must not shrink the track to a dot.
    this.#bounds = places.length > 0 ? L.latLngBounds(places) : this.#marks.getBounds();
    this.#follow();
  }

  /**
   * @param {Place[]} places
   * @param {import("leaflet").PolylineOptions} style
   */
  #line(places, style) {
    if (places.length < 2) return;
    L.polyline(places, { weight: 2, interactive: false, ...style }).addTo(this.#marks);
  }

  /**
   * @param {Place} place
   * @param {string} fillColor
   * @param {number} radius
   */
  #dot(place, fillColor, radius) {
    const style = { radius, fillColor, fillOpacity: 1, color: colour("panel"), weight: radius / 4 };
    return L.circleMarker(place, style).addTo(this.#marks);
  }

  #follow() {
    const bounds = this.#bounds;
    this.#map.getContainer().dataset.marks = String(this.#marks.getLayers().length);
    if (this.#following && bounds.isValid()) {
      this.#map.fitBounds(bounds, { padding: [36, 48], maxZoom: 10, animate: false });
    }
  }

  #drawGrid() {
    const view = this.#map.getBounds();
    const [south, north] = [Math.max(view.getSouth(), -85), Math.min(view.getNorth(), 85)];
    const [west, east] = [view.getWest(), view.getEast()];
    const minutesIn90px = ((east - west) * 60 * 90) / this.#map.getSize().x;
    const step = GRID_MINUTES.find((minutes) => minutes >= minutesIn90px) ?? 5400;
    const style = { color: colour("coast"), weight: 1, opacity: 0.35, interactive: false };
    /** @type {(line: Place[], text: string, iconAnchor: [number, number]) => void} */
    const add = (line, text, iconAnchor) => {
      const icon = L.divIcon({ html: element("span", text), className: "grid-label", iconAnchor });
      L.polyline(line, style).addTo(this.#grid).bringToBack();
      L.marker(line[0], { icon, interactive: false, keyboard: false }).addTo(this.#grid);
    };
    this.#grid.clearLayers();
    for (let at = Math.ceil((south * 60) / step) * step; at < north * 60; at += step) {
      add(
        [
          [at / 60, west],
          [at / 60, east],
        ],
        gridLabel(at, "NS"),
        [-3, 16],
      );
    }
    for (let at = Math.ceil((west * 60) / step) * step; at < east * 60; at += step) {
      add(
        [
          [south, at / 60],
          [north, at / 60],
        ],
        gridLabel(at, "EW"),
        [-3, 17],
      );
    }
  }
}
