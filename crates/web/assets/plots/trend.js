// Lines from left to right: a value dive by dive, or sample by sample.

import { colour } from "../dom.js";
import { bottomAxis, leftAxis, timeAxis } from "./axes.js";
import { amount } from "./words.js";

const HEIGHT = 145;
const HOUR_S = 3600;

/** @param {boolean} spanGaps */
function line(spanGaps) {
  const stroke = colour("accent");
  return [{}, { stroke, width: 1.5, spanGaps, points: { size: 4, fill: stroke } }];
}

/** @type {import("uplot").Range.Function} */
function valueRange(_, low, high) {
  const margin = Math.abs(low) / 10 || 1;
  return low === high ? [low - margin, high + margin] : uPlot.rangeNum(low, high, 0.1, true);
}

/**
 * @param {Trend} trend
 * @param {Trends} trends
 * @param {string} noun
 * @param {DiveLink} [diveLink]
 * @returns {Drawing}
 */
export function trend(trend, { dives, times }, noun, diveLink) {
  const last = trend.values.findLastIndex((value) => value !== null);
  const [start, end] = [times[0], times[times.length - 1]];
  /** @type {import("uplot").Scales} */
  const scales = {
    x: { range: end > start ? [start, end] : [start - HOUR_S, end + HOUR_S] },
    y: { range: valueRange },
  };
  return {
    quantity: trend,
    options: { height: HEIGHT, scales, series: line(true), axes: [timeAxis(), leftAxis(24)] },
    data: [times, trend.values],
    link: diveLink && ((index) => diveLink(dives[index], times[index])),
    describe: (_, index) =>
      `${amount(trend.values[index ?? last], trend)}, ${noun} ${dives[index ?? last]}`,
  };
}

/**
 * @param {Series} series
 * @returns {Drawing}
 */
export function series(series, isDepth = false) {
  const { steps, values, along } = series;
  /** @type {import("uplot").Scales} */
  const scales = { x: { time: false }, y: { range: valueRange, dir: isDepth ? -1 : 1 } };
  const axes = [bottomAxis([steps[0], steps[steps.length - 1]]), leftAxis(24)];
  return {
    quantity: series,
    options: { height: HEIGHT, scales, series: line(false), axes },
    data: [steps, values],
    describe(_, index) {
      if (index === null) return `${series.unit} against ${along.unit || along.label}`;
      const step = along.unit ? amount(steps[index], along) : `${along.label} ${steps[index]}`;
      return `${amount(values[index], series)} at ${step}`;
    },
  };
}
