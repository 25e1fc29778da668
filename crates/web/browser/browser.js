// The browser that a scene drives, and its line to the test that runs the station.

import assert from "node:assert/strict";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { createInterface } from "node:readline";
import { chromium } from "playwright-core";

const WIDE = { width: 1400, height: 900 };
/** This only keeps a broken test from hanging. */
export const DEADLINE_MS = 90_000;
export const url = process.argv[3];
/**
 * Errors of the scripts, and requests to other hosts.
 * @type {string[]}
 */
export const faults = [];

const onPath = (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, "chromium"));
const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
assert(executablePath, "install chromium, or name a browser in CHROMIUM");
const browser = await chromium.launch({ executablePath });
const answers = createInterface({ input: process.stdin });
let mayRequestsFail = false;

/** @param {import("playwright-core").BrowserContextOptions} options */
export async function newPage(options = {}) {
  const page = await browser.newPage({ viewport: WIDE, ...options });
  page.setDefaultTimeout(DEADLINE_MS);
  page.on("pageerror", (error) => faults.push(String(error.stack)));
  page.on("console", (message) => {
    const isExpected = mayRequestsFail && message.text().startsWith("Failed to load resource");
    if (["error", "warning"].includes(message.type()) && !isExpected) faults.push(message.text());
  });
  page.on("request", (request) => {
    if (!request.url().startsWith(url)) faults.push(`it asked for ${request.url()}`);
  });
  return page;
}

export function expectFailedRequests() {
  mayRequestsFail = true;
}

/**
 * Has the test do something to the station, such as deliver mail, and waits until it has.
 * @param {string} step
 */
export async function ask(step) {
  const answer = once(answers, "line");
  console.log(step);
  await answer;
}

export async function close() {
  answers.close();
  await browser.close();
}
