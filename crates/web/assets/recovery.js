// The recovery view: takes the boat's position as typed, or from the phone.

import { byId, setText } from "./dom.js";
import { setQuery } from "./live.js";

/** A phone gives its position every second, which is more than a poor link should carry. */
const LEAST_INTERVAL_MS = 10_000;

const from = /** @type {HTMLInputElement} */ (document.querySelector("input[name=from]"));
const button = byId("locate");
/** @type {number | undefined} */
let watch;
let sentAt = 0;

/** @param {GeolocationPosition} position */
function take({ coords, timestamp }) {
  if (Date.now() - sentAt < LEAST_INTERVAL_MS) return;
  sentAt = Date.now();
  from.value = `${coords.latitude.toFixed(5)},${coords.longitude.toFixed(5)}`;
  const time = new Date(timestamp).toISOString().slice(11, 19);
  const error = Math.round(coords.accuracy);
  setText(byId("located"), `By this phone at ${time} UTC, to within ${error} m.`);
  setQuery("from", from.value);
}

/** @param {GeolocationPositionError} error */
function fail(error) {
  const isDenied = error.code === error.PERMISSION_DENIED;
  if (isDenied) follow(false);
  const cause = isDenied ? "The browser may not use its position" : "This phone has no position";
  setText(byId("located"), `${cause}. Type the boat's position instead.`);
}

/** @param {boolean} isWanted */
function follow(isWanted) {
  if (watch !== undefined) navigator.geolocation.clearWatch(watch);
  sentAt = 0;
  const options = { enableHighAccuracy: true, timeout: 30_000 };
  watch = isWanted ? navigator.geolocation.watchPosition(take, fail, options) : undefined;
  setText(button, isWanted ? "Stop following this phone" : "Follow this phone's position");
  setText(byId("located"), isWanted ? "Waiting for this phone's position." : "");
}

// If the link is down, a new page would replace the last known position with the browser's error.
byId("boat").addEventListener("submit", (event) => {
  event.preventDefault();
  setQuery("from", from.value);
});

// A browser gives its position only to a page on HTTPS or on localhost.
if (isSecureContext && "geolocation" in navigator) {
  button.hidden = false;
  button.addEventListener("click", () => follow(watch === undefined));
  from.addEventListener("input", () => follow(false));
}
