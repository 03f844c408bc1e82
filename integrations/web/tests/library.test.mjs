// Runs each function of trials.rs in Chromium.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";

import { visit } from "./chromium.mjs";

const source = readFileSync(new URL("trials.rs", import.meta.url), "utf8");
const names = [...source.matchAll(/^pub async fn (\w+)/gm)].map((match) => match[1]);
assert(names.length > 0);

for (const name of names) {
  test(name.replaceAll("_", " "), { timeout: 600_000 }, async (t) => {
    const { page, complaints } = await visit(t, "/");
    // A panic leaves the trial's promise unsettled.
    const panic = new Promise((resolve) => page.once("pageerror", resolve));
    const run = async (name) => {
      const trials = await import("/trials/trials.js");
      await trials.default();
      await trials[name]();
    };
    await Promise.race([page.evaluate(run, name), panic]);
    assert.deepEqual(complaints, []);
  });
}
