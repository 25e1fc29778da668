// Checks of how a page looks: what its canvases hold, and whether it fits each screen.

import assert from "node:assert/strict";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { DEADLINE_MS } from "./browser.js";

/** @typedef {import("playwright-core").Page} Page */

const WIDTHS = [390, 1024, 1400];

/**
 * How many of a canvas's pixels are opaque, in how many colours, and how many have the named one.
 * @param {Page} page
 * @param {string} selector
 * @param {string} name A colour of the style sheet.
 */
export function pixelsOf(page, selector, name = "accent") {
  return page.evaluate(
    ({ selector, name }) => {
      const canvas = document.querySelector(selector);
      const none = { solid: 0, colours: 0, named: 0 };
      if (!(canvas instanceof HTMLCanvasElement) || canvas.width === 0) return none;
      // A copy, as Chromium warns of a canvas that is read often.
      const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
      copy?.drawImage(canvas, 0, 0);
      const bytes = copy?.getImageData(0, 0, canvas.width, canvas.height).data;
      const solid = new Uint32Array(bytes?.buffer ?? []).filter((pixel) => pixel >>> 24 === 255);
      const hex = getComputedStyle(document.body).getPropertyValue(`--${name}`).slice(1);
      const pixel = Number.parseInt(`ff${hex.slice(4)}${hex.slice(2, 4)}${hex.slice(0, 2)}`, 16);
      const named = solid.filter((each) => each === pixel).length;
      return { solid: solid.length, colours: new Set(solid).size, named };
    },
    { selector, name },
  );
}

/**
 * Waits until a canvas has a colour, or with `isThere` false until it has axes and lacks it.
 * @param {Page} page
 * @param {string} selector
 * @param {string} wanted A colour of the style sheet, or "many" for more than any axes have.
 */
export async function painted(page, selector, wanted, isThere = true) {
  const deadline = Date.now() + DEADLINE_MS;
  for (;;) {
    const { solid, colours, named } = await pixelsOf(page, selector, wanted);
    const isColourRight = isThere ? named > 20 : named === 0 && solid > 0;
    if (wanted === "many" ? colours > 60 : isColourRight) return;
    assert(Date.now() < deadline, `${selector} has ${named} of ${wanted}, in ${colours} colours`);
    await setTimeout(100);
  }
}

/**
 * The canvas of a figure in a panel.
 * @param {string} panel
 * @param {string} name
 */
export function canvasOf(panel, name) {
  return `#${panel} [data-name="${name}"] canvas`;
}

export const MAP_MARKS = "#map .leaflet-overlay-pane canvas";

/**
 * Requires that at each width nothing runs out of its panel or off the screen.
 * @param {Page} page
 * @param {string} name For its pictures.
 */
export async function look(page, name) {
  const viewport = page.viewportSize();
  assert(viewport);
  for (const width of WIDTHS) {
    await page.setViewportSize({ width, height: viewport.height });
    await page.waitForFunction(() => {
      const boxes = [document.documentElement, ...document.querySelectorAll("section, figure")];
      return boxes.every((box) => box.scrollWidth <= box.clientWidth);
    });
    await photograph(page, `${name}-${width}`);
  }
  await page.setViewportSize(viewport);
}

/**
 * @param {Page} page
 * @param {string} name
 */
async function photograph(page, name) {
  const folder = process.env.SBDSHORE_SCREENSHOTS;
  if (!folder) return;
  for (const colorScheme of /** @type {const} */ (["dark", "light"])) {
    await page.emulateMedia({ colorScheme });
    await page.evaluate(() => new Promise(requestAnimationFrame));
    await page.screenshot({ path: join(folder, `${name}-${colorScheme}.png`), fullPage: true });
  }
}

/**
 * From the next page on, notes each pair of a plot's labels that are printed over each other.
 * Returns a function that gives how many labels there have been, and those pairs.
 * @param {Page} page
 */
export async function watchLabels(page) {
  await page.addInitScript(() => {
    const seen = { labels: 0, overprints: /** @type {string[]} */ ([]) };
    Object.assign(window, { seen });
    /** @type {WeakMap<object, { text: string, left: number, right: number, middle: number }[]>} */
    const printed = new WeakMap();
    const canvas = CanvasRenderingContext2D.prototype;
    const { fillText, clearRect } = canvas;
    canvas.clearRect = function (...area) {
      printed.delete(this);
      clearRect.apply(this, area);
    };
    canvas.fillText = function (text, x, y) {
      const { width } = this.measureText(text);
      const left = x - width * (this.textAlign === "right" ? 1 : 0.5);
      const middle = this.textBaseline === "top" ? y + 5 : y;
      const label = { text, left, right: left + width, middle };
      const others = printed.get(this) ?? [];
      for (const other of others) {
        const isOver =
          other.left < label.right && left < other.right && Math.abs(other.middle - middle) < 9;
        if (isOver && other.text && text) seen.overprints.push(`${other.text} and ${text}`);
      }
      printed.set(this, [...others, label]);
      seen.labels += 1;
      fillText.call(this, text, x, y);
    };
  });
  /** @returns {Promise<{ labels: number, overprints: string[] }>} */
  return () => page.evaluate("seen");
}
