// Uses the page as a visitor would. OUTCODE is the path of the native command.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { after, test } from "node:test";

import { BUILT, require, visit } from "./chromium.mjs";

const PAGE = "/page/index.html";
const folder = mkdtempSync(join(tmpdir(), "outcode-"));
after(() => rmSync(folder, { recursive: true }));

function shell(command) {
  const env = { ...process.env, PATH: `${dirname(process.env.OUTCODE)}:${process.env.PATH}` };
  execFileSync("sh", ["-c", command], { cwd: folder, env, stdio: "pipe" });
}

// A test of a pixel, and the part of the window to look in.
const PICTURE = { x: 310, y: 160, width: 680, height: 600 };
const NOTICE = { x: 305, y: 50, width: 600, height: 20 };
const is = (...colour) => (pixel) => colour.every((channel, k) => Math.abs(channel - pixel[k]) < 4);
const KEPT = [([red, , blue]) => blue > 2 * red && blue > 100, PICTURE];
const CUT = [([red, , blue]) => red > 3 * blue && red > 100, PICTURE];
const SUCCESS = [is(0, 158, 115), NOTICE];
const FAILURE = [is(213, 94, 0), NOTICE];

// Waits until enough such pixels are on the screen, and keeps the screenshot.
async function see(page, name, [wanted, { x, y, width, height }], least = 100) {
  mkdirSync(join(BUILT, "pictures"), { recursive: true });
  for (const deadline = Date.now() + 180_000; Date.now() < deadline; ) {
    const path = join(BUILT, "pictures", `${name}.png`);
    const png = require("pngjs").PNG.sync.read(await page.screenshot({ path }));
    const pixel = (k) => png.data.subarray(4 * ((y + Math.floor(k / width)) * png.width + x + (k % width))).subarray(0, 3);
    let count = 0;
    for (let k = 0; k < width * height; k++) count += wanted(pixel(k));
    if (count >= least) return;
  }
  assert.fail(`${name}.png does not show what it should`);
}

// Waits for a frame after each key, since the demo takes them in the panel's order.
async function press(page, ...keys) {
  await page.waitForSelector("#demo:visible");
  for (const key of keys) {
    await page.press("#demo", key);
    await page.evaluate(() => new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve))));
  }
}

async function drop(page, name) {
  const dispatch = ([name, bytes]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
  };
  await page.evaluate(dispatch, [name, [...readFileSync(join(folder, name))]]);
}

// Exports the cut, and runs the command that the page offers with it.
async function exportAndCompare(page, input) {
  const [download] = await Promise.all([page.waitForEvent("download"), press(page, "e")]);
  const command = await page.inputValue("#command");
  assert(command.startsWith(`outcode clip ${input} `), command);
  shell(command);
  const bytes = readFileSync(await download.path());
  assert(bytes.length > 10_000 && bytes.equals(readFileSync(join(folder, download.suggestedFilename()))));
  return command;
}

test("it draws, takes files, and exports the native command's bytes", async (t) => {
  shell("outcode clip sample:knot -o 'my knot.stl' --plane 0,0,1,9 --cap");
  shell("outcode clip sample:torus -o ring.ply --plane 0,0,1,9");
  const { page, complaints, requests } = await visit(t, PAGE);
  await press(page, " ");
  await see(page, "first", KEPT, 5000);
  await see(page, "first", CUT);
  const loaded = [...requests];

  await press(page, "y");
  await see(page, "verified", SUCCESS);

  writeFileSync(join(folder, "broken.ply"), "ply\nformat ascii 1.0\nelement vertex 4000000000\n");
  await drop(page, "broken.ply");
  await see(page, "broken", FAILURE);

  const [chooser] = await Promise.all([page.waitForEvent("filechooser"), page.click("#open")]);
  await chooser.setFiles(join(folder, "my knot.stl"));
  await press(page, "b", "o", "c");
  assert.match(await exportAndCompare(page, "'my knot.stl'"), / --keep outside --cap$/);
  await see(page, "exported", SUCCESS);

  await drop(page, "ring.ply");
  await press(page, "p", "o", "c");
  await exportAndCompare(page, "ring.ply");

  for (const [key, name] of [["i", "scene"], ["d", "flat"], ["s", "sorting"]]) {
    await press(page, key, ...(name === "scene" ? [" "] : []));
    await see(page, name, KEPT);
  }
  assert.deepEqual(complaints, []);
  assert.deepEqual(requests, loaded);
});

// The notice is drawn in the canvas, so its text cannot be read. The foot of its frame tells how many lines it has.
const footed = ([colour], lines) => [colour, { ...NOTICE, y: 78 + 15 * lines, height: 6 }];

test("it adds a line of advice where a page cannot do what the command can", async (t) => {
  const gltf = (uri, extensions) =>
    JSON.stringify({
      asset: { version: "2.0" },
      meshes: [{ primitives: [{ attributes: { POSITION: 0 } }] }],
      accessors: [{ bufferView: 0, componentType: 5126, count: 3, type: "VEC3" }],
      bufferViews: [{ buffer: 0, byteLength: 36, extensions }],
      buffers: [{ uri, byteLength: 36 }],
    });
  const vast = { buffer: 0, byteLength: 36, byteStride: 12, count: 1e9, mode: "ATTRIBUTES" };
  // No notice looks like the one before it, which stays until the next file is read.
  const files = [
    ["empty.ply", "", footed(FAILURE, 1)],
    ["apart.gltf", gltf("a.bin"), footed(FAILURE, 2)],
    ["apart.obj", "mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n", footed(SUCCESS, 2)],
    // This error takes two lines by itself.
    ["vast.gltf", gltf(`data:;base64,${"A".repeat(48)}`, { EXT_meshopt_compression: vast }), footed(FAILURE, 3)],
  ];
  const { page, complaints } = await visit(t, PAGE);
  await press(page, " ");
  for (const [name, text, notice] of files) {
    writeFileSync(join(folder, name), text);
    await drop(page, name);
    await see(page, name, notice);
  }
  assert.deepEqual(complaints, []);
});

test("the adapter check passes, and shows its speeds", async (t) => {
  const { page, complaints } = await visit(t, PAGE);
  await press(page, " ");
  await page.click("#check");
  await page.waitForSelector("#back:enabled");
  await page.screenshot({ path: join(BUILT, "pictures", "check.png") });
  const verdict = await page.textContent("#verdict");
  t.diagnostic(verdict);
  assert.match(verdict, /^verdict +PASS/m);
  assert.equal(verdict.match(/\d ms /g).length, 7);
  await page.click("#back");
  await see(page, "back", KEPT, 5000);
  assert.deepEqual(complaints, []);
});

const WITHOUT = {
  "does not have it": () => delete Navigator.prototype.gpu,
  "found no GPU": () => (GPU.prototype.requestAdapter = async () => null),
};
for (const [reason, takeAway] of Object.entries(WITHOUT)) {
  test(`it says that the browser ${reason}, and what to do`, async (t) => {
    const { page, complaints } = await visit(t, PAGE, takeAway);
    await page.waitForSelector("#no-webgpu:visible");
    await page.screenshot({ path: join(BUILT, "pictures", "no-webgpu.png") });
    assert.match(await page.textContent("#reason"), new RegExp(reason));
    assert.deepEqual(complaints, []);
  });
}
