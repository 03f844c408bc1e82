// Makes a pipeline of each file that is named, on Dawn's null back end, and fails on any message.
import { readFileSync } from "node:fs";
import { create } from "webgpu";

// Node hangs if this is collected.
globalThis.gpu = create(["backend=null"]);
const device = await (await gpu.requestAdapter()).requestDevice();

const paths = process.argv.slice(2);
let failures = 0;
for (const path of paths) {
  device.pushErrorScope("validation");
  const module = device.createShaderModule({ code: readFileSync(path, "utf8") });
  device.createComputePipeline({ layout: "auto", compute: { module, entryPoint: path.split(".").at(-2) } });
  const { messages } = await module.getCompilationInfo();
  const complaints = [...messages, await device.popErrorScope()].filter(Boolean);
  complaints.forEach(({ message }) => console.error(`${path}: ${message}`));
  failures += complaints.length > 0;
}
console.log(`${paths.length - failures} passed, ${failures} failed`);
process.exit(failures > 0 || paths.length === 0 ? 1 : 0);
