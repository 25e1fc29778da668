// Each dive has an address of its own, also after a restart that repeats the numbers.

import assert from "node:assert/strict";
import { ask, newPage, url } from "../browser.js";
import { canvasOf, look, MAP_MARKS, painted } from "../looks.js";

const page = await newPage();
const dives = `${url}/vehicle/m/12/dive`;

await page.goto(`${url}/vehicle/m/12`);
await page
  .locator("#sections .u-over")
  .first()
  .click({ position: { x: 3, y: 50 } });
await page.waitForURL(`${dives}/1`);
assert.equal(await page.getAttribute("#prev", "href"), null);
await page.click("#next");
await page.waitForSelector("#profiles-caption >> text=/^dive 2, .* over the 1 before it/");
await painted(page, canvasOf("profiles", "ts"), "accent");
await painted(page, MAP_MARKS, "accent");
const firstTime = await page.innerText("#fixes");

await page.click("#last");
await page.waitForURL(`${dives}/8`);
assert.equal(await page.getAttribute("#next", "href"), null);
await ask("12 restarts and dives twice");
await page.waitForSelector("#last[href$='/2/2']");
await page.click("#next");
await page.waitForURL(`${dives}/1/2`);

await page.fill("input[name=number]", "2");
await page.keyboard.press("Enter");
await page.waitForURL(`${dives}/2/2`);
assert.notEqual(await page.innerText("#fixes"), firstTime);
await painted(page, canvasOf("profiles", "temperature_degc"), "accent");
await look(page, "dive");
await page.click("#namesakes a");
await page.waitForURL(`${dives}/2`);
assert.equal(await page.innerText("#fixes"), firstTime);
