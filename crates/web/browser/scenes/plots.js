// Each kind of vehicle has its plots, and they follow new mail.

import assert from "node:assert/strict";
import { ask, newPage, url } from "../browser.js";
import { canvasOf, look, MAP_MARKS, painted } from "../looks.js";

const page = await newPage();

/** @param {string[]} sensors */
async function haveProfilesAndSections(sensors, panel = "profiles") {
  for (const name of sensors) {
    await painted(page, canvasOf(panel, name), "accent");
    await painted(page, canvasOf("sections", name), "many");
  }
}

await page.goto(url);
await page.waitForSelector("#map .leaflet-tooltip >> text=0013");
await painted(page, "#map .leaflet-land-pane canvas", "land");
await look(page, "fleet");
await page.click("#vehicles a >> text=8123");
await painted(page, canvasOf("sections", "salinity_psu"), "many");
await look(page, "float");

await page.goto(`${url}/vehicle/m/40`);
await haveProfilesAndSections(["temperature_degc"]);
assert.deepEqual(await page.locator("#facts dt").allTextContents(), ["Heard", "drop"]);

await page.goto(`${url}/vehicle/m/50`);
await haveProfilesAndSections(["east_m_s"]);
await page.waitForSelector("#waves-caption >> text=burst 3,");
await painted(page, canvasOf("waves", "pressure_dbar"), "accent");
await painted(page, canvasOf("waves", "pressure_deviation_dbar"), "accent");
await look(page, "mooring");

await page.goto(`${url}/vehicle/m/13`);
await haveProfilesAndSections(["doppler.east_m_s", "doppler.north_m_s"], "doppler");
await look(page, "doppler");

await page.goto(`${url}/vehicle/m/12`);
await haveProfilesAndSections(["temperature_degc", "salinity_psu", "optical"]);
await painted(page, canvasOf("profiles", "ts"), "accent");
await painted(page, canvasOf("trends", "battery_v"), "accent");
await painted(page, MAP_MARKS, "accent");
await painted(page, MAP_MARKS, "current");
await look(page, "glider");
await page.click("button >> text=Currents");
await painted(page, MAP_MARKS, "current", false);
await page.hover("#profiles [data-name=ts] .u-over");
await page.waitForSelector("#profiles .readout >> text=/°C, 3\\d\\.\\d+, \\d+ dbar, dive \\d+/");
await page.hover("#sections .u-over");
await page.waitForSelector("#sections .readout >> text=/°C near \\d+ dbar, dive \\d+/");
await page.click("#all-trends");
await page.waitForSelector("#trends [data-name=heading_deg]");
await page.waitForSelector("#profiles-caption >> text=dive 40,");

await ask("send mail");
await page.waitForSelector("#profiles-caption >> text=dive 41,");
await page.waitForSelector("#lines >> text=/D +41 /");
await page.waitForSelector("#trends [data-name=heading_deg] .readout >> text=dive 41");
// The new mail echoes markup, and the mission's description has some too.
await page.waitForSelector("#lines >> text=<img src=x onerror=alert(1)>");
assert.equal(await page.locator("main img, main script").count(), 0);
await page.click("header >> text=Latest dive");
await page.waitForSelector("#summary code >> text=<img src=x onerror=alert(1)>");
assert.equal(await page.locator("main img, main script").count(), 0);
