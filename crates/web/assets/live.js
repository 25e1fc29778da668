// Keeps the text of a page up to date. The server writes all of it.

import { tell } from "./banner.js";
import { byId, setText } from "./dom.js";
import { get, NO_ANSWER, reasonOf } from "./request.js";
import { steadily } from "./steady.js";

/** With no answer for this long the banner shows, though the answer is still awaited. */
const PATIENCE_MS = 5000;
const REQUEST_LIMIT_MS = 30_000;

/** Tells the map and the plots that the text has been fetched again. */
export const updates = new EventTarget();

/** When the text on show came, by this device's clock. */
let answeredAt = Date.now();
let requests = 0;
/** The request whose answer is on show. Answers may overtake each other. */
let shownRequest = 0;

/** Fetches this page again, and changes only what has changed. */
export async function refresh() {
  requests += 1;
  const request = requests;
  /** @param {string} reason */
  const fail = (reason) => request > shownRequest && goStale(reason);
  const slow = setTimeout(() => fail(NO_ANSWER), PATIENCE_MS);
  try {
    const text = await (await get(location.href, REQUEST_LIMIT_MS)).text();
    if (request < shownRequest) return;
    show(new DOMParser().parseFromString(text, "text/html"));
    shownRequest = request;
  } catch (error) {
    fail(reasonOf(error));
  } finally {
    clearTimeout(slow);
  }
}

/** @param {Document} fresh */
function show(fresh) {
  const parts = [...fresh.querySelectorAll("[data-live]")];
  // A ship's or a hotel's network may answer with a page of its own.
  if (parts.length === 0) throw new Error("Something else answers in place of the station.");
  document.title = fresh.title;
  steadily(() => {
    for (const part of parts) {
      const old = document.getElementById(part.id);
      if (old && !old.isEqualNode(part)) Idiomorph.morph(old, part);
    }
  });
  answeredAt = Date.now();
  tell("text", "");
  updates.dispatchEvent(new Event("update"));
}

/** @param {string} reason */
function goStale(reason) {
  const asOf = byId("clock").dataset.time ?? "";
  tell(
    "text",
    `${reason} This page shows how things were at ${asOf.slice(0, 19).replace("T", " ")} UTC.`,
  );
  // An old fix must not go on calling itself a new one.
  const now = Date.parse(asOf) + Date.now() - answeredAt;
  for (const time of document.querySelectorAll("time")) {
    setText(time, `${age((now - Date.parse(time.dateTime)) / 1000)} ago`);
  }
}

/**
 * As the station words it.
 * @param {number} seconds
 */
function age(seconds) {
  const units = Object.entries({ d: 86_400, h: 3600, min: 60 });
  const [unit, size] = units.find(([, size]) => seconds >= 2 * size) ?? ["s", 1];
  return `${Math.max(Math.floor(seconds / size), 0)} ${unit}`;
}

/** @param {number} everyMs */
export async function poll(everyMs) {
  document.addEventListener("visibilitychange", () => document.hidden || refresh());
  for (;;) {
    await new Promise((resolve) => setTimeout(resolve, everyMs));
    if (!document.hidden) await refresh();
  }
}

/**
 * Puts what a person has typed into the page's address, and shows the page for it.
 * @param {string} name
 * @param {string} value
 */
export function setQuery(name, value) {
  const query = value ? `?${new URLSearchParams({ [name]: value })}` : "";
  history.replaceState(null, "", location.pathname + query);
  return refresh();
}
