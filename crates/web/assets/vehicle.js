// The page of a vehicle, or of one of its dives: lays out the map and the plots.

import { followData } from "./data.js";
import { byId, element } from "./dom.js";
import { TrackMap } from "./map/track.js";
import { Panel } from "./plots/panel.js";
import { isInMainTable, profiles } from "./plots/profiles.js";
import { section } from "./plots/section.js";
import { series, trend } from "./plots/trend.js";
import { tsDiagram } from "./plots/ts.js";
import { stamped } from "./plots/words.js";

/** How many trends show until all are asked for. The server puts the vital ones first. */
const FIRST_TRENDS = 6;
const DOPPLER_CAVEAT = "Velocities are relative to the first cell, some metres below the glider.";

const map = new TrackMap(byId("map"));
/** @type {Record<string, Panel | undefined>} */
const panels = Object.fromEntries(
  [...document.querySelectorAll(".panel .figures")].map(({ id }) => [id, new Panel(id)]),
);
const divesUrl = document.querySelector("header a[href$='/dive']")?.getAttribute("href");

/** @type {DiveLink | undefined} */
const diveLink = divesUrl ? (dive, time) => `${divesUrl}?number=${dive}&near=${time}` : undefined;

/** @param {Sensor} sensor */
const isDoppler = (sensor) => sensor.name.startsWith("doppler.");

/** @param {Plots} plots */
function profilesCaption({ noun, latest, sensors, dives, times }) {
  if (!latest) return "";
  const counts = sensors.map((each) => each.profiles.length - Number(each.has_latest));
  const before = Math.max(0, ...counts);
  const over = before > 0 ? `, over the ${before} before it` : "";
  const isOvertaken = (times.at(-1) ?? 0) > (latest.time ?? Infinity);
  const since = isOvertaken ? `. The latest ${noun}, ${dives.at(-1)}, has no profile.` : "";
  return `${stamped(noun, latest)}${over}${since}`;
}

/** @param {Plots} plots */
function showProfiles(plots) {
  const drawings = plots.sensors
    .filter((sensor) => !isDoppler(sensor))
    .map((sensor) => profiles(sensor, plots));
  const afterMainTable = plots.sensors.filter(isInMainTable).length;
  if (plots.ts) drawings.splice(afterMainTable, 0, tsDiagram(plots.ts, plots));
  panels.profiles?.show(drawings, profilesCaption(plots));
  const doppler = plots.sensors.filter(isDoppler).map((sensor) => profiles(sensor, plots));
  panels.doppler?.show(doppler, DOPPLER_CAVEAT);
}

/** @param {Waves | undefined} waves */
function showWaves(waves) {
  if (!waves) return panels.waves?.show([]);
  const drawings = [
    ...waves.series.map((each) => series(each)),
    ...waves.trends.map((each) => trend(each, waves, "burst")),
  ];
  const caption = `${stamped("burst", waves.latest)}, and then the mean and standard deviation of each burst. These are values as measured, and not wave heights.`;
  panels.waves?.show(drawings, caption);
}

/** @param {Plots} plots */
function show(plots) {
  const { noun, sensors, trends, notes } = plots;
  showProfiles(plots);
  showWaves(plots.waves);
  const hint = diveLink ? `A click opens that ${noun}.` : "";
  const inSections = sensors.filter((sensor) => sensor.section.length > 0);
  panels.sections?.show(
    inSections.map((sensor) => section(sensor, plots, diveLink)),
    hint,
  );
  panels.series?.show((plots.series ?? []).map((each) => series(each, each.unit === "dbar")));
  panels.trends?.show(
    trends.map((each, i) => ({
      ...trend(each, plots, noun, diveLink),
      isMinor: i >= FIRST_TRENDS,
    })),
    hint,
  );
  const items = notes.map((note) => element("li", note));
  Idiomorph.morph(byId("notes"), items, { morphStyle: "innerHTML" });
  map.show(plots);
}

// A long mission takes some seconds. The notes of its plots then take the place of this.
byId("notes").append(element("li", "Reading the archive for the map and the plots…"));
followData(show);
document.getElementById("tail")?.scrollTo(0, 1e9);
