// Checks of how a page looks: what its canvases hold, and whether it fits each screen.

import assert from "node:assert/strict";
import { join } from "node:path";

/** @typedef {import("playwright-core").Page} Page */

const WIDTHS = [390, 1024, 1400];

/**
 * Waits until a canvas has a colour, or with `isThere` false until it has axes and lacks it.
 * @param {Page} page
 * @param {string} selector
 * @param {string} wanted A colour of the style sheet, or "many" for more than any axes have.
 */
export async function painted(page, selector, wanted, isThere = true) {
  await page.waitForFunction(
    ({ selector, wanted, isThere }) => {
      const canvas = document.querySelector(selector);
      if (!(canvas instanceof HTMLCanvasElement) || canvas.width === 0) return false;
      // A copy, as Chromium warns of a canvas that is read often.
      const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
      copy?.drawImage(canvas, 0, 0);
      const bytes = copy?.getImageData(0, 0, canvas.width, canvas.height).data;
      const solid = new Uint32Array(bytes?.buffer ?? []).filter((pixel) => pixel >>> 24 === 255);
      if (wanted === "many") return new Set(solid).size > 60;
      const hex = getComputedStyle(document.body).getPropertyValue(`--${wanted}`).slice(1);
      const pixel = Number.parseInt(`ff${hex.slice(4)}${hex.slice(2, 4)}${hex.slice(0, 2)}`, 16);
      const count = solid.filter((each) => each === pixel).length;
      return isThere ? count > 20 : count === 0 && solid.length > 0;
    },
    { selector, wanted, isThere },
    { polling: 100 },
  );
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
    /** @type {WeakMap<object, { text: string, left: number, right: number, y: number }[]>} */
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
      const label = { text, left, right: left + width, y };
      const others = printed.get(this) ?? [];
      for (const other of others) {
        const isOver = other.left < label.right && left < other.right && Math.abs(other.y - y) < 9;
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
