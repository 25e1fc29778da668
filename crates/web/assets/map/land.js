// The coastline, from world-atlas's TopoJSON.

import { get } from "../request.js";

/**
 * @typedef {object} Topology
 * @property {{ scale: number[], translate: number[] }} transform
 * @property {number[][][]} arcs Each point is a step from the one before.
 * @property {{ land: { geometries: { arcs: number[][][] }[] } }} objects
 */

/**
 * Moves each longitude by whole turns to lie nearest the one before, so that a line crosses the
 * date line and not the whole map.
 * @param {Place[]} places
 * @returns {Place[]}
 */
export function unwrapped(places, near = places[0]?.[1]) {
  return places.map(([north, east]) => {
    near = east + 360 * Math.round((near - east) / 360);
    return [north, near];
  });
}

/** @returns {Promise<Place[][][]>} Polygons, each a list of rings. */
export async function land() {
  /** @type {Topology} */
  const { transform, arcs, objects } = await (
    await get("/assets/vendor/world-atlas/land-50m.json")
  ).json();
  const { scale, translate } = transform;
  const lines = arcs.map((steps) => {
    let [x, y] = [0, 0];
    return steps.map(([dx, dy]) => {
      [x, y] = [x + dx, y + dy];
      return /** @type {Place} */ ([y * scale[1] + translate[1], x * scale[0] + translate[0]]);
    });
  });
  /** @param {number[]} indices */
  const ring = (indices) => {
    const places = unwrapped(indices.flatMap((i) => (i < 0 ? lines[~i].toReversed() : lines[i])));
    const [first, last] = [places[0][1], places[places.length - 1][1]];
    // Antarctica goes all the way round, and closes over the pole.
    if (Math.abs(last - first) > 180) places.push([-90, last], [-90, first]);
    return places;
  };
  return objects.land.geometries.flatMap(({ arcs }) => arcs.map((rings) => rings.map(ring)));
}
