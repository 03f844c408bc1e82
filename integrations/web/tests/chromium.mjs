// Chromium on a software adapter, and a server for what `build` made.

import { execFileSync } from "node:child_process";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { createRequire } from "node:module";
import { extname, join } from "node:path";
import { fileURLToPath } from "node:url";

// Unlike `import`, this looks in NODE_PATH.
export const require = createRequire(import.meta.url);
export const BUILT = fileURLToPath(new URL("../../../target/web", import.meta.url));

const TYPES = { ".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".wasm": "application/wasm" };
const FLAGS = [
  "--no-sandbox",
  "--enable-unsafe-webgpu",
  "--enable-features=Vulkan",
  "--use-webgpu-adapter=swiftshader",
  "--use-vulkan=swiftshader",
  "--use-angle=swiftshader",
];

async function serve({ url }, response) {
  const body = url === "/" ? "<link rel=icon href=data:,>" : await readFile(join(BUILT, url)).catch(() => null);
  response.writeHead(body ? 200 : 404, { "Content-Type": TYPES[extname(url)] ?? "text/html" }).end(body);
}

// Opens a path in a fresh browser, which closes when the test ends. `before` runs ahead of the page's scripts.
export async function visit(test, path, before = () => {}) {
  const server = createServer(serve);
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const executablePath = execFileSync("which", ["chromium"], { encoding: "utf8" }).trim();
  const browser = await require("playwright-core").chromium.launch({ executablePath, args: FLAGS });
  test.after(() => browser.close().finally(() => server.close()));

  const page = await browser.newPage({ viewport: { width: 1280, height: 860 } });
  page.setDefaultTimeout(600_000);
  const [complaints, requests] = [[], []];
  page.on("pageerror", (error) => complaints.push(String(error)));
  // WebGPU's uncaught errors are warnings.
  page.on("console", (line) => ["error", "warning"].includes(line.type()) && complaints.push(line.text()));
  page.on("request", (request) => requests.push(`${request.method()} ${new URL(request.url()).pathname}`));
  await page.addInitScript(before);
  await page.goto(`http://127.0.0.1:${server.address().port}${path}`);
  return { page, complaints, requests };
}
