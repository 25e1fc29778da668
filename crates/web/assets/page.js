// Keeps a page up to date. The server writes all its text; scripts add the map and the plots.

import { byId, get } from "./dom.js";
import { Chart } from "./map.js";
import { VehiclePlots } from "./vehicle.js";

const POLL_MS = 2000;

const chart = new Chart(byId("map"));
const plots = document.getElementById("profiles") && new VehiclePlots();
/** The version of the data that is drawn. */
let drawn = "";

async function draw() {
  const { url = "", version = "" } = byId("data").dataset;
  if (version === drawn) return;
  const data = await (await get(url)).json();
  if (plots) {
    plots.show(data);
    chart.showTrack(data);
  } else {
    chart.showFleet(data);
  }
  drawn = version;
}

/** Fetches this page again, and takes over the parts of it that have changed. */
async function refresh() {
  const address = location.href;
  const fresh = new DOMParser().parseFromString(await (await get(address)).text(), "text/html");
  // The filter may have changed while the answer was on its way.
  if (address !== location.href) return;
  document.title = fresh.title;
  const tail = document.getElementById("tail");
  const following = tail && tail.scrollHeight - tail.scrollTop - tail.clientHeight < 30;
  for (const part of fresh.querySelectorAll("[data-live]")) {
    const old = byId(part.id);
    // Someone may be copying a position.
    const selection = getSelection();
    const selected = selection && !selection.isCollapsed && old.contains(selection.anchorNode);
    if (!selected && !old.isEqualNode(part)) old.replaceWith(part);
  }
  if (following) tail.scrollTop = tail.scrollHeight;
}

/** @param {() => Promise<void>} step */
async function attempt(step) {
  try {
    await step();
    await draw();
    byId("offline").hidden = true;
  } catch (error) {
    byId("offline").hidden = false;
    byId("offline-cause").textContent = error instanceof Error ? error.message : "";
  }
}

const filter = document.querySelector("input[name=q]");
if (filter instanceof HTMLInputElement) {
  filter.addEventListener("input", () => {
    history.replaceState(null, "", filter.value ? `?q=${encodeURIComponent(filter.value)}` : "/");
    attempt(refresh);
  });
}

await attempt(async () => document.getElementById("tail")?.scrollTo(0, 1e9));
for (;;) {
  await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  if (!document.hidden) await attempt(refresh);
}
