// A fleet of thousands, and a mission of thousands of dives.

import assert from "node:assert/strict";
import { newPage, url } from "../browser.js";
import { canvasOf, look, MAP_MARKS, painted } from "../looks.js";

const page = await newPage();
await page.goto(url);
await page.waitForSelector("#map[data-marks='4000']");
assert.equal(await page.locator("tbody tr").count(), 100);
await look(page, "large-fleet");
await page.fill("input[name=q]", "3999");
await page.waitForFunction(() => document.querySelectorAll("tbody tr").length === 1);
await page.waitForSelector("#map .leaflet-tooltip >> text=3999");

await page.goto(`${url}/vehicle/m/1`);
await page.waitForSelector("#profiles-caption >> text=dive 2000,");
await painted(page, canvasOf("sections", "salinity_psu"), "many");
await painted(page, MAP_MARKS, "accent");
await look(page, "long-mission");

// This track crosses the date line, and must not go round the world to do so.
await page.goto(`${url}/vehicle/m/2`);
await painted(page, MAP_MARKS, "accent");
assert.match(await page.innerText(".leaflet-control-scale"), /^\d\d? km$/);
