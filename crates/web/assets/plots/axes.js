// The axes that the plots share.

import { colour } from "../dom.js";

export const FONT_PX = 11;
const DIGIT_PX = 7;
const DAY_S = 86_400;

/** @param {Partial<import("uplot").Axis>} more */
export function axis(more = {}) {
  return {
    stroke: colour("muted"),
    font: `${FONT_PX}px system-ui`,
    grid: { stroke: colour("line"), width: 1 },
    ticks: { show: false },
    size: 24,
    values: numbers,
    ...more,
  };
}

/**
 * uPlot's own labels stop at three decimals, and so can all read the same.
 * @param {import("uplot")} _
 * @param {number[]} ticks
 */
function numbers(_, ticks) {
  return ticks.map((tick) => String(Number(tick.toPrecision(12))));
}

/** At the left, and as wide as its longest label needs. */
export function leftAxis(space = 30) {
  /** @type {(plot: import("uplot"), labels: string[] | null) => number} */
  const size = (_, labels) =>
    Math.max(42, ...(labels ?? []).map((label) => 12 + DIGIT_PX * label.length));
  return axis({ side: 3, size, space });
}

/**
 * At the bottom, with room for labels as long as those of these values.
 * @param {Values} values
 */
export function bottomAxis(values) {
  const known = values.filter((value) => value !== null);
  const [low, high] = [Math.min(...known), Math.max(...known)];
  const digits = Math.max(Math.abs(low), Math.abs(high)).toFixed(0).length;
  const decimals = high > low ? Math.max(0, Math.ceil(-Math.log10((high - low) / 5))) : 1;
  return axis({ side: 2, space: Math.max(44, DIGIT_PX * (digits + decimals + 3)) });
}

/** In UTC. A time of day has its date under it, wherever that changes. */
export function timeAxis() {
  const date = "\n{D} {MMM}";
  // After the label of each tick come those for a new year, month and day.
  const values = [
    [365 * DAY_S, "{YYYY}", null, null, null, null, null, null, 1],
    [28 * DAY_S, "{MMM}", "\n{YYYY}", null, null, null, null, null, 1],
    [DAY_S, "{D} {MMM}", "\n{YYYY}", null, null, null, null, null, 1],
    [60, "{HH}:{mm}", date, date, date, null, null, null, 1],
    [0.001, "{HH}:{mm}:{ss}", date, date, date, null, null, null, 1],
  ];
  return axis({ size: 40, gap: 7, space: 64, lineGap: 1.2, values });
}
