// The recovery view on a phone: light, whole without scripts, and following the phone with them.

import assert from "node:assert/strict";
import { ask, newPage, url } from "../browser.js";
import { look } from "../looks.js";

const address = `${url}/vehicle/m/13/recovery`;
const viewport = { width: 390, height: 740 };
await ask("13 aborts");

const plain = await newPage({ viewport, javaScriptEnabled: false });
await plain.goto(address);
assert.equal(await plain.innerText("#last-fix .position"), "32 30.00N 119 00.00W");
assert.match(await plain.innerText("#known"), /0\.50 kn toward 180°/);
assert.match(await plain.innerText("#expected"), /32 29\.\d\dN 119 00\.00W\s+within /);
await plain.fill("input[name=from]", "32 20.0N 119 00.0W");
await plain.click("#boat button");
await plain.waitForSelector("#steer >> text=/10.01 nm .*, bearing 000 true to the last fix/");
assert.match(await plain.innerText("#steer .course"), /^000° 9\.\d\d nm$/);
await plain.fill("input[name=from]", "<b>here</b>");
await plain.click("#boat button");
await plain.waitForSelector("#steer >> text=That is not a position");
assert.equal(await plain.inputValue("input[name=from]"), "<b>here</b>");

const geolocation = { latitude: 32.5, longitude: -118.98 };
const phone = await newPage({ viewport, geolocation, permissions: ["geolocation"] });
await phone.goto(address);
await phone.click("#locate");
await phone.waitForSelector("#steer >> text=/1.01 nm .*, bearing 270 true to the last fix/");
const bytes = await phone.evaluate(() =>
  performance
    .getEntries()
    .reduce(
      (sum, it) => sum + (it instanceof PerformanceResourceTiming ? it.decodedBodySize : 0),
      0,
    ),
);
assert(bytes < 60_000, `the page and its files are ${bytes} bytes`);
await look(phone, "recovery");

await phone.fill("input[name=from]", "32 2");
await ask("13 drifts on");
// As when the phone is taken out of a pocket.
await phone.evaluate(() => document.dispatchEvent(new Event("visibilitychange")));
await phone.waitForSelector("#last-fix >> text=32 29.90N");
assert.equal(await phone.inputValue("input[name=from]"), "32 2");
