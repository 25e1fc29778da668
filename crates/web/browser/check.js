// Drives the page in Chromium. tests/suite/web/browser.rs starts the station, and runs
//
//     node check.js SCENE URL
//
// SCENE is a file in scenes/. With SBDSHORE_SCREENSHOTS naming a folder, it leaves pictures there.

import assert from "node:assert/strict";
import { close, faults } from "./browser.js";

try {
  await import(`./scenes/${process.argv[2]}.js`);
} catch (error) {
  console.error(faults);
  throw error;
} finally {
  await close();
}
assert.deepEqual(faults, []);
