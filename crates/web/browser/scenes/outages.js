// The page says why it is out of date, and offers a way on.

import assert from "node:assert/strict";
import { ask, expectFailedRequests, newPage, url } from "../browser.js";
import { canvasOf, look, painted } from "../looks.js";

const page = await newPage();
const banner = page.locator("#offline");
// The page's own clock is wound by hand, so the machine's load plays no part.
await page.clock.install({ time: 0 });
await page.clock.pauseAt("2030-01-01");
await page.goto(`${url}/vehicle/m/12`);
await painted(page, canvasOf("profiles", "temperature_degc"), "accent");
await banner.waitFor({ state: "hidden" });

await ask("the daemon hangs");
expectFailedRequests();
await page.clock.runFor(10_000);
assert.match(await banner.innerText(), /^The station does not answer\. This page shows/);
assert.equal(await page.innerText("#facts time"), "6 h ago");
await page.clock.fastForward("05:00:00");
await page.clock.resume();
await page.waitForSelector("#facts time >> text=11 h ago");
await ask("the daemon goes on");
await banner.waitFor({ state: "hidden" });

await ask("a reload removes 12");
const reason = "configuration has no vehicle 0012 on the mission m.";
await banner.getByText(reason).waitFor();
await look(page, "removed");
assert.equal((await page.reload())?.status(), 404);
await page.getByText(reason).waitFor();
await look(page, "failure");
await page.click("main >> text=Back to the fleet");
await page.waitForSelector("#vehicles >> text=0013");
