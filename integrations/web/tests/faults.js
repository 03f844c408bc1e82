// Makes the browser's own WebGPU fail, once, for trials.rs.

function once(name, replace) {
  const original = GPUDevice.prototype[name];
  GPUDevice.prototype[name] = function (descriptor) {
    GPUDevice.prototype[name] = original;
    return replace(original.bind(this), descriptor, this);
  };
}

export function spoil_next_shader() {
  once("createShaderModule", (create, descriptor) => create({ ...descriptor, code: "spoilt" }));
}

// The first scope to be popped is the one for memory.
export function run_out_of_memory() {
  once("popErrorScope", (pop) => pop().then(() => new GPUOutOfMemoryError("a trial")));
}

// As a driver that cannot compile a valid shader: the pipeline is invalid, and there is no validation error.
export function refuse_next_pipeline() {
  once("createComputePipeline", (create, descriptor, device) => {
    device.pushErrorScope("validation");
    const pipeline = create({ ...descriptor, compute: { ...descriptor.compute, entryPoint: "missing" } });
    device.popErrorScope();
    return pipeline;
  });
}
