// The fleet's page: its map, and the filter.

import { followData } from "./data.js";
import { byId } from "./dom.js";
import { setQuery } from "./live.js";
import { FleetMap } from "./map/fleet.js";

const map = new FleetMap(byId("map"));
let shownUrl = "";

followData((/** @type {Marker[]} */ markers, url) => {
  // What a new filter finds must come into view, wherever the map has been moved to.
  map.show(markers, url !== shownUrl);
  shownUrl = url;
});

const filter = document.querySelector("input[name=q]");
if (filter instanceof HTMLInputElement) {
  filter.addEventListener("input", () => setQuery("q", filter.value));
}
