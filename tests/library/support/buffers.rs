//! Buffers to the device and back. The benchmarks use this file too.

use outcode::gpu::DeviceClipper;
use outcode::wgpu::{self, util::DeviceExt};

pub fn upload<T: bytemuck::Pod>(gpu: &DeviceClipper, values: &[T]) -> wgpu::Buffer {
    gpu.device()
        .create_buffer_init(&wgpu::util::BufferInitDescriptor {
            label: None,
            contents: bytemuck::cast_slice(values),
            usage: wgpu::BufferUsages::STORAGE
                | wgpu::BufferUsages::INDEX
                | wgpu::BufferUsages::VERTEX
                | wgpu::BufferUsages::UNIFORM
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
