// One sensor's latest profile, over those before it.

import { colour } from "../dom.js";
import { bottomAxis, leftAxis } from "./axes.js";
import { amount, stamped } from "./words.js";

export const PROFILE_HEIGHT = 330;

/** @param {Sensor} sensor */
export const isInMainTable = (sensor) => !sensor.name.includes(".");

/**
 * The index of the number that is nearest `target`.
 * @param {number[]} numbers
 * @param {number} target
 */
function nearest(numbers, target) {
  const distances = numbers.map((number) => Math.abs(number - target));
  return distances.indexOf(Math.min(...distances));
}

/**
 * @param {Sensor} sensor
 * @param {Plots} plots
 * @returns {Drawing}
 */
export function profiles(sensor, plots) {
  const { noun, level, depths } = plots;
  // An older profile must never pass for the latest.
  const latest = sensor.has_latest ? sensor.profiles.at(-1) : undefined;
  const drawn = sensor.profiles.length > 0 ? sensor.profiles : [{ levels: [0], values: [null] }];
  const data = uPlot.join(drawn.map(({ levels, values }) => [levels, values]));
  const series = drawn.map((profile) => ({
    stroke: colour(profile === latest ? "accent" : "faded"),
    width: profile === latest ? 2 : 1,
    points: { show: profile.levels.length === 1 },
  }));
  /** @type {import("uplot").Scales} */
  const scales = {
    x: {
      time: false,
      ori: 1,
      dir: -1,
      range: (_, top, bottom) => [Math.min(top, 0), Math.max(bottom, 1)],
    },
    y: { ori: 0 },
  };
  const axes = [leftAxis(36), bottomAxis(drawn.flatMap(({ values }) => values))];
  /** @type {Drawing["describe"]} */
  const describe = (_, index) => {
    if (!latest)
      return `no good value in ${plots.latest ? `${noun} ${plots.latest.dive}` : "the latest"}`;
    if (index === null) {
      const against = `${sensor.unit} against ${level.unit}`;
      return plots.latest ? against : `${against}, ${stamped(noun, latest)}`;
    }
    const row = nearest(latest.levels, data[0][index]);
    const at = latest.levels[row];
    const metres = depths?.values[depths.levels.indexOf(at)];
    const depth = typeof metres === "number" ? ` (${metres.toFixed(1)} m)` : "";
    return `${amount(latest.values[row], sensor)} at ${amount(at, level)}${depth}`;
  };
  const options = { height: PROFILE_HEIGHT, scales, axes, series: [{}, ...series] };
  // Some tables come only now and then, as a float's descent does.
  const isMinor = sensor.is_minor || (sensor.profiles.length === 0 && !isInMainTable(sensor));
  return { quantity: sensor, options, data, describe, isMinor, isLacking: !latest };
}
