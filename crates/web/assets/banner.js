// The red banner that says why a page may be out of date.

import { byId, setText } from "./dom.js";
import { steadily } from "./steady.js";

/** What is wrong with each part of the page. The first that has a fault is told. */
const faults = { text: "", plots: "" };

/**
 * @param {keyof typeof faults} part
 * @param {string} fault Empty once the part is up to date again.
 */
export function tell(part, fault) {
  if (faults[part] === fault) return;
  faults[part] = fault;
  const told = faults.text || faults.plots;
  steadily(() => {
    byId("offline").hidden = !told;
    setText(byId("offline-cause"), told);
    document.body.classList.toggle("stale", faults.text !== "");
  });
}
