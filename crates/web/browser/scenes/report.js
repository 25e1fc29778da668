// The report has the urgent first, and follows new mail.

import assert from "node:assert/strict";
import { ask, newPage, url } from "../browser.js";
import { look } from "../looks.js";

const page = await newPage();
/** @param {string} name */
const card = (name) => page.locator("#vehicles section", { hasText: name });

await page.goto(url);
await page.click("header >> text=Report");
await card("0012 (m)").getByText("8 dives: 1 to 8").waitFor();
await ask("12 dives");
await ask("13 aborts");
await card("0012 (m)").getByText("9 dives: 1 to 9").waitFor();
await page.waitForSelector("#vehicles section:first-child >> text=It has aborted");
await look(page, "report");

await page.click("nav >> text=12h");
await card("0012 (m)").getByText("4 dives: 6 to 9").waitFor();
assert.equal(await page.innerText("[aria-current]"), "12h");
await card("0013 (m)").locator("a").click();
await page.waitForURL(`${url}/vehicle/m/13`);
