// Drives the page in Chromium. tests/suite/web/browser.rs starts the station, and runs
//
//     node check.js SCENE URL
//
// With SBDSHORE_SCREENSHOTS naming a folder, it also leaves pictures there.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";

const WIDE = { width: 1360, height: 900 };
const NARROW = { width: 375, height: 740 };

const [scene, url] = process.argv.slice(2);
const onPath = (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, "chromium"));
const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
assert(executablePath, "install chromium, or name a browser in CHROMIUM");
const browser = await chromium.launch({ executablePath });
const page = await browser.newPage({ viewport: WIDE });
page.setDefaultTimeout(60_000);

/** @type {string[]} */
const faults = [];
page.on("pageerror", (error) => faults.push(String(error.stack)));
page.on("console", (message) => {
  if (["error", "warning"].includes(message.type())) faults.push(message.text());
});
page.on("request", (request) => {
  if (!request.url().startsWith(url)) faults.push(`it asked for ${request.url()}`);
});

/**
 * Waits until a canvas holds more colours than its axes or an empty sea would give it.
 * @param {string} selector
 * @param {"accent" | "land" | "many"} wanted A colour of the style sheet, or many colours.
 */
async function painted(selector, wanted) {
  await page.waitForFunction(
    ([selector, wanted]) => {
      const canvas = document.querySelector(selector);
      if (!(canvas instanceof HTMLCanvasElement) || canvas.width === 0) return false;
      // A copy, as Chromium warns of a canvas that is read often.
      const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
      copy?.drawImage(canvas, 0, 0);
      const bytes = copy?.getImageData(0, 0, canvas.width, canvas.height).data ?? [];
      const solid = new Uint32Array(new Uint8Array(bytes).buffer).filter((p) => p >>> 24 === 255);
      if (wanted === "many") return new Set(solid).size > 60;
      const hex = getComputedStyle(document.body).getPropertyValue(`--${wanted}`).slice(1);
      const pixel = Number.parseInt(`ff${hex.slice(4)}${hex.slice(2, 4)}${hex.slice(0, 2)}`, 16);
      return solid.filter((each) => each === pixel).length > 20;
    },
    [selector, wanted],
    { polling: 100 },
  );
}

/**
 * Requires that the page fits a phone's width as well as a desk's.
 * @param {string} name
 */
async function look(name) {
  for (const [size, viewport] of Object.entries({ narrow: NARROW, wide: WIDE })) {
    await page.setViewportSize(viewport);
    await page.waitForFunction(() => document.documentElement.scrollWidth <= innerWidth);
    const folder = process.env.SBDSHORE_SCREENSHOTS;
    if (!folder) continue;
    await page.waitForTimeout(600);
    await page.screenshot({ path: join(folder, `${name}-${size}.png`), fullPage: true });
  }
  assert(await page.locator("#offline").isHidden());
}

/** @param {string[]} sensors */
async function plotsHaveData(sensors) {
  for (const name of sensors) {
    await painted(`#profiles [data-name=${name}] canvas`, "accent");
    await painted(`#sections [data-name=${name}] canvas`, "many");
  }
}

async function trendAndTrackHaveData() {
  await painted("#trends figure canvas", "accent");
  await painted("#map .leaflet-overlay-pane canvas", "accent");
}

/** @type {Record<string, () => Promise<void>>} */
const scenes = {
  async fleet() {
    await page.goto(url);
    await page.waitForSelector("#map .leaflet-tooltip >> text=0013");
    await painted("#map .leaflet-land-pane canvas", "land");
    await look("fleet");
    await page.click("a >> text=8123");
    await plotsHaveData(["temperature_degc", "salinity_psu"]);
    await page.emulateMedia({ colorScheme: "dark" });
    await page.reload();
    await plotsHaveData(["temperature_degc"]);
    await trendAndTrackHaveData();
    await look("float");
    await page.emulateMedia({ colorScheme: "light" });

    for (const [serial, sensor] of [
      ["40", "temperature_degc"],
      ["50", "east_m_s"],
    ]) {
      await page.goto(`${url}/vehicle/m/${serial}`);
      await plotsHaveData([sensor]);
      await page.waitForSelector("#map[data-marks]:not([data-marks='0'])");
      await look(serial);
    }

    await page.goto(`${url}/vehicle/m/12`);
    await plotsHaveData(["temperature_degc", "salinity_psu", "optical"]);
    await trendAndTrackHaveData();
    await look("glider");
    await page.hover("#sections .u-over");
    await page.waitForSelector("#sections .readout >> text=/°C near \\d+ dbar, dive \\d+/");
    await page.click("#all-trends");
    await page.waitForSelector("#trends [data-name=heading_deg]");
    await page.waitForSelector("#latest >> text=dive 60,");
    console.log("send mail");
    await page.waitForSelector("#latest >> text=dive 61,");
    await page.waitForSelector("#lines >> text=/D +61 /");
    await page.waitForSelector("#trends .readout >> text=dive 61");
    // The new mail echoes markup, and the mission's description has some too.
    await page.waitForSelector("#lines >> text=<img src=x onerror=alert(1)>");
    assert.equal(await page.locator("main img, main script").count(), 0);
  },

  async large() {
    await page.goto(url);
    await page.waitForSelector("#map[data-marks='4000']");
    assert.equal(await page.locator("tbody tr").count(), 100);
    await look("large-fleet");
    await page.fill("input[name=q]", "3999");
    await page.waitForFunction(() => document.querySelectorAll("tbody tr").length === 1);
    await page.waitForSelector("#map .leaflet-tooltip >> text=3999");
    await page.goto(`${url}/vehicle/m/1`);
    await plotsHaveData(["temperature_degc", "salinity_psu"]);
    await page.waitForSelector("#latest >> text=dive 2000,");
    await trendAndTrackHaveData();
    await look("long-mission");
    // This track crosses the date line, and must not go round the world to do so.
    await page.goto(`${url}/vehicle/m/2`);
    await painted("#map .leaflet-overlay-pane canvas", "accent");
    assert.match(await page.innerText(".leaflet-control-scale"), /^\d\d? km$/);
    await look("date-line");
  },
};

try {
  await scenes[scene]();
} finally {
  await browser.close();
  assert.deepEqual(faults, []);
}
