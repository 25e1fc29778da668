// The three kinds of plot: profiles, a section over time, and a trend.

import { colour, element } from "./dom.js";

/** Dark to light, so that order shows without colour vision too. */
const RAMP = [
  [13, 22, 82],
  [63, 55, 158],
  [135, 74, 150],
  [205, 98, 108],
  [247, 150, 66],
  [240, 240, 100],
];

/** @param {number} fraction */
function shade(fraction) {
  const at = Math.min(Math.max(fraction, 0), 1) * (RAMP.length - 1);
  const [low, high] = [RAMP[Math.floor(at)], RAMP[Math.ceil(at)]];
  return `rgb(${low.map((value, i) => Math.round(value + (high[i] - value) * (at % 1)))})`;
}

/** @param {number} seconds */
export function utc(seconds) {
  return `${new Date(seconds * 1000).toISOString().slice(0, 16).replace("T", " ")}Z`;
}

/**
 * @param {number | null | undefined} value
 * @param {Quantity} quantity
 */
function amount(value, { unit }) {
  return typeof value === "number" ? `${Number(value.toPrecision(6))} ${unit}`.trim() : "no value";
}

/** @param {Partial<import("uplot").Axis>} more */
function axis(more = {}) {
  const line = { stroke: colour("line"), width: 1 };
  return {
    stroke: colour("muted"),
    font: "11px system-ui",
    grid: line,
    ticks: { show: false },
    ...more,
  };
}

/** Dates and 24-hour times, by the seconds from one tick to the next. */
const timeAxis = () =>
  axis({
    size: 24,
    space: 70,
    values: [
      [365 * 86_400, "{YYYY}"],
      [28 * 86_400, "{MMM} {YYYY}"],
      [86_400, "{D} {MMM}"],
      [1, "{D} {MMM} {HH}h{mm}"],
    ],
  });

/** A captioned plot that fills its width. The caption reads out what is under the pointer. */
export class Figure {
  root = element("figure");
  #readout = element("span", "", "readout");
  #plot;
  #observer;

  /**
   * @param {HTMLElement} parent
   * @param {Quantity} quantity
   * @param {Omit<import("uplot").Options, "width">} options
   * @param {import("uplot").AlignedData} data
   * @param {(plot: import("uplot"), index: number | null) => string} describe
   */
  constructor(parent, quantity, options, data, describe) {
    const caption = element("figcaption");
    caption.append(element("b", quantity.label), this.#readout);
    this.root.dataset.name = quantity.name;
    this.root.append(caption);
    parent.append(this.root);
    /** @param {import("uplot")} plot */
    const read = (plot) => (this.#readout.textContent = describe(plot, plot.cursor.idx ?? null));
    this.#plot = new uPlot(
      {
        width: this.root.clientWidth,
        legend: { show: false },
        cursor: { drag: { x: false, y: false }, points: { show: false } },
        tzDate: (seconds) => uPlot.tzDate(new Date(seconds * 1000), "Etc/UTC"),
        ...options,
        hooks: { ...options.hooks, setCursor: [read], ready: [read] },
      },
      data,
      this.root,
    );
    this.#observer = new ResizeObserver(() => {
      const width = this.root.clientWidth;
      if (width !== this.#plot.width) this.#plot.setSize({ width, height: options.height });
    });
    this.#observer.observe(this.root);
  }

  remove() {
    this.#observer.disconnect();
    this.#plot.destroy();
    this.root.remove();
  }
}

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
 * The latest profile over those before it.
 * @param {HTMLElement} parent
 * @param {Sensor} sensor
 * @param {Plots} plots
 */
