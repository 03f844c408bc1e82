// Starts the demo, and does for it what only a page can: files in, files out, and text to copy.

import init, { check, start } from "./outcode_web.js";

const element = (id) => document.getElementById(id);
const VIEWS = ["loading", "demo", "no-webgpu", "checking", "failed"];

// Shows one view. A hidden canvas draws nothing, so the check has the GPU to itself.
function show(view) {
  for (const id of VIEWS) element(id).hidden = id !== view;
  for (const id of ["open", "check"]) element(id).disabled = view !== "demo";
  element("offer").hidden = true;
  element(view).focus();
}

// What src/browser.rs calls.
const page = {
  download(name, bytes) {
    const href = URL.createObjectURL(new Blob([bytes]));
    Object.assign(document.createElement("a"), { href, download: name }).click();
    // No event tells when the browser has read it.
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  },
  offer(command) {
    element("command").value = command;
    element("offer").hidden = false;
  },
  fail(message) {
    // Later errors follow from the first.
    element("error").textContent ||= message;
    show("failed");
  },
};

async function whyNoWebGpu() {
  if (!isSecureContext) return "This page was not served over HTTPS.";
  if (!navigator.gpu) return "This browser does not have it, or has it switched off.";
  if (!(await navigator.gpu.requestAdapter())) return "This browser has it, but found no GPU that it may use.";
}

// Of several files, the first that is a model. If none is, the demo says so of the first.
async function open(demo, files) {
  const endings = element("file").accept.split(",");
  const isModel = (file) => endings.some((ending) => file.name.toLowerCase().endsWith(ending));
  const file = files.find(isModel) ?? files[0];
  if (!file || element("open").disabled) return;
  const contents = await file.arrayBuffer().catch((error) => alert(`${file.name} cannot be read: ${error.message}`));
  if (!contents) return;
  demo.open(file.name, new Uint8Array(contents));
  show("demo");
}

async function runCheck() {
  show("checking");
  element("back").disabled = true;
  element("verdict").textContent = "Running. The first time, it also compiles the shaders.";
  element("verdict").textContent = await check().catch((error) => `verdict    FAIL: ${error.message}`);
  element("back").disabled = false;
}

function listen(demo) {
  element("open").onclick = () => element("file").click();
  element("file").onchange = ({ target }) => {
    open(demo, [...target.files]);
    // So that the same file can be chosen again.
    target.value = "";
  };
  addEventListener("drop", (event) => open(demo, [...event.dataTransfer.files]));
  element("check").onclick = runCheck;
  element("back").onclick = () => show("demo");
  element("command").onfocus = ({ target }) => target.select();
  // A drag with the right button pans.
  element("demo").oncontextmenu = (event) => event.preventDefault();
}

// Otherwise the browser leaves the page for a dropped file.
for (const name of ["dragover", "drop"]) addEventListener(name, (event) => event.preventDefault());
addEventListener("error", (event) => page.fail(event.message));
addEventListener("unhandledrejection", (event) => page.fail(String(event.reason)));

const reason = await whyNoWebGpu();
if (reason) {
  element("reason").textContent = reason;
  show("no-webgpu");
} else {
  await init();
  listen(await start(element("demo"), page));
  if (element("failed").hidden) show("demo");
}
