// A vehicle's page stays in place as dives arrive, and never passes old values off as new.

import assert from "node:assert/strict";
import { ask, newPage, url } from "../browser.js";
import { canvasOf, look, MAP_MARKS, painted, pixelsOf, watchLabels } from "../looks.js";

const page = await newPage({ viewport: { width: 1024, height: 600 } });
const labels = await watchLabels(page);
let dive = 8;

/** @param {string} step */
async function nextDive(step) {
  await ask(step);
  dive += 1;
  await page.waitForSelector(`#profiles-caption >> text=dive ${dive},`);
}

/**
 * @param {string} selector
 * @param {string} step
 */
async function staysInPlace(selector, step) {
  const landmark = page.locator(selector).first();
  await landmark.evaluate((it) => it.scrollIntoView({ block: "start" }));
  const top = () => landmark.evaluate((it) => it.getBoundingClientRect().top);
  const before = await top();
  await nextDive(step);
  const after = await top();
  assert(Math.abs(after - before) < 1.5, `${selector} has moved from ${before} to ${after}`);
}

// The mission is one day old.
await page.goto(`${url}/vehicle/m/12`);
await painted(page, canvasOf("profiles", "salinity_psu"), "accent");
await look(page, "one-day");
const { labels: count, overprints } = await labels();
assert(count > 100);
assert.deepEqual(overprints, []);

await page.emulateMedia({ colorScheme: "dark" });
await painted(page, canvasOf("trends", "battery_v"), "line");
await painted(page, MAP_MARKS, "accent");
await painted(page, "#map .leaflet-land-pane canvas", "land");
await page.emulateMedia({ colorScheme: "light" });

await page.click("#all-trends");
const line = page.locator("#lines span", { hasText: /^D +8 / });
await line.evaluate((it) => getSelection()?.selectAllChildren(it));
await staysInPlace("#sections figure", "12 dives");
assert.match(await page.evaluate(() => String(getSelection())), /^D +8 /);
assert.equal(await page.evaluate(() => document.activeElement?.id), "all-trends");

await staysInPlace("#trends figure:nth-child(15)", "12 dives with no salinity");
await page.waitForSelector("#profiles [data-name=salinity_psu] >> text=no good value in dive 10");
await painted(page, canvasOf("profiles", "salinity_psu"), "accent", false);
await painted(page, canvasOf("profiles", "ts"), "accent", false);
await painted(page, canvasOf("profiles", "temperature_degc"), "accent");

// The summary above grows by an estimate, and on a phone so does all that is over the plots.
await page.setViewportSize({ width: 390, height: 740 });
await staysInPlace("#trends figure:nth-child(3)", "12 dives with no valid fix");
await page.waitForSelector("#estimate >> text=network's estimate");
await page.waitForSelector("#map >> text=network's estimate");
// The dive with no salinity stays blank in that section, between the dives on either side.
const [withGap, whole] = await Promise.all(
  ["salinity_psu", "temperature_degc"].map((name) => pixelsOf(page, canvasOf("sections", name))),
);
assert(withGap.solid < whole.solid * 0.95, `${withGap.solid} and ${whole.solid}`);
await look(page, "no-fix");

// A vehicle with no position has no track to download, and its address says why.
await page.goto(`${url}/vehicle/m/17`);
await page.waitForSelector("#download-kml", { state: "detached" });
assert.deepEqual(await page.locator("#downloads .button").allTextContents(), ["Archive"]);
