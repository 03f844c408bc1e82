//! Meshes and clips on the device.

use outcode::gpu::{Capacity, DeviceClipper, DeviceMesh, DeviceOutput, OutputOptions, Report};
use outcode::samples::Sample;
use outcode::wgpu::IndexFormat;
use outcode::{Keep, Primitive, Volume};

use super::buffers::{submit, upload};

pub fn resident(gpu: &DeviceClipper, sample: &Sample, primitive: Primitive) -> DeviceMesh {
    let range = 0..3 * sample.triangles.len() as u32;
    DeviceMesh::new(
        primitive,
        &upload(gpu, &sample.positions),
        sample.positions.len() as u32,
    )
    .indexed(&upload(gpu, &sample.triangles), IndexFormat::Uint32, range)
}

pub fn prepared(gpu: &DeviceClipper, mut mesh: DeviceMesh) -> DeviceMesh {
    submit(gpu, |encoder| gpu.prepare(encoder, &mut mesh)).unwrap();
    mesh
}

pub fn roomy(primitive: Primitive) -> OutputOptions {
    OutputOptions::new(primitive, Capacity::new(200_000, 20_000)).with_sources()
}

pub fn clip_on_device(
    gpu: &DeviceClipper,
    mesh: &DeviceMesh,
    volumes: &[Volume],
    keep: Keep,
    output: &mut DeviceOutput,
) -> Report {
    let record = |encoder: &mut _| {
        gpu.clip_many(encoder, mesh, volumes, keep, output).unwrap();
        output.report(encoder).unwrap()
    };
    submit(gpu, record).wait().unwrap()
}
