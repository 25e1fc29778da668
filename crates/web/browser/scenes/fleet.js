// The fleet's page tells of new trouble, under a person's selection and focus.

import assert from "node:assert/strict";
import { ask, newPage, url } from "../browser.js";
import { look } from "../looks.js";

const page = await newPage();
/** @param {number} serial */
const row = (serial) => page.locator(`tbody tr:has(td.name a[href="/vehicle/m/${serial}"])`);
const selected = () => page.evaluate(() => String(getSelection()));
const focused = () => page.evaluate(() => document.activeElement?.textContent);
/** @param {string} name */
const mapLabel = (name) => page.locator("#map a", { hasText: name });

await page.goto(url);
// More than ten concerns hold, and still each row gives its own.
await row(31).getByText("is silent").waitFor();
await row(16).locator(".badge", { hasText: "recovery" }).waitFor();
const position = row(12).locator(".position");
const before = await position.innerText();
await row(13).locator("td.name a").focus();
await position.evaluate((it) => getSelection()?.selectAllChildren(it));

await ask("13 aborts");
await row(13).locator(".badge.critical").waitFor();
await page.waitForSelector("tbody tr:first-child >> text=has aborted");
assert.deepEqual([await selected(), await focused()], [before, "0013"]);

await mapLabel("0013").focus();
await position.evaluate((it) => getSelection()?.selectAllChildren(it));
await ask("12 dives");
await row(12).locator("td[data-label=dive]", { hasText: "9" }).waitFor();
assert.notEqual(await position.innerText(), before);
assert.equal(await selected(), await position.innerText());

await ask("12 dives with no valid fix");
await row(12).getByText("network's estimate").waitFor();
await mapLabel("0012 est.").waitFor();
assert(await mapLabel("0013").evaluate((it) => it === document.activeElement));
await look(page, "troubled-fleet");

/**
 * @param {string} words
 * @param {number[]} serials
 */
async function finds(words, serials) {
  await page.fill("input[name=q]", words);
  await page.waitForFunction((wanted) => {
    const names = [...document.querySelectorAll("td.name a")].map((it) => Number(it.textContent));
    return String(names) === wanted;
  }, String(serials));
}
await finds("abort", [13]);
await finds("Battery", [15]);
await finds("silent 002", [20, 21, 22, 23, 24, 25, 26, 27, 28, 29]);
await finds("recovery", [16]);

// A filter brings its vehicle into a map that has been moved away from it.
await page.waitForSelector("#map a:text('0013')", { state: "detached" });
await page.click(".leaflet-control-zoom-in");
await finds("0031", [31]);
await page.waitForFunction(() => {
  const [map, label] = ["#map", "#map a[href$='/31']"].map((it) => document.querySelector(it));
  if (!map || !label) return false;
  const [outer, inner] = [map.getBoundingClientRect(), label.getBoundingClientRect()];
  const isAcross = outer.left < inner.left && inner.right < outer.right;
  return isAcross && outer.top < inner.top && inner.bottom < outer.bottom;
});
await mapLabel("0031").click();
await page.waitForURL(`${url}/vehicle/m/31`);

// "Fit" undoes a zoom, however soon it follows.
await page.goto(url);
const [fitted, refitted] = await mapLabel("0031").evaluate(async (label) => {
  const place = () => label.parentElement?.style.transform;
  const frame = () => new Promise(requestAnimationFrame);
  /** @param {string} selector */
  const press = (selector) =>
    document.querySelector(selector)?.dispatchEvent(new MouseEvent("click"));
  await frame();
  press(".map-buttons button");
  const first = place();
  press(".leaflet-control-zoom-in");
  press(".map-buttons button");
  await frame();
  await frame();
  return [first, place()];
});
assert.match(fitted ?? "", /translate/);
assert.equal(refitted, fitted);

await page.click("#station a:has-text('has aborted')");
await page.waitForURL(`${url}/vehicle/m/13`);
