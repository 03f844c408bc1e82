//! Buffers, meshes and clips on the device.

use outcode::gpu::{Capacity, DeviceClipper, DeviceMesh, DeviceOutput, OutputOptions, Report};
use outcode::samples::Sample;
use outcode::wgpu::{self, IndexFormat, util::DeviceExt};
use outcode::{Keep, Primitive, Volume};

pub fn upload<T: bytemuck::Pod>(gpu: &DeviceClipper, values: &[T]) -> wgpu::Buffer {
    gpu.device()
        .create_buffer_init(&wgpu::util::BufferInitDescriptor {
            label: None,
            contents: bytemuck::cast_slice(values),
            usage: wgpu::BufferUsages::STORAGE
                | wgpu::BufferUsages::INDEX
                | wgpu::BufferUsages::VERTEX
                | wgpu::BufferUsages::COPY_SRC
                | wgpu::BufferUsages::COPY_DST,
        })
}

pub fn submit<T>(gpu: &DeviceClipper, record: impl FnOnce(&mut wgpu::CommandEncoder) -> T) -> T {
    let mut encoder = gpu.device().create_command_encoder(&Default::default());
    let result = record(&mut encoder);
    gpu.queue().submit([encoder.finish()]);
    result
}

pub fn download<T: bytemuck::Pod>(
    gpu: &DeviceClipper,
    buffer: &wgpu::Buffer,
    count: usize,
) -> Vec<T> {
    let (sender, receiver) = std::sync::mpsc::channel();
    wgpu::util::DownloadBuffer::read_buffer(
        gpu.device(),
        gpu.queue(),
        &buffer.slice(..),
        move |bytes| {
            sender.send(bytes.unwrap().to_vec()).unwrap();
        },
    );
    gpu.device()
        .poll(wgpu::PollType::wait_indefinitely())
        .unwrap();
    bytemuck::pod_collect_to_vec(&receiver.recv().unwrap()[..count * size_of::<T>()])
}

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
