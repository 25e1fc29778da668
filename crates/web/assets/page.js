// Where every page starts. Scripts keep its text up to date, and add the map and the plots.

import { poll } from "./live.js";

const POLL_MS = 2000;
/** A boat's link may be slow, and paid for by the byte. */
const RECOVERY_POLL_MS = 15_000;

const kind = document.querySelector("main")?.className;
poll(kind === "recovery" ? RECOVERY_POLL_MS : POLL_MS);
if (kind === "fleet") await import("./fleet.js");
if (kind === "vehicle") await import("./vehicle.js");
if (kind === "recovery") await import("./recovery.js");
