//! The adapter that the tests run on, and a clipper for each engine.

use std::sync::LazyLock;

use outcode::gpu::{DeviceClipper, choose_adapter};
use outcode::{Clipper, Engine, Keep, wgpu};

pub const SIDES: [Keep; 2] = [Keep::Inside, Keep::Outside];

/// A device with WebGPU's default limits and no feature, as changed by `lower`.
pub fn open_device(lower: impl FnOnce(&mut wgpu::Limits)) -> (wgpu::Device, wgpu::Queue) {
    // Each has an instance of its own: on OpenGL, one adapter's devices spoil each other's drawing.
    let instance =
        wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    // Its error gives the advice.
    let adapter = choose_adapter(&instance, None).unwrap_or_else(|error| panic!("{error}"));
    let mut required_limits = wgpu::Limits::default().or_worse_values_from(&adapter.limits());
    lower(&mut required_limits);
    let descriptor = wgpu::DeviceDescriptor {
        required_limits,
        ..Default::default()
    };
    pollster::block_on(adapter.request_device(&descriptor)).unwrap()
}

pub fn limited_gpu(lower: impl FnOnce(&mut wgpu::Limits)) -> DeviceClipper {
    let (device, queue) = open_device(lower);
    DeviceClipper::new(&device, &queue).unwrap()
}

pub fn gpu() -> &'static DeviceClipper {
    static GPU: LazyLock<DeviceClipper> = LazyLock::new(|| limited_gpu(|_| {}));
    &GPU
}

/// That device, and one with every feature that we can use.
pub fn plain_and_full_gpus() -> [&'static DeviceClipper; 2] {
    static FULL: LazyLock<DeviceClipper> = LazyLock::new(|| DeviceClipper::open().unwrap());
    [gpu(), &FULL]
}

/// The engines that keep either side.
pub fn engines() -> [Clipper; 2] {
    [Clipper::cpu(), Clipper::gpu(gpu())]
}

pub fn all_engines() -> [Clipper; 3] {
    let [cpu, gpu] = engines();
    [cpu, gpu, Clipper::new(Engine::Reference).unwrap()]
}

/// Each engine, with each side that it can keep.
pub fn engines_and_sides() -> impl Iterator<Item = (Clipper, Keep)> {
    let inside = all_engines().map(|clipper| (clipper, Keep::Inside));
    inside
        .into_iter()
        .chain(engines().map(|clipper| (clipper, Keep::Outside)))
}
