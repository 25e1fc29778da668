// One sensor's values by level and time, as colours.

import { element } from "../dom.js";
import { leftAxis, timeAxis } from "./axes.js";
import { amount, stamped } from "./words.js";

/** Dark to light, so that order shows without colour vision too. */
const RISING = [
  [13, 22, 82],
  [63, 55, 158],
  [135, 74, 150],
  [205, 98, 108],
  [247, 150, 66],
  [240, 240, 100],
];

/** For a velocity, whose sign matters: blue, through grey at zero, to red. */
const SIGNED = [
  [24, 70, 140],
  [103, 169, 207],
  [232, 232, 228],
  [232, 138, 100],
  [150, 24, 40],
];

/**
 * @param {number[][]} ramp
 * @param {number} fraction
 */
function shade(ramp, fraction) {
  const at = Math.min(Math.max(fraction, 0), 1) * (ramp.length - 1);
  const [low, high] = [ramp[Math.floor(at)], ramp[Math.ceil(at)]];
  return `rgb(${low.map((value, i) => Math.round(value + (high[i] - value) * (at % 1)))})`;
}

/** @param {Sensor} sensor */
function colourScale({ section, unit }) {
  const values = section.flatMap(({ values }) => values.filter((value) => value !== null));
  const sorted = Float64Array.from(values).sort();
  // A few wild values must not take the whole scale.
  const [low, high] = [0.005, 0.995].map((share) => sorted[Math.floor(share * sorted.length)]);
  if (unit !== "m/s") return { ramp: RISING, low, high };
  const fastest = Math.max(-low, high, 0.001);
  return { ramp: SIGNED, low: -fastest, high: fastest };
}

/**
 * The times between which each column is drawn. A long silence stays blank.
 * @param {number[]} times
 */
function spans(times) {
  const gaps = times.slice(1).map((time, i) => time - times[i]);
  const usual = gaps.toSorted((a, b) => a - b)[gaps.length >> 1] || 3600;
  /** @param {number | undefined} gap */
  const reach = (gap) => (gap === undefined || gap > 4 * usual ? usual : gap) / 2;
  return times.map((time, i) => [time - reach(gaps[i - 1]), time + reach(gaps[i])]);
}

/**
 * @param {Sensor} sensor
 * @param {Plots} plots
 * @param {DiveLink} [diveLink]
 * @returns {Drawing}
 */
export function section(sensor, { noun, level, latest, section_step: step }, diveLink) {
  const columns = sensor.section;
  const times = columns.map(({ time }) => time);
  const edges = spans(times);
  const { ramp, low, high } = colourScale(sensor);
  const bottom = step * Math.max(...columns.map(({ values }) => values.length));
  /** @param {import("uplot")} plot */
  const paint = (plot) => {
    /** @type {(value: number, scale: string) => number} */
    const pixel = (value, scale) => Math.round(plot.valToPos(value, scale, true));
    plot.ctx.save();
    columns.forEach(({ values }, i) => {
      const [left, right] = edges[i].map((time) => pixel(time, "x"));
      values.forEach((value, cell) => {
        if (value === null) return;
        const [top, end] = [pixel(cell * step, "y"), pixel((cell + 1) * step, "y")];
        plot.ctx.fillStyle = shade(ramp, (value - low) / (high - low || 1));
        plot.ctx.fillRect(left, top, Math.max(right - left, 1), end - top);
      });
    });
    plot.ctx.restore();
  };
  // The section of a sensor that has stopped ends in a blank.
  const [lastStart, lastEnd] = edges[edges.length - 1];
  const end = Math.max(lastEnd, (latest?.time ?? 0) + (lastEnd - lastStart) / 2);
  /** @type {import("uplot").Scales} */
  const scales = {
    x: { range: () => [edges[0][0], end] },
    y: { dir: -1, range: () => [0, bottom] },
  };
  const series = [{}, { paths: () => null, points: { show: false } }];
  const axes = [timeAxis(), leftAxis()];
  const bar = element("i");
  bar.style.background = `linear-gradient(to right, ${ramp.map((rgb) => `rgb(${rgb})`)})`;
  return {
    quantity: sensor,
    options: { height: 230, scales, axes, series, hooks: { draw: [paint] } },
    data: [times, times.map(() => 0)],
    key: [low.toPrecision(4), bar, `${high.toPrecision(4)} ${sensor.unit}`],
    link: diveLink && ((index) => diveLink(columns[index].dive, columns[index].time)),
    describe(plot, index) {
      if (index === null) return `against ${level.unit} and time`;
      const depth = plot.posToVal(plot.cursor.top ?? 0, "y");
      const value = amount(columns[index].values[Math.floor(depth / step)], sensor);
      return `${value} near ${amount(Math.round(depth), level)}, ${stamped(noun, columns[index])}`;
    },
  };
}
