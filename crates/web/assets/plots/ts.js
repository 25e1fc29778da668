// The T-S diagram: the latest dive as a line, over earlier ones and the lines of equal density.

import { colour } from "../dom.js";
import { bottomAxis, FONT_PX, leftAxis } from "./axes.js";
import { PROFILE_HEIGHT } from "./profiles.js";

/** @typedef {(point: number[]) => [number, number]} ToPixel */

/**
 * @param {CanvasRenderingContext2D} canvas
 * @param {[number, number][]} pixels
 */
function stroke(canvas, pixels) {
  canvas.beginPath();
  for (const pixel of pixels) canvas.lineTo(...pixel);
  canvas.stroke();
}

/**
 * Each is labelled where it leaves the plot at the top or at the right.
 * @param {CanvasRenderingContext2D} canvas
 * @param {TsDiagram} diagram
 * @param {ToPixel} toPixel
 */
function paintIsopycnals(canvas, { isopycnals, salinity_range: [fresh, salt] }, toPixel) {
  const ratio = devicePixelRatio;
  canvas.strokeStyle = colour("line");
  canvas.fillStyle = colour("muted");
  canvas.lineWidth = 1.5 * ratio;
  canvas.font = `${(FONT_PX - 1) * ratio}px system-ui`;
  canvas.textAlign = "right";
  canvas.textBaseline = "top";
  for (const { sigma0_kg_m3, points } of isopycnals) {
    stroke(canvas, points.map(toPixel));
    const end = points.findLast(([salinity]) => salinity <= salt);
    if (!end || end === points[0] || end[0] < fresh + (salt - fresh) / 8) continue;
    const [x, y] = toPixel(end);
    canvas.fillText(String(sigma0_kg_m3), x - 2 * ratio, y + 2 * ratio);
  }
}

/**
 * @param {import("uplot")} plot
 * @param {TsDiagram} diagram
 */
function paint(plot, diagram) {
  const { ctx: canvas, bbox } = plot;
  const ratio = devicePixelRatio;
  /** @type {ToPixel} */
  const toPixel = ([x, y]) => [plot.valToPos(x, "x", true), plot.valToPos(y, "y", true)];
  canvas.save();
  canvas.beginPath();
  canvas.rect(bbox.left, bbox.top, bbox.width, bbox.height);
  canvas.strokeStyle = colour("line");
  canvas.stroke();
  canvas.clip();
  paintIsopycnals(canvas, diagram, toPixel);
  canvas.fillStyle = colour("idle");
  diagram.earlier.forEach(({ points }, i) => {
    canvas.globalAlpha = 0.15 + (0.45 * (i + 1)) / diagram.earlier.length;
    for (const [x, y] of points.map(toPixel)) {
      canvas.fillRect(x - ratio, y - ratio, 2 * ratio, 2 * ratio);
    }
  });
  canvas.globalAlpha = 1;
  canvas.strokeStyle = colour("accent");
  canvas.lineWidth = 2 * ratio;
  canvas.lineJoin = "round";
  stroke(canvas, (diagram.latest?.points ?? []).map(toPixel));
  canvas.restore();
}

/**
 * @param {import("uplot")} plot
 * @param {Curve[]} curves
 */
function underPointer(plot, curves) {
  const { left = 0, top = 0 } = plot.cursor;
  const all = curves.flatMap(({ dive, points }) =>
    points.map((point) => {
      const [x, y] = [plot.valToPos(point[0], "x"), plot.valToPos(point[1], "y")];
      return { dive, point, distance: Math.hypot(x - left, y - top) };
    }),
  );
  return all.reduce((best, other) => (other.distance <= best.distance ? other : best));
}

/**
 * @param {TsDiagram} diagram
 * @param {Plots} plots
 * @returns {Drawing}
 */
export function tsDiagram(diagram, { noun, latest: stamp }) {
  const { salinity_range, temperature_range, earlier, latest } = diagram;
  /** @type {import("uplot").Scales} */
  const scales = { x: { time: false, range: salinity_range }, y: { range: temperature_range } };
  const grid = { show: false };
  const axes = [bottomAxis(salinity_range), leftAxis(36)].map((axis) => ({ ...axis, grid }));
  const series = [{}, { paths: () => null, points: { show: false } }];
  const hooks = { draw: [(/** @type {import("uplot")} */ plot) => paint(plot, diagram)] };
  return {
    quantity: { name: "ts", label: "T-S", unit: "" },
    options: { height: PROFILE_HEIGHT, scales, axes, series, hooks },
    data: [salinity_range, temperature_range],
    isLacking: !latest,
    describe(plot, index) {
      if (index === null) {
        return latest ? "conservative °C against PSU" : `no good value in ${noun} ${stamp?.dive}`;
      }
      const { dive, point } = underPointer(plot, latest ? [...earlier, latest] : earlier);
      const [psu, degc, dbar] = point;
      return `${degc.toFixed(2)} °C, ${psu.toFixed(3)}, ${dbar.toFixed(0)} dbar, ${noun} ${dive}`;
    },
  };
}