export function profiles(parent, sensor, { level, depths }) {
  const data = uPlot.join(sensor.profiles.map(({ levels, values }) => [levels, values]));
  const latest = sensor.profiles[sensor.profiles.length - 1];
  const series = sensor.profiles.map((profile) => ({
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
  // Ten-digit counts need more room than degrees do.
  const digits = Math.abs(latest.values.find((value) => value !== null) ?? 0).toFixed(0).length;
  const space = Math.max(48, 10 * digits);
  const axes = [axis({ side: 3, size: 42, space: 36 }), axis({ side: 2, size: 24, space })];
  const options = { height: 330, scales, axes, series: [{}, ...series] };
  return new Figure(parent, sensor, options, data, (_, index) => {
    if (index === null) return `${sensor.unit} against ${level.unit}`;
    const row = nearest(latest.levels, data[0][index]);
    const at = latest.levels[row];
    const metres = depths?.dive === latest.dive ? depths.values[depths.levels.indexOf(at)] : null;
    const depth = typeof metres === "number" ? ` (${metres.toFixed(1)} m)` : "";
    return `${amount(latest.values[row], sensor)} at ${amount(at, level)}${depth}`;
  });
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
 * @param {HTMLElement} parent
 * @param {Sensor} sensor
 * @param {Plots} plots
 */
export function section(parent, sensor, { noun, level, section_step: step }) {
  const columns = sensor.section;
  const times = columns.map(({ time }) => time);
  const edges = spans(times);
  const values = columns.flatMap(({ values }) => values.filter((value) => value !== null));
  const sorted = Float64Array.from(values).sort();
  // A few wild values must not take the whole scale.
  const [low, high] = [0.005, 0.995].map((share) => sorted[Math.floor(share * sorted.length)]);
  const bottom = step * Math.max(...columns.map(({ values }) => values.length));
  /** @param {import("uplot")} plot */
  const paint = (plot) => {
    /** @type {(value: number, scale: string) => number} */
    const pixel = (value, scale) => Math.round(plot.valToPos(value, scale, true));
    columns.forEach(({ values }, i) => {
      const [left, right] = edges[i].map((time) => pixel(time, "x"));
      values.forEach((value, cell) => {
        if (value === null) return;
        const [top, end] = [pixel(cell * step, "y"), pixel((cell + 1) * step, "y")];
        plot.ctx.fillStyle = shade((value - low) / (high - low || 1));
        plot.ctx.fillRect(left, top, Math.max(right - left, 1), end - top);
      });
    });
  };
  /** @type {import("uplot").Scales} */
  const scales = {
    x: { range: () => [edges[0][0], edges[edges.length - 1][1]] },
    y: { dir: -1, range: () => [0, bottom] },
  };
  const series = [{}, { paths: () => null, points: { show: false } }];
  const axes = [timeAxis(), axis({ size: 42 })];
  const options = { height: 220, scales, axes, series, hooks: { draw: [paint] } };
  const figure = new Figure(parent, sensor, options, [times, times.map(() => 0)], (plot, index) => {
    if (index === null) return `against ${level.unit} and time`;
    const { dive, time, values } = columns[index];
    const depth = plot.posToVal(plot.cursor.top ?? 0, "y");
    const value = amount(values[Math.floor(depth / step)], sensor);
    return `${value} near ${amount(Math.round(depth), level)}, ${noun} ${dive}, ${utc(time)}`;
  });
  const [key, bar] = [element("div", "", "key"), element("i")];
  bar.style.background = `linear-gradient(to right, ${RAMP.map((rgb) => `rgb(${rgb})`)})`;
  key.append(low.toPrecision(4), bar, `${high.toPrecision(4)} ${sensor.unit}`);
  figure.root.append(key);
  return figure;
}

/**
 * @param {HTMLElement} parent
 * @param {Trend} trend
 * @param {Plots} plots
 */
export function trend(parent, trend, { noun, dives, times }) {
  const stroke = colour("accent");
  const series = [{}, { stroke, width: 1.5, spanGaps: true, points: { size: 4, fill: stroke } }];
  const options = { height: 130, series, axes: [timeAxis(), axis({ size: 48, space: 24 })] };
  const last = trend.values.findLastIndex((value) => value !== null);
  return new Figure(parent, trend, options, [times, trend.values], (_, index) => {
    return `${amount(trend.values[index ?? last], trend)}, ${noun} ${dives[index ?? last]}`;
  });
}
