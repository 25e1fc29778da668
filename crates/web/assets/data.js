// Fetches the JSON of a page's map and plots whenever the page says that it has changed.
//
// A long mission takes a while to read, so this never holds up the page's text.

import { tell } from "./banner.js";
import { byId, onNewColours } from "./dom.js";
import { updates } from "./live.js";
import { get, reasonOf } from "./request.js";
import { steadily } from "./steady.js";

/**
 * @template Data
 * @param {(data: Data, url: string) => void} draw
 */
export function followData(draw) {
  let drawn = "";
  let isFetching = false;
  let redraw = () => {};

  async function fetchIfChanged() {
    const { url = "", version = "" } = byId("data").dataset;
    if (isFetching || drawn === url + version) return;
    isFetching = true;
    /** @type {Data} */
    let data;
    try {
      data = await (await get(url)).json();
    } catch (error) {
      return tell("plots", `The map and the plots may be out of date. ${reasonOf(error)}`);
    } finally {
      isFetching = false;
    }
    tell("plots", "");
    drawn = url + version;
    redraw = () => steadily(() => draw(data, url));
    redraw();
    // The page may have moved on meanwhile.
    fetchIfChanged();
  }

  onNewColours(() => redraw());
  updates.addEventListener("update", fetchIfChanged);
  fetchIfChanged();
}
