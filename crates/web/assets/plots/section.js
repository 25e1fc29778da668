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

/**
 * @param {number[]} numbers
 * @param {number} share
 */
function quantile(numbers, share) {
  return Float64Array.from(numbers).sort()[Math.floor(share * numbers.length)];
}

/**
 * Neither a few wild values, nor dives in quite other water such as a test tank's, may take the
 * whole scale.
 * @param {Sensor} sensor
 */
function colourScale({ section, unit }) {
  const columns = section.map(({ values }) => values.filter((value) => value !== null));
  const lows = columns.map((values) => Math.min(...values));
  const highs = columns.map((values) => Math.max(...values));
  const [usualLow, usualHigh] = [quantile(lows, 0.25), quantile(highs, 0.75)];
  const far = 3 * (usualHigh - usualLow);
  /** @type {(_: number[], i: number) => boolean} */
  const counts = (_, i) =>
    i === columns.length - 1 || (highs[i] >= usualLow - far && lows[i] <= usualHigh + far);
  const values = columns.filter(counts).flat();
  const [low, high] = [0.005, 0.995].map((share) => quantile(values, share));
  if (unit !== "m/s") return { ramp: RISING, low, high };
  const fastest = Math.max(-low, high, 0.001);
  return { ramp: SIGNED, low: -fastest, high: fastest };
}

/**
 * The times between which each dive is drawn, in every section. A dive in which one sensor has no
 * value is thus blank in its section. So is a silence that is long beside the gaps around it.
 * @param {Sensor[]} sensors
 */
function spans(sensors) {
  const times = [...new Set(sensors.flatMap(({ section }) => section.map(({ time }) => time)))];
  times.sort((a, b) => a - b);
  const gaps = times.slice(1).map((time, i) => time - times[i]);
  /** @param {number} i Of the gap, which may lie before the first dive or after the last. */
  const reach = (i) => {
    const usual = quantile(gaps.slice(Math.max(i - 3, 0), i + 4), 0.49) ?? 3600;
    return (gaps[i] <= 4 * usual ? gaps[i] : usual) / 2;
  };
  return new Map(times.map((time, i) => [time, [time - reach(i - 1), time + reach(i)]]));
}

/**
 * @param {Sensor} sensor
 * @param {Plots} plots
 * @param {DiveLink} [diveLink]
 * @returns {Drawing}
 */
export function section(sensor, { noun, level, sensors, section_step: step }, diveLink) {
  const columns = sensor.section;
  const times = columns.map(({ time }) => time);
  const edges = spans(sensors);
  const allEdges = [...edges.values()].flat();
  const { ramp, low, high } = colourScale(sensor);
  const bottom = step * Math.max(...columns.map(({ values }) => values.length));
  /** @param {import("uplot")} plot */
  const paint = (plot) => {
    /** @type {(value: number, scale: string) => number} */
    const pixel = (value, scale) => Math.round(plot.valToPos(value, scale, true));
    plot.ctx.save();
    for (const { time, values } of columns) {
      const [left, right] = (edges.get(time) ?? []).map((edge) => pixel(edge, "x"));
      values.forEach((value, cell) => {
        if (value === null) return;
        const [top, end] = [pixel(cell * step, "y"), pixel((cell + 1) * step, "y")];
        plot.ctx.fillStyle = shade(ramp, (value - low) / (high - low || 1));
        plot.ctx.fillRect(left, top, Math.max(right - left, 1), end - top);
      });
    }
    plot.ctx.restore();
  };
  /** @type {import("uplot").Scales} */
  const scales = {
    x: { range: () => [allEdges[0], allEdges[allEdges.length - 1]] },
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
