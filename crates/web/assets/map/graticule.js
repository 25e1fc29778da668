// The lines of latitude and longitude, with their labels.

import { colour, element } from "../dom.js";

const STEPS_MINUTES = [1, 2, 5, 10, 20, 30, 60, 120, 300, 600, 1200, 1800, 3600];
const LEAST_STEP_PX = 90;
/** The labels of longitude take this much of the bottom edge. */
const LABEL_HEIGHT_PX = 17;

/**
 * @param {number} minutes
 * @param {string} hemispheres The letters of the positive and the negative side.
 */
function label(minutes, hemispheres) {
  const signed = ((((minutes + 10_800) % 21_600) + 21_600) % 21_600) - 10_800;
  const size = Math.abs(signed);
  const rest = size % 60 ? `${String(size % 60).padStart(2, "0")}′` : "";
  return `${Math.floor(size / 60)}°${rest}${size % 10_800 ? hemispheres[signed < 0 ? 1 : 0] : ""}`;
}

/**
 * @param {import("leaflet").Map} map
 * @param {import("leaflet").LayerGroup} layer It is cleared first.
 */
export function drawGraticule(map, layer) {
  const view = map.getBounds();
  const [south, north] = [Math.max(view.getSouth(), -85), Math.min(view.getNorth(), 85)];
  const [west, east] = [view.getWest(), view.getEast()];
  const leastMinutes = ((east - west) * 60 * LEAST_STEP_PX) / map.getSize().x;
  const step = STEPS_MINUTES.find((minutes) => minutes >= leastMinutes) ?? 5400;
  const style = { color: colour("coast"), weight: 1, opacity: 0.35, interactive: false };
  /** @type {(from: Place, to: Place, text: string) => void} */
  const add = (from, to, text) => {
    const html = element("span", text);
    const icon = L.divIcon({ html, className: "grid-label", iconAnchor: [-3, LABEL_HEIGHT_PX] });
    L.polyline([from, to], style).addTo(layer).bringToBack();
    L.marker(from, { icon, interactive: false, keyboard: false }).addTo(layer);
  };
  layer.clearLayers();
  for (let at = Math.ceil((south * 60) / step) * step; at < north * 60; at += step) {
    const height = map.getSize().y - map.latLngToContainerPoint([at / 60, west]).y;
    add([at / 60, west], [at / 60, east], height < LABEL_HEIGHT_PX ? "" : label(at, "NS"));
  }
  for (let at = Math.ceil((west * 60) / step) * step; at < east * 60; at += step) {
    add([south, at / 60], [north, at / 60], label(at, "EW"));
  }
}
