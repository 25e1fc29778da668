// Values and times as a caption words them.

/**
 * @param {number | null | undefined} value
 * @param {{ unit: string }} quantity
 */
export function amount(value, { unit }) {
  return typeof value === "number" ? `${Number(value.toPrecision(6))} ${unit}`.trim() : "no value";
}

/**
 * Such as `dive 7, 2026-01-15 08:30Z`.
 * @param {string} noun
 * @param {Stamp} stamp
 */
export function stamped(noun, { dive, time }) {
  if (time === null) return `${noun} ${dive}`;
  const minute = new Date(time * 1000).toISOString().slice(0, 16).replace("T", " ");
  return `${noun} ${dive}, ${minute}Z`;
}
