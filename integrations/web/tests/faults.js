// Makes the browser's own WebGPU fail, once, for trials.rs.

function once(name, replace) {
  const original = GPUDevice.prototype[name];
  GPUDevice.prototype[name] = function (descriptor) {
    GPUDevice.prototype[name] = original;
    return replace(original.bind(this), descriptor);
  };
}

export function spoil_next_shader() {
  once("createShaderModule", (create, descriptor) => create({ ...descriptor, code: "spoilt" }));
}

// The first scope to be popped is the one for memory.
export function run_out_of_memory() {
  once("popErrorScope", (pop) => pop().then(() => new GPUOutOfMemoryError("a trial")));
}
